//! Cubes for other processes: making them, and concluding from their refutations.

use rustc_hash::FxHashSet;

use super::answer::Answer;
use super::incremental::{Solver, State};
use crate::schedule::{plan_cubes, refute_by_cover};
use crate::types::{Error, ErrorKind, Result, guard};

/// A part of a query.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Cube {
    /// What it assumes beyond the query.
    pub literals: Vec<i32>,
    /// Its estimated part of the work. Those of all cubes add up to 1.
    pub share: f64,
}

/// What [`Solver::cubes`] returns.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Cubes {
    /// The leaves of a binary tree, in a good order to solve them. Each assignment lies in exactly one.
    pub cubes: Vec<Cube>,
    /// The options for the solvers of the cubes, as far as they are not the defaults. Any others give the
    /// same answers, but may not run the search that the cubes were made for.
    pub options: Vec<(&'static str, i64)>,
}

impl Solver {
    /// Splits the query with these `assumptions` into at most `count` cubes; a query that is very easy
    /// may get just one. It fails with [`ErrorKind::Interrupted`] if the terminate callback stops it.
    ///
    /// ```
    /// use xorlib::{Answer, Solver};
    ///
    /// let mut solver = Solver::new();
    /// solver.add_xor(&[1, 2], true)?;
    /// solver.add_at_most(&[1, 2], 0)?;
    /// for cube in solver.cubes(&[], 16)?.cubes {
    ///     assert_eq!(solver.solve_cube(&cube.literals)?, Answer::Unsat);
    /// }
    /// assert!(solver.join_cubes()?);
    /// # Ok::<(), xorlib::Error>(())
    /// ```
    pub fn cubes(&mut self, assumptions: &[i32], count: usize) -> Result<Cubes> {
        self.status()?;
        if count == 0 {
            return Err(Error::argument("the number of cubes must be at least 1"));
        }
        let assumptions = self.formula.import(assumptions)?.to_vec();
        let plan = self.run_aside(|solver| {
            solver.prepare(&assumptions)?;
            plan_cubes(&solver.formula, &assumptions, &mut solver.callbacks, count)
        })?;
        // A cube that is estimated to be empty still takes some time, so no share is less than 1/1024 of
        // the largest.
        let largest = plan.cubes.iter().map(|&(_, size)| size).fold(1e-300, f64::max);
        let least = largest / 1024.0;
        let total: f64 = plan.cubes.iter().map(|(_, size)| size.max(least)).sum();
        let vars = &self.formula.constraints.vars;
        let cubes = plan.cubes.iter().map(|(lits, size)| Cube {
            literals: lits.iter().map(|&lit| vars.export(lit)).collect(),
            share: size.max(least) / total,
        });
        Ok(Cubes { cubes: cubes.collect(), options: plan.options.changed() })
    }

    /// Like [`solve`](Self::solve), and remembers a refutation for [`join_cubes`](Self::join_cubes).
    pub fn solve_cube(&mut self, cube: &[i32]) -> Result<Answer> {
        let answer = self.solve(cube)?;
        if let State::Unsat(failed) = &self.state {
            let vars = &self.formula.constraints.vars;
            let clause = failed.iter().filter_map(|&literal| vars.find(-literal)).collect();
            self.refuted_cubes.push((clause, self.last_failure));
        }
        Ok(answer)
    }

    /// Whether the cubes that were refuted since the last call leave no model: they cover all assignments,
    /// or a short search refutes the rest. If so, the formula is refuted, also in the proof.
    pub fn join_cubes(&mut self) -> Result<bool> {
        self.status()?;
        let lemmas = std::mem::take(&mut self.refuted_cubes);
        if !self.is_refuted {
            self.is_refuted = self.run_aside(|solver| {
                solver.prepare(&[])?;
                refute_by_cover(&mut solver.formula, &lemmas, &mut solver.callbacks)
            })?;
        }
        if self.is_refuted {
            self.state = State::Unsat(FxHashSet::default());
        }
        self.status()?;
        Ok(self.is_refuted)
    }

    /// Runs `work`, which searches but does not count as a query. The last answer is discarded. Of its
    /// errors, only an internal one makes later calls fail.
    fn run_aside<T>(&mut self, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.formula.open()?;
        self.discard_answer();
        self.callbacks.start_query(u64::MAX);
        let result = guard(|| work(self));
        self.failure = result.as_ref().err().filter(|e| e.kind() == ErrorKind::Internal).cloned();
        result
    }
}
