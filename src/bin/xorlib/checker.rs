//! `--check`: runs the independent `xorlib-check` on the user's file and on the evidence for an answer.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use xorlib::dimacs::{Dimacs, Kind};

use crate::arguments::Arguments;
use crate::deferred::DeferredProof;
use crate::failure::Result;
use crate::files::Input;
use crate::paths::can_be_read_again;
use crate::report::Report;
use crate::scratch::Scratch;
use crate::verifier::{self, Verifier, create};

pub struct Checker {
    verifier: Verifier,
    pub scratch: Scratch,
    /// The user's file, or a copy of it if it can be read only once.
    input: PathBuf,
    /// A copy does not have the name that may tell this.
    presumed: Kind,
}

impl Checker {
    /// Refuses what it could not check in the end, so that no search is in vain.
    pub fn new(arguments: &Arguments, report: &Report) -> Result<Self> {
        if arguments.is_drat() && arguments.counting.is_none() {
            return Err("--check cannot check a DRAT proof; use --proof-format veripb".into());
        }
        if let Some(proof) = &arguments.proof
            && !can_be_read_again(proof)
        {
            let proof = proof.display();
            return Err(format!("--check must read PROOF back, and {proof} is no file").into());
        }
        let verifier = Verifier::find()?;
        let scratch = Scratch::new()?;
        let input = match &arguments.input {
            Some(path) if can_be_read_again(path) => std::path::absolute(path)?,
            _ => scratch.path("input"),
        };
        verifier.require_veripb(&scratch, report.pace())?;
        Ok(Self { verifier, scratch, input, presumed: arguments.presumed })
    }

    /// The size that a proof may have, on the disk where it will go.
    pub fn spare_bytes(&self, arguments: &Arguments) -> Option<u64> {
        let certificate =
            arguments.counting.as_ref().and_then(|count| count.certificate.as_deref());
        let place = arguments.proof.as_deref().or(certificate).unwrap_or(self.scratch.folder());
        verifier::spare_bytes(place)
    }

    /// In place of [`Input::read`].
    pub fn read(&self, input: &Input) -> Result<Option<Dimacs>> {
        if self.input.starts_with(self.scratch.folder()) {
            input.read_and_copy(&create(&self.input)?)
        } else {
            input.read()
        }
    }

    /// A proof that is only for the check.
    pub fn temporary_proof(&self) -> Result<DeferredProof> {
        let path = self.scratch.path("proof");
        let file = create(&path)?;
        Ok(DeferredProof::new(path, file.into(), false))
    }

    /// Has `claim` verified, such as `UNSATISFIABLE`. Returns false if it was asked to stop first.
    pub fn verify(
        &self,
        claim: &str,
        evidence: &Path,
        flags: &[OsString],
        report: &Report,
    ) -> Result<bool> {
        let paths = [self.input.clone().into(), std::path::absolute(evidence)?.into()];
        let kind = Vec::from_iter((self.presumed == Kind::Wcnf).then(|| "--wcnf".into()));
        self.verifier.confirm(claim, &[flags, &kind, &paths].concat(), &self.scratch, report.pace())
    }
}
