//! Makes the many solvers of one count, and ties them to the user's callbacks and counters.

use std::fmt::Arguments;
use std::sync::Arc;

use parking_lot::Mutex;

use super::problem::Problem;
use crate::solver::{Answer, Solver, Terminate};
use crate::types::{Interrupted, Options, Result, Statistics, poll, poll_rarely};

/// Receives a few words on what a count is working on.
pub type Status = Box<dyn FnMut(&str) + Send>;

#[derive(Default)]
pub struct Workshop {
    pub options: Options,
    pub terminate: Option<Arc<Mutex<Terminate>>>,
    pub status: Option<Status>,
    /// The totals of all walks, and of the solvers that were retired.
    pub statistics: Statistics,
}

impl Workshop {
    pub fn should_stop(&self) -> bool {
        self.terminate.as_ref().is_some_and(|terminate| terminate.lock()())
    }

    pub fn poll(&self) -> std::result::Result<(), Interrupted> {
        poll(&mut || self.should_stop())
    }

    pub fn report(&mut self, status: Arguments) {
        if let Some(report) = &mut self.status {
            report(&status.to_string());
        }
    }

    /// A solver with the user's options, except for two: the seed is meant for the hashes, and the proofs
    /// of a certificate are always for VeriPB.
    pub fn solver(&self) -> Solver {
        let mut solver = self.solver_with(self.options.clone());
        for name in ["seed", "proof-format"] {
            solver.set_option(name, 0).expect("a new solver takes its default");
        }
        solver
    }

    /// A solver that ignores the user's options, for the steps that must depend on the formula alone.
    pub fn neutral_solver(&self) -> Result<Solver> {
        let mut options = Options::default();
        options.set("search", 2)?;
        options.set("max-xor-size", 0)?;
        Ok(self.solver_with(options))
    }

    fn solver_with(&self, options: Options) -> Solver {
        let mut solver = Solver::with_options(options);
        let terminate = self.terminate.clone();
        solver.set_terminate(terminate.map(|shared| Box::new(move || shared.lock()()) as _));
        solver
    }

    pub fn load(&self, solver: &mut Solver, problem: &Problem) -> Result<()> {
        for (step, line) in problem.lines().enumerate() {
            poll_rarely(step, &mut || self.should_stop())?;
            solver.add_line(line)?;
        }
        Ok(())
    }

    /// Drops a solver, and keeps its counters.
    pub fn retire(&mut self, solver: Solver) {
        self.statistics += solver.statistics().of_search();
    }
}

/// Whether a solve that had no limit found a model.
pub fn is_sat(answer: Answer) -> std::result::Result<bool, Interrupted> {
    match answer {
        Answer::Unknown => Err(Interrupted),
        answer => Ok(answer == Answer::Sat),
    }
}
