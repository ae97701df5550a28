//! Has the solver write a proof, where its methods are better than the tree.

use std::fs::File;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::thread;
use std::time::Duration;

use super::formula::Formula;
use crate::solver::{Answer, Solver};
use crate::types::{Error, Result, Stop, guard, poll};

/// Returns false if `conflicts` were not enough. The solver gets a thread, as it must own its terminate
/// callback, while ours may only run on the calling thread.
pub fn prove(
    formula: Formula,
    file: File,
    limit: u64,
    conflicts: Option<u64>,
    stop: Stop,
) -> Result<bool> {
    let is_stopped = Arc::new(AtomicBool::new(false));
    let seen = Arc::clone(&is_stopped);
    let solve = move || {
        let mut solver = Solver::new();
        solver.set_terminate(Some(Box::new(move || seen.load(Relaxed))));
        formula.load(&mut solver)?;
        solver.limit_conflicts(conflicts);
        match solver.solve(&[])? {
            Answer::Unsat => solver.prove_within(file, limit).map(|()| true),
            Answer::Unknown => Ok(false),
            Answer::Sat => Err(Error::internal("the solver has found a lighter word")),
        }
    };
    let (sender, receiver) = channel();
    let outcome = thread::scope(|scope| {
        let spawned = thread::Builder::new().spawn_scoped(scope, move || sender.send(guard(solve)));
        spawned.map_err(|cause| Error::limit(format!("cannot start a thread: {cause}")))?;
        loop {
            match receiver.recv_timeout(Duration::from_millis(10)) {
                Ok(outcome) => return outcome,
                Err(RecvTimeoutError::Timeout) => is_stopped.store(stop(), Relaxed),
                Err(RecvTimeoutError::Disconnected) => {
                    return Err(Error::internal("a thread is lost"));
                }
            }
        }
    });
    if outcome != Ok(true) {
        poll(stop)?;
    }
    outcome
}
