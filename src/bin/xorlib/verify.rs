//! What `--check` gives the checker as the evidence for each kind of answer.

use std::ffi::OsString;
use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use xorlib::Answer;

use crate::arguments::{Arguments, Counting};
use crate::checker::Checker;
use crate::failure::Result;
use crate::report::{self, Name, Report};
use crate::steps::Finding;

/// The tolerance that the help promises. The checker would otherwise take the certificate's word for it.
const EPSILON: f64 = 0.8;
const DELTA: f64 = 0.2;

const STOPPED: &str = "stopped before the answer was verified";

/// Returns what may be printed of `finding`: all of it, or nothing after a stop. A refutation must come with
/// its `proof`. Models are evaluated in the text in which they will be printed.
pub fn finding(
    finding: Finding,
    proof: Option<PathBuf>,
    checker: &Checker,
    report: &mut Report,
) -> Result<Finding> {
    if finding.answer == Answer::Unknown && finding.withheld.is_empty() {
        return Ok(finding);
    }
    let models = checker.scratch.path("models");
    write_models(&models, &finding, &report.names)
        .map_err(|cause| format!("cannot write {}: {cause}", models.display()))?;
    let is_verified = if finding.answer == Answer::Unsat {
        let proof = proof.expect("a refutation that is to be checked has a proof");
        let excluded = ["--exclude".into(), models.into()];
        let flags: &[OsString] = if finding.withheld.is_empty() { &[] } else { &excluded };
        checker.verify("UNSATISFIABLE", &proof, flags, report)?
    } else {
        checker.verify("SATISFIABLE", &models, &[], report)?
    };
    if is_verified {
        return Ok(Finding { is_verified, ..finding });
    }
    withdraw(&finding, report)
}

fn withdraw(finding: &Finding, report: &mut Report) -> Result<Finding> {
    report.comment(STOPPED)?;
    Ok(Finding { proof_bytes: finding.proof_bytes, ..Finding::without_model(Answer::Unknown) })
}

/// Has all of an answer for WCNF verified: both bounds and the model, or that there is none. Returns false
/// after a stop.
pub fn bounds(finding: &Finding, proof: &Path, checker: &Checker, report: &Report) -> Result<bool> {
    let Some(costs) = finding.costs else {
        return checker.verify("UNSATISFIABLE", proof, &[], report);
    };
    let claim = if costs.is_optimal {
        format!("OPTIMUM {}", costs.lower)
    } else {
        format!("BOUNDS {costs}")
    };
    let flags = ["--model".into(), write_cheapest_model(finding, checker)?.into()];
    checker.verify(&claim, proof, &flags, report)
}

/// Like [`finding`], for a model of WCNF and its cost alone.
pub fn cost(finding: Finding, checker: &Checker, report: &mut Report) -> Result<Finding> {
    let output = write_cheapest_model(&finding, checker)?;
    if checker.verify("SATISFIABLE", &output, &[], report)? {
        return Ok(Finding { is_verified: true, ..finding });
    }
    withdraw(&finding, report)
}

fn write_cheapest_model(finding: &Finding, checker: &Checker) -> Result<PathBuf> {
    let cost = finding.costs.and_then(|costs| costs.upper).expect("a model has a cost");
    let mut text = format!("o {cost}").into_bytes();
    report::append_bits(&mut text, &finding.model);
    text.push(b'\n');
    let path = checker.scratch.path("models");
    std::fs::write(&path, text)
        .map_err(|cause| format!("cannot write {}: {cause}", path.display()))?;
    Ok(path)
}

fn write_models(path: &Path, finding: &Finding, names: &[Name]) -> io::Result<()> {
    let mut out = BufWriter::new(File::create(path)?);
    let last = (finding.answer == Answer::Sat).then_some(&finding.model);
    for model in finding.withheld.iter().chain(last) {
        let mut text = b"s SATISFIABLE".to_vec();
        report::append_model(&mut text, model, names);
        text.push(b'\n');
        out.write_all(&text)?;
    }
    out.flush()
}

/// Has the count `digits` verified from its `certificate`. Returns false after a stop.
pub fn count(
    digits: &str,
    certificate: &Path,
    arguments: &Arguments,
    counting: &Counting,
    checker: &Checker,
    report: &mut Report,
) -> Result<bool> {
    let flags = [
        format!("--seed={}", arguments.option("seed").unwrap_or(0)),
        format!("--epsilon={}", counting.epsilon.unwrap_or(EPSILON)),
        format!("--delta={}", counting.delta.unwrap_or(DELTA)),
    ];
    let claim = format!("COUNT {digits}");
    let is_verified = checker.verify(&claim, certificate, &flags.map(OsString::from), report)?;
    if !is_verified {
        report.comment(STOPPED)?;
    }
    Ok(is_verified)
}
