//! Writes the certificate of a count. The format is in `docs/counting.md`.
//!
//! The checker writes each formula itself, so the order of their constraints here is part of the format.
//! Each proof comes from a solver of its own, on the constraints of its part as they were given.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use sha2::{Digest, Sha256};
use tempfile::TempDir;

use super::arithmetic;
use super::instance::Instance;
use super::number::Count;
use super::parts::Split;
use super::problem::Problem;
use super::round::Measurement;
use super::task::{Evidence, Task};
use super::workshop::{Workshop, is_sat};
use crate::formats::dimacs::Line;
use crate::gf2::bits;
use crate::types::{Error, ErrorKind, Result, Stop};

const SUMMARY: &str = "certificate.json";

/// Its files wait in a hidden folder until all are whole, so an older certificate outlives a failure.
pub struct Certificate {
    folder: PathBuf,
    draft: TempDir,
    proofs: Vec<String>,
}

fn failure(folder: &Path, cause: io::Error) -> Error {
    let message = format!("cannot write the certificate in {}: {cause}", folder.display());
    Error::new(ErrorKind::Io, message)
}

impl Certificate {
    pub fn open(folder: &Path) -> Result<Self> {
        let failed = |cause| failure(folder, cause);
        fs::create_dir_all(folder).map_err(failed)?;
        let draft = TempDir::with_prefix_in(".draft-", folder).map_err(failed)?;
        Ok(Self { folder: folder.into(), draft, proofs: Vec::new() })
    }

    pub fn write(
        mut self,
        task: &Task,
        evidence: &Evidence,
        count: &Count,
        workshop: &mut Workshop,
    ) -> Result<()> {
        let Evidence { split: Split { parts, rest }, support, rounds } = evidence;
        for part in parts {
            let Some(listing) = &part.listing else { continue };
            let mut others = Problem::default();
            for model in &listing.models {
                exclude(model, &listing.instance.projection, &mut others);
            }
            self.refute(
                format!("part-{}.pbp", part.name),
                &listing.instance.problem,
                &others,
                workshop,
            )?;
        }
        if !rounds.is_empty() && support.len() < rest.projection.len() {
            self.refute("support.pbp".into(), &rest.problem, &twin(rest, support), workshop)?;
        }
        for (round, number) in rounds.iter().zip(1..) {
            let others = rest_of_cell(task, support, round, number);
            self.refute(format!("round-{number}.pbp"), &rest.problem, &others, workshop)?;
        }
        let input = fingerprint(task, &mut || workshop.should_stop())?;
        let count = count.to_decimal(&mut || workshop.should_stop())?;
        let failed = |cause| failure(&self.folder, cause);
        let file = File::create(self.draft.path().join(SUMMARY)).map_err(failed)?;
        write_summary(BufWriter::new(file), task, evidence, &input, &count).map_err(failed)?;
        self.publish().map_err(failed)
    }

    /// Writes the proof that `problem` and `addition` together have no model.
    fn refute(
        &mut self,
        name: String,
        problem: &Problem,
        addition: &Problem,
        workshop: &mut Workshop,
    ) -> Result<()> {
        workshop.report(format_args!("certificate: writing {name}"));
        let file = File::create(self.draft.path().join(&name));
        let mut solver = workshop.solver();
        solver.set_proof(file.map_err(|cause| failure(&self.folder, cause))?)?;
        workshop.load(&mut solver, problem)?;
        workshop.load(&mut solver, addition)?;
        if is_sat(solver.solve(&[])?)? {
            return Err(Error::internal(&format!("what {name} must refute has a model")));
        }
        solver.finish_proof()?;
        workshop.retire(solver);
        self.proofs.push(name);
        Ok(())
    }

    fn publish(&self) -> io::Result<()> {
        for name in self.proofs.iter().map(String::as_str).chain([SUMMARY]) {
            fs::rename(self.draft.path().join(name), self.folder.join(name))?;
        }
        Ok(())
    }
}

/// A second copy of the formula on the same `support`, which differs from the first on the projection.
fn twin(instance: &Instance, support: &[i32]) -> Problem {
    let is_shared = |variable: &i32| support.binary_search(variable).is_ok();
    let size = instance.variables.len() as i32;
    let mut twin =
        instance.problem.renamed(|variable| variable + if is_shared(&variable) { 0 } else { size });
    let mut differences = Vec::new();
    for &variable in instance.projection.iter().filter(|variable| !is_shared(variable)) {
        // The two copies are interchangeable. So it is enough to ask for a variable that is true in the
        // first and false in the second.
        differences.push(variable + 2 * size);
        twin.push(Line::Clause(&[-(variable + 2 * size), variable]));
        twin.push(Line::Clause(&[-(variable + 2 * size), -(variable + size)]));
    }
    twin.push(Line::Clause(&differences));
    twin
}

