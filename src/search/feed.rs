//! Keeps a strategy's engine up to date with the formula.

use super::query::{Outcome, Query};
use crate::engine::{Constraints, Propagator};
use crate::types::{Interrupted, Lit, Var, poll_rarely};

/// Which clauses a strategy searches with.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Clauses {
    All,
    /// Not those that only encode a recovered XOR, so that the engine can eliminate their variables.
    Unabsorbed,
}

#[derive(Default)]
pub struct Feed {
    read_clauses: usize,
    read_guards: usize,
    read_bounds: usize,
    /// The last query whose assumptions were read.
    read_query: u64,
    /// Unit clauses since the last plan, which the search may not have reported yet.
    units: Vec<Lit>,
}

impl Feed {
    /// Gives `engine` the new XORs, and exposes the variables that the search will have. Passes each
    /// one that was not exposed before to `exposed`.
    pub fn read(
        &mut self,
        query: &mut Query,
        engine: &mut Propagator,
        searched: Clauses,
        mut exposed: impl FnMut(Var),
    ) -> Result<(), Interrupted> {
        let Constraints { clauses, detector, bounds, .. } = query.constraints;
        let stop = &mut || query.callbacks.should_stop();
        engine.absorb(query.constraints, stop)?;
        let mut expose = |var: Var| {
            if engine.expose(var) {
                exposed(var);
            }
        };
        while self.read_clauses < clauses.len() {
            poll_rarely(self.read_clauses, stop)?;
            if searched == Clauses::All || !detector.is_absorbed(self.read_clauses) {
                let clause = clauses.get(self.read_clauses);
                for lit in clause {
                    expose(lit.var());
                }
                if let [unit] = *clause {
                    self.units.push(unit);
                }
            }
            self.read_clauses += 1;
        }
        for input in &bounds[self.read_bounds..] {
            for (lit, _) in &input.bound.terms {
                expose(lit.var());
            }
        }
        self.read_bounds = bounds.len();
        // Guards are the fixed variables that an absorbed clause has beside those of its XOR. If they
        // stayed hidden, the clause could stay out of the search even when its whole XOR is exposed.
        let guards = &detector.guards()[self.read_guards..];
        for &guard in guards {
            expose(guard);
        }
        self.read_guards += guards.len();
        if self.read_query != query.number {
            self.read_query = query.number;
            for lit in query.assumptions {
                expose(lit.var());
            }
        }
        Ok(())
    }

    /// Plans what has changed in `engine`, which must be at level 0. Returns an outcome if elimination
    /// refutes the formula.
    pub fn plan(
        &mut self,
        query: &mut Query,
        engine: &mut Propagator,
    ) -> Result<Option<Outcome>, Interrupted> {
        for unit in self.units.drain(..) {
            engine.assign(unit);
        }
        engine.prepare(query.constraints, query.proof, &mut || query.callbacks.should_stop())?;
        refutation(query, engine)
    }
}

/// Returns an outcome, and proves it, if the XORs of `engine` contradict each other.
pub fn refutation(query: &mut Query, engine: &Propagator) -> Result<Option<Outcome>, Interrupted> {
    if !engine.is_refuted() {
        return Ok(None);
    }
    engine.prove_refutation(query.proof, &mut || query.callbacks.should_stop())?;
    Ok(Some(Outcome::refuted()))
}
