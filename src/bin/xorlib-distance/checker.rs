//! `--check`: runs the independent `xorlib-check` on the user's files and on the certificate.

use std::ffi::OsString;
use std::path::Path;

use xorlib::distance::Side;

use crate::arguments::side_flag;
use crate::failure::Result;
use crate::inputs::Inputs;
use crate::report::Report;
use crate::scratch::Scratch;
use crate::verifier::Verifier;

pub struct Checker {
    verifier: Verifier,
    pub scratch: Scratch,
}

impl Checker {
    /// Fails now if it could not check in the end, so that no search is in vain.
    pub fn new(report: &Report) -> Result<Self> {
        let verifier = Verifier::find()?;
        let scratch = Scratch::new()?;
        verifier.require_veripb(&scratch, report.pace())?;
        Ok(Self { verifier, scratch })
    }

    /// Returns false if it was asked to stop first.
    pub fn verify(
        &self,
        distance: usize,
        inputs: &Inputs,
        side: Side,
        certificate: &Path,
        report: &Report,
    ) -> Result<bool> {
        let mut words: Vec<OsString> = vec![inputs.first.path.clone().into()];
        words.extend(inputs.z_checks.iter().map(|input| input.path.clone().into()));
        words.push(std::path::absolute(certificate)?.into());
        if let Some(logicals) = &inputs.logicals {
            words.extend(["--logicals".into(), logicals.path.clone().into()]);
        }
        words.extend(side_flag(side).map(OsString::from));
        self.verifier.confirm(&format!("DISTANCE {distance}"), &words, &self.scratch, report.pace())
    }
}
