//! Says whether an encoding allows some values of its inputs, where propagation cannot tell.
//!
//! A modulo totalizer leaves its carries to the solver. So this searches, briefly, on a copy of the
//! clauses without the XORs. Nothing of it reaches the proof, or the user's callbacks.

use crate::engine::{Constraints, Formula};
use crate::search::cdcl::Cdcl;
use crate::search::query::{Callbacks, Outcome, Query};
use crate::search::strategy::{Strategy, Turn};
use crate::types::{Lit, Options, Result};

/// With its inputs given, an encoding takes few conflicts. What takes more is no encoding.
const MAX_CONFLICTS: u64 = 2000;

pub struct Judge {
    formula: Formula,
    search: Cdcl,
    questions: u64,
}

impl Judge {
    pub fn new(constraints: &Constraints) -> Result<Self> {
        let Constraints { vars, clauses, detector, .. } = constraints;
        let mut formula = Formula::default();
        formula.set_option("max-xor-size", 0)?;
        // Variables get their places in the order they are met, so literals stay the same.
        formula.import(&Vec::from_iter(1..=vars.len() as i32))?;
        let mut literals = Vec::new();
        for index in (0..clauses.len()).filter(|&index| !detector.is_canonical(index)) {
            literals.clear();
            literals
                .extend(clauses.get(index).iter().map(|&lit| formula.constraints.vars.export(lit)));
            formula.add_clause(&literals)?;
        }
        formula.scan(&mut || false)?;
        Ok(Self { formula, search: Cdcl::forced(&Options::default()), questions: 0 })
    }

    /// Whether the clauses have a model under `assumptions`. Also true if the short search cannot tell.
    pub fn allows(&mut self, assumptions: &[Lit]) -> bool {
        self.questions += 1;
        let number = self.questions;
        let Formula { constraints, proof, .. } = &mut self.formula;
        let callbacks = &mut Callbacks::default();
        callbacks.start_query(MAX_CONFLICTS);
        let query = &mut Query { constraints, assumptions, proof, callbacks, number };
        // The search reads the query when it bids, so it must bid before it runs.
        if self.search.bid(query).is_err() {
            return true;
        }
        let turn = self.search.run(query, u64::MAX >> 1);
        !matches!(turn, Ok(Turn::Answered(Outcome::Unsat { .. })))
    }

    pub fn work(&self) -> u64 {
        self.search.work()
    }
}