/// The XORs of a round's small cell, and a clause against each of its models.
fn rest_of_cell(task: &Task, support: &[i32], round: &Measurement, number: usize) -> Problem {
    let mut rest = Problem::default();
    for row in 1..=round.rows {
        let (chosen, rhs) = task.generator(number).xor(row, support.len());
        rest.push_xor(&Vec::from_iter(chosen.into_iter().map(|index| support[index])), rhs);
    }
    for model in &round.models[..round.in_cell] {
        exclude(&model.values, support, &mut rest);
    }
    rest
}

/// Adds the clause against the values that `model` gives to `variables`.
fn exclude(model: &[u64], variables: &[i32], problem: &mut Problem) {
    let other = |&v: &i32| if bits::get(model, v as usize) { -v } else { v };
    problem.push(Line::Clause(&Vec::from_iter(variables.iter().map(other))));
}

/// A digest of the constraints, the projection and the multiplier. Comments and layout do not change it.
fn fingerprint(task: &Task, stop: Stop) -> Result<String> {
    let mut digest = Sha256::new();
    let mut add = |start: &str, literals: &[i32]| {
        digest.update(start);
        for &literal in literals {
            digest.update(" ");
            let user = task.whole.user_number(literal.abs());
            digest.update(itoa::Buffer::new().format(literal.signum() * user));
        }
        digest.update("\n");
    };
    for line in task.whole.problem.lines() {
        match line {
            Line::Clause(literals) => add("k 1", literals),
            Line::Xor(literals) => add("x", literals),
            Line::AtLeast(count, literals) => add(&format!("k {count}"), literals),
        }
    }
    let multiplier = arithmetic::to_decimal(&task.multiplier, stop)?;
    add(&format!("show {} {multiplier}", task.unused), &task.whole.projection);
    Ok(digest.finalize().iter().map(|byte| format!("{byte:02x}")).collect())
}

fn write_summary(
    mut out: impl Write,
    task: &Task,
    evidence: &Evidence,
    fingerprint: &str,
    count: &str,
) -> io::Result<()> {
    let Split { parts, rest } = &evidence.split;
    let support = evidence.support.iter().map(|&variable| rest.user_number(variable));
    // Without parts, the checker of the first release can read it too.
    let version = if parts.is_empty() { 1 } else { 2 };
    writeln!(out, "{{\n\"format\": \"xorlib-count\",\n\"version\": {version},")?;
    writeln!(out, "\"input\": \"{fingerprint}\",\n\"seed\": {},", task.seed)?;
    writeln!(
        out,
        "\"epsilon\": {:?},\n\"delta\": {:?},",
        task.tolerance.epsilon, task.tolerance.delta
    )?;
    writeln!(out, "\"count\": \"{count}\",\n\"support\": {:?},", Vec::from_iter(support))?;
    if !parts.is_empty() {
        write!(out, "\"parts\": [")?;
        for (index, part) in parts.iter().enumerate() {
            write!(out, "{}\n{{\"variable\": {}, ", separator(index), part.name)?;
            match &part.listing {
                Some(listing) => write_models(&mut out, &listing.models, &listing.instance)?,
                None => write!(out, "\"count\": {}", part.count)?,
            }
            write!(out, "}}")?;
        }
        writeln!(out, "\n],")?;
    }
    write!(out, "\"rounds\": [")?;
    for (index, round) in evidence.rounds.iter().enumerate() {
        write!(out, "{}\n{{\"xors\": {}, ", separator(index), round.rows)?;
        write_models(&mut out, round.models.iter().map(|model| &model.values), rest)?;
        write!(out, "}}")?;
    }
    writeln!(out, "\n]\n}}")?;
    out.flush()
}

fn write_models<'a>(
    out: &mut impl Write,
    models: impl IntoIterator<Item = &'a Vec<u64>>,
    instance: &Instance,
) -> io::Result<()> {
    write!(out, "\"models\": [")?;
    for (index, model) in models.into_iter().enumerate() {
        let digit = |variable| if bits::get(model, variable) { '1' } else { '0' };
        let digits: String = (1..=instance.variables.len()).map(digit).collect();
        write!(out, "{}\n\"{digits}\"", separator(index))?;
    }
    write!(out, "\n]")
}

/// What precedes the item at `index` of a JSON list.
fn separator(index: usize) -> &'static str {
    if index == 0 { "" } else { "," }
}
