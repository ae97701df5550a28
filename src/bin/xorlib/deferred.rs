//! A proof in a regular file, which is written only once search has ended.

use std::fs::File;
use std::io::{self, Seek};
use std::path::PathBuf;
use std::sync::Arc;

use xorlib::{ErrorKind, Solver, Stop, Terminate};

use crate::failure::Result;
use crate::process;
use crate::report::Report;

pub struct DeferredProof {
    pub path: PathBuf,
    file: Arc<File>,
    is_drat: bool,
}

impl DeferredProof {
    /// `file` must be empty.
    pub fn new(path: PathBuf, file: Arc<File>, is_drat: bool) -> Self {
        Self { path, file, is_drat }
    }

    /// Lets `prove` write the whole proof anew. Returns false if that was stopped; the proof then has neither
    /// steps nor a conclusion. After an error the file is empty, since a part of a proof is of no use.
    pub fn write(&self, prove: impl FnOnce(Arc<File>) -> xorlib::Result<()>) -> Result<bool> {
        self.empty().map_err(|cause| self.failure(cause))?;
        let Err(error) = prove(self.file.clone()) else { return Ok(true) };
        let emptied = self.empty();
        if error.kind() != ErrorKind::Interrupted {
            return Err(error.into());
        }
        emptied.map_err(|cause| self.failure(cause))?;
        self.write_blank()?;
        Ok(false)
    }

    /// Writes a proof that has no steps and concludes nothing.
    pub fn write_blank(&self) -> Result<()> {
        let mut solver = Solver::new();
        solver.set_option("proof-format", self.is_drat.into())?;
        Ok(solver.prove(self.file.clone())?)
    }

    /// Leaves out the steps that the conclusion does not need. If that is stopped, or there is no room for
    /// it, the proof stays whole.
    pub fn trim(&self, report: &Report) -> Result<()> {
        let mut pace = report.pace();
        let stop = &mut || {
            pace.when_due(|_| "trimming the proof".into());
            process::is_stop_requested()
        };
        let Some(mut trimmed) = self.trimmed_copy(stop) else { return Ok(()) };
        // Renaming would lose the links to the file, and its owner and permissions.
        let mut copy_back = || {
            trimmed.rewind()?;
            self.empty()?;
            io::copy(&mut trimmed, &mut &*self.file)
        };
        copy_back().map_err(|cause| self.failure(cause))?;
        Ok(())
    }

    fn trimmed_copy(&self, stop: Stop) -> Option<File> {
        let whole = File::open(&self.path).ok()?;
        let path = self.path.canonicalize().ok()?;
        let copy = tempfile::tempfile_in(path.parent()?).or_else(|_| tempfile::tempfile()).ok()?;
        xorlib::trim_proof(&whole, &copy, stop).ok()?.then_some(copy)
    }

    fn empty(&self) -> io::Result<()> {
        self.file.set_len(0)?;
        (&*self.file).rewind()
    }

    fn failure(&self, cause: io::Error) -> String {
        format!("cannot write {}: {cause}", self.path.display())
    }

    /// Some proofs are written without meeting a conflict, so progress is printed when the search polls.
    pub fn watch(&self, report: &Report) -> Terminate {
        let size = self.size();
        let mut pace = report.pace();
        Box::new(move || {
            pace.when_due(|_| format!("{:12} MB of proof written", size() / 1_000_000));
            process::is_stop_requested()
        })
    }

    /// A function that gives the size of the proof so far.
    fn size(&self) -> impl Fn() -> u64 + Send + use<> {
        let file = Arc::downgrade(&self.file);
        move || file.upgrade().and_then(|file| file.metadata().ok()).map_or(0, |found| found.len())
    }

    /// Returns the size of the proof.
    pub fn close(self) -> Result<u64> {
        let file = Arc::into_inner(self.file).expect("the prover has let go of its output");
        let closed = process::close(file).and_then(|()| self.path.metadata());
        Ok(closed.map_err(|cause| format!("cannot close {}: {cause}", self.path.display()))?.len())
    }
}
