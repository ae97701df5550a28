//! Writes the certificate of a distance: a summary with the witness, and for each side a proof that no
//! word is lighter. The format is in `docs/distance.md`.

mod branches;
mod delegate;
mod formula;
mod levels;
mod order;
mod overlaps;
mod parity;
mod prices;
mod prover;
mod rows;
mod system;
mod writer;

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use tempfile::TempDir;

use self::formula::Formula;
use self::prover::Prover;
use super::climb::Climb;
use super::code::{Code, Word};
use super::ladder::{Alphabet, Ladder};
use super::monitor::Monitor;
use super::sets::Sets;
use super::stage::Stage;
use crate::types::{Error, ErrorKind, Result, Stop};

const SUMMARY: &str = "certificate.json";
const VERSION: u32 = 1;
/// The proof by the tree recurses once for each column of a word.
const MAX_TREE_WEIGHT: usize = 200;
/// Where shortest paths apply, the solver needs no search. If it starts one, the tree does better.
const CONFLICTS_FOR_PATHS: u64 = 200;
/// From this weight on, the layers of shortest paths are a shorter proof than the tree.
const LEAST_WEIGHT_FOR_PATHS: usize = 8;

/// About the bytes of the solver's proof by information sets, for each unit of their work in a search.
const BYTES_PER_SET_WORK: f64 = 32.0;
/// A proof by the tree is kept without a comparison if it is no larger than this.
const SMALL_PROOF: u64 = 4 << 20;

/// Its files wait in a hidden folder until all are whole, so an older certificate outlives a failure.
pub struct Certificate {
    folder: PathBuf,
    draft: TempDir,
    limit: u64,
}

fn io_error(cause: io::Error) -> Error {
    Error::new(ErrorKind::Io, cause.to_string())
}

fn naming(folder: &Path, error: &Error) -> Error {
    let message = format!("cannot write the certificate in {}: {error}", folder.display());
    Error::new(error.kind(), message)
}

impl Certificate {
    pub fn open(folder: &Path, limit: Option<u64>) -> Result<Self> {
        let draft =
            fs::create_dir_all(folder).and_then(|()| TempDir::with_prefix_in(".draft-", folder));
        let draft = draft.map_err(|cause| naming(folder, &io_error(cause)))?;
        Ok(Self { folder: folder.into(), draft, limit: limit.unwrap_or(u64::MAX) })
    }

    /// `climbs` lack the second side if a symmetry made it the same as the first.
    pub fn write(
        self,
        code: &Code,
        climbs: Vec<Climb>,
        word: &Word,
        monitor: &mut Monitor,
    ) -> Result<()> {
        monitor.progress.is_proving = true;
        monitor.progress.remaining = None;
        monitor.report();
        let written = self.write_files(code, climbs, word, &mut || monitor.should_stop());
        written.map_err(|error| naming(&self.folder, &error))
    }

    fn write_files(&self, code: &Code, climbs: Vec<Climb>, word: &Word, stop: Stop) -> Result<()> {
        let first_ground = climbs[0].ground;
        let mut climbs = climbs.into_iter();
        let mut limit = self.limit;
        let mut names = Vec::new();
        for (ladder, number) in code.ladders.iter().zip(1..) {
            let (ground, stage) =
                climbs.next().map_or((first_ground, None), |at| (at.ground, at.stage));
            let name = format!("lower-{number}.pbp");
            let path = self.draft.path().join(&name);
            let formula = Formula { problem: &ladder.original, weight: word.witness.len() - 1 };
            Task { ladder, formula, path: &path, limit }.prove(ground, stage, stop)?;
            limit = limit.saturating_sub(fs::metadata(path).map_err(io_error)?.len());
            names.push(name);
        }
        fs::write(self.draft.path().join(SUMMARY), summary(code, word)).map_err(io_error)?;
        for name in names.iter().map(String::as_str).chain([SUMMARY]) {
            fs::rename(self.draft.path().join(name), self.folder.join(name)).map_err(io_error)?;
        }
        Ok(())
    }
}

/// The proof for one side.
struct Task<'a> {
    ladder: &'a Ladder,
    formula: Formula<'a>,
    path: &'a Path,
    limit: u64,
}

impl<'a> Task<'a> {
    /// The rung at `height` has no word of the formula's weight. `stage` may be that rung.
    fn prove(&self, height: usize, stage: Option<Stage<'a>>, stop: Stop) -> Result<()> {
        let Self { ladder, formula, limit, .. } = *self;
        if (2..=MAX_TREE_WEIGHT).contains(&formula.weight) {
            let mut stage = match stage.filter(|stage| stage.height == height) {
                Some(stage) => stage,
                None => Stage::at(ladder, height, stop)?,
            };
            let has_paths =
                stage.problem().degree() <= 2 && formula.weight >= LEAST_WEIGHT_FOR_PATHS;
            if has_paths && self.delegate(Some(CONFLICTS_FOR_PATHS), stop)? {
                return Ok(());
            }
            stage.seek_symmetries(stop)?;
            let rival = self.size_by_information_sets(stop)?.max(SMALL_PROOF);
            let prover = Prover::new(formula, &stage, limit.min(rival));
            match prover.prove(&mut self.create()?, stop) {
                Err(error) if error.kind() == ErrorKind::Limit && rival < limit => {}
                outcome => return outcome,
            }
        }
        let is_proved = self.delegate(None, stop)?;
        is_proved.then_some(()).ok_or(Error::internal("the solver has given up"))
    }

    /// The solver knows information sets of bits, but not of qubits.
    fn size_by_information_sets(&self, stop: Stop) -> Result<u64> {
        let Self { ladder, formula, .. } = *self;
        if ladder.alphabet == Alphabet::Paulis || ladder.original.len() > Sets::MAX_COLUMNS {
            return Ok(u64::MAX);
        }
        Ok((BYTES_PER_SET_WORK * Sets::new(ladder, stop)?.cost(formula.weight + 1)) as u64)
    }

    fn create(&self) -> Result<File> {
        File::create(self.path).map_err(io_error)
    }

    fn delegate(&self, conflicts: Option<u64>, stop: Stop) -> Result<bool> {
        delegate::prove(self.formula, self.create()?, self.limit, conflicts, stop)
    }
}

fn summary(code: &Code, word: &Word) -> String {
    let side = match &code.ladders[..] {
        [ladder] if ladder.alphabet == Alphabet::X => "x",
        [ladder] if ladder.alphabet == Alphabet::Z => "z",
        _ => "both",
    };
    let paulis: String = word.paulis.iter().map(ToString::to_string).collect();
    let logicals = code.ladders.iter().map(|ladder| format!("{:?}", ladder.original.logicals));
    format!(
        "{{\n\"format\": \"xorlib-distance\",\n\"version\": {VERSION},\n\"side\": \"{side}\",\n\
         \"distance\": {},\n\"witness\": {:?},\n\"paulis\": \"{paulis}\",\n\"logicals\": [\n{}\n]\n}}\n",
        word.witness.len(),
        word.witness,
        logicals.collect::<Vec<_>>().join(",\n"),
    )
}
