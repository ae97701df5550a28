//! Finds a model of least cost, and shows that none is cheaper.
//!
//! Each step is a *probe*: the question whether a model stays within some limit. Probes come from two sides.
//! The *falling* side asks for a model that is better than the best so far, and its refutation ends the
//! search. The *rising* side refutes ever larger limits, which gives lower bounds, and finds a good model where
//! the first ones are poor. Both get the same work. Probes run in copies of the formula, so the user's solver is
//! left without a bound.
//!
//! `lane.rs` is such a copy, `ascent.rs` chooses the rising side's limits, and `search.rs` takes turns between
//! the sides. The proof is written afterwards, in `solver/optimum.rs`.

mod ascent;
mod lane;
mod search;

use self::search::Search;
use crate::solver::{Minimum, Solver};
use crate::types::{Objective, Result, check_literals};

impl Solver {
    /// Looks for a model of least cost, with `assumptions` true for this call alone. Afterwards
    /// [`value`](Self::value) reads the best model, or [`failed`](Self::failed) tells why there is none. The
    /// terminate callback and the conflict limit end it with the bounds so far.
    ///
    /// With [`set_proof`](Self::set_proof) and no assumptions, it also derives the lower bound. If it is stopped
    /// before that, it reports only the bound that needs no proof.
    ///
    /// ```
    /// let mut solver = xorlib::Solver::new();
    /// solver.add_xor(&[1, 2], true)?;
    /// solver.add_xor(&[2, 3], true)?;
    /// for (literal, weight) in [(1, 2), (2, 5), (3, 2)] {
    ///     solver.add_cost(literal, weight)?;
    /// }
    /// let minimum = solver.minimize(&[])?;
    /// assert!(minimum.is_optimal() && minimum.upper == Some(4));
    /// assert!(!solver.value(2)?);
    /// # Ok::<(), xorlib::Error>(())
    /// ```
    pub fn minimize(&mut self, assumptions: &[i32]) -> Result<Minimum> {
        self.admit_minimising(assumptions)?;
        self.find_minimum(self.costs.objective(), assumptions)
    }

    /// Like [`minimize`](Self::minimize), with these literals and weights in place of the costs that were added.
    pub fn minimize_with(&mut self, costs: &[(i32, u64)], assumptions: &[i32]) -> Result<Minimum> {
        self.admit_minimising(assumptions)?;
        let objective = self.objective_of(costs)?;
        self.find_minimum(objective, assumptions)
    }

    fn admit_minimising(&mut self, assumptions: &[i32]) -> Result<()> {
        self.status()?;
        check_literals(assumptions)?;
        self.formula.open()?;
        self.formula.proof.admit_native("costs")
    }

    fn find_minimum(&mut self, objective: Objective, assumptions: &[i32]) -> Result<Minimum> {
        self.run_query(assumptions, |solver, assumptions| {
            solver.formula.fix_options();
            let discovery = Search::new(solver, &objective, assumptions).run()?;
            solver.adopt(objective, discovery, assumptions)
        })
    }
}
