//! The call by which a host lends work to the solver's searches, all but CaDiCaL.

use super::Engine;
use super::borrower::{Borrower, State};
use super::events::{Finding, Repayment};
use crate::types::Result;

impl Engine {
    /// Lends work to the searches of xorlib's own solver, which look for a model of the input under
    /// `assumptions`. They carry on from call to call while the assumptions and the input stay the same.
    ///
    /// `propagations` counts the literals that the host has propagated since it was made. From that the
    /// engine works out what its searches are owed, and spends at most about `max_work`, of which 2^26 take
    /// about a second. Call it when a solve starts, and whenever the count has reached
    /// [`due`](Repayment::due). It ignores the host's trail and leaves it alone, so any level will do.
    ///
    /// ```
    /// use xorlib::{Engine, Finding};
    ///
    /// let mut engine = Engine::new();
    /// engine.add_xor(&[1, 2, 3], true)?;
    /// engine.add_at_most(&[1, 2, 3], 2)?;
    /// let mut propagations = 0;
    /// let clause = loop {
    ///     let repayment = engine.lend(&[1, 2], propagations, None)?;
    ///     if let Finding::Refutation(failed) = repayment.finding {
    ///         break failed.clause;
    ///     }
    ///     propagations = repayment.due; // where a real host would search until then
    /// };
    /// assert_eq!(clause, [-1, -2]);
    /// # Ok::<(), xorlib::Error>(())
    /// ```
    pub fn lend(
        &mut self,
        assumptions: &[i32],
        propagations: u64,
        max_work: Option<u64>,
    ) -> Result<Repayment<'_>> {
        let assumptions = self.formula.import(assumptions)?.to_vec();
        self.formula.open()?;
        self.formula.fix_options();
        let Self { formula, callbacks, propagator, .. } = self;
        let borrower = self.borrower.get_or_insert_with(|| Borrower::new(&formula.options));
        borrower.note_propagations(propagations, propagator);
        callbacks.start_query(u64::MAX);
        let outcome =
            borrower.search(formula, assumptions, callbacks, max_work.unwrap_or(u64::MAX));
        // A failed write stops the searches as if they were interrupted, so it is reported first.
        formula.proof.flush_if_hosted()?;
        outcome?;

        let due = borrower.due();
        let share = borrower.share();
        if let State::Refuted(clause, id) = &borrower.state {
            self.clause.clone_from(clause);
            // The host gets a copy, since it may delete that and ask again.
            let copy = formula.proof.derive(clause, &[*id]);
            let finding = Finding::Refutation(self.hand_out(copy)?);
            return Ok(Repayment { finding, due, share });
        }
        let finding = match self.borrower.as_ref().map(|borrower| &borrower.state) {
            Some(State::Satisfied(model)) => Finding::Model(model),
            _ => Finding::Nothing,
        };
        Ok(Repayment { finding, due, share })
    }
}
