//! The VeriPB 3.0 format. This file has the steps that every format offers, and the conclusion.

mod costs;
mod counting;
mod helpers;
mod parity;
mod postfix;
mod units;
mod writer;

pub use self::counting::{Cases, Register};
pub use self::helpers::HelperNames;
use self::parity::{Origin, Sum};
use self::writer::terms_of;
pub use self::writer::{DELETIONS_PER_LINE, HostIds, USES, VeriPb};
use super::format::{Conclusion, Format, store};
use super::ids::{ConstraintId, Halves, ParityId};
use super::sink::Sink;
use crate::types::{Lit, Name, Xor};

impl Format for VeriPb {
    fn sink(&self) -> &Sink {
        &self.sink
    }

    fn sink_mut(&mut self) -> &mut Sink {
        &mut self.sink
    }

    fn declare(&mut self, name: Name) {
        self.terms.truncate(2 * self.declared);
        self.terms.extend(terms_of(name));
        self.declared += 1;
    }

    fn derive(
        &mut self,
        clause: &[Lit],
        hints: &[ConstraintId],
        label: Option<&str>,
    ) -> ConstraintId {
        let Some(label) = label else { return self.rup(clause, hints) };
        // Users read this clause, so it has the plain form.
        self.sink.text(&format!("@{label} rup"));
        self.end_rup(clause, hints)
    }

    fn derive_from_input(&mut self, clause: &[Lit]) -> ConstraintId {
        self.start_rup(clause);
        self.end_unhinted(&[])
    }

    fn delete(&mut self, id: ConstraintId) {
        if !self.units.contains(id) {
            self.queue_deletion(id);
        }
    }

    fn adopt(&mut self, parity: ParityId, halves: Halves) {
        store(&mut self.parities, parity, halves);
    }

    fn translate(&mut self, parity: ParityId, xor: &Xor, encoding: &[ConstraintId]) {
        let halves = self.derive_halves(xor, Origin::Clauses(encoding));
        self.adopt(parity, halves);
    }

    fn combine(&mut self, parity: ParityId, xor: &Xor, parts: &[ParityId]) {
        let halves = self.derive_halves(xor, Origin::Sum(parts));
        self.adopt(parity, halves);
    }

    fn parity_clause(&mut self, parts: &[ParityId], clause: &[Lit]) -> ConstraintId {
        match self.recurring_sum(parts) {
            Some(sum) => self.clause_of_sum(Sum::Derived(sum), clause),
            None => self.clause_of_sum(Sum::Of(parts), clause),
        }
    }

    fn forget(&mut self, parity: ParityId) {
        self.delete_halves(self.parities[parity.index()]);
    }

    fn comment(&mut self, text: &str) {
        self.sink.end_line(&format!("% {text}\n"));
    }

    fn conclude(&mut self, conclusion: Conclusion) {
        // A host may have ended its own proof by now.
        if self.host_ids.is_some() {
            return;
        }
        self.write_deletions();
        self.sink.text("output NONE;\nconclusion ");
        match conclusion {
            Conclusion::None => self.sink.text("NONE"),
            Conclusion::Unsat(contradiction) => {
                self.sink.text("UNSAT:");
                self.id(contradiction);
            }
            Conclusion::Sat(model) => {
                self.sink.text("SAT:");
                self.write_model(model);
            }
            Conclusion::Bounds { lower, id, upper } => self.write_bounds(lower, id, upper),
        }
        self.sink.end_line(";\nend pseudo-Boolean proof;\n");
    }
}
