//! Notes what has changed in the formula, at a cost that follows the change alone.
//!
//! Two things make a component stale: a new XOR, and a variable that becomes *exposed*, which means
//! that the search uses it outside the XORs. Until then a variable is *hidden*, and a plan may
//! eliminate it.

use super::Propagator;
use crate::engine::Constraints;
use crate::engine::components::Components;
use crate::types::{Interrupted, Stop, Var, Xor, poll_rarely};

/// The work that `xor` adds to a plan, matrices aside; fitted to measured times.
pub fn planning_work(xor: &Xor) -> u64 {
    64 + 8 * xor.vars.len() as u64
}

#[derive(Default)]
pub struct Intake {
    pub components: Components,
    pub exposed: Vec<bool>,
    /// The XORs that nothing propagates yet.
    pub unattached: Vec<u32>,
    /// A plan was interrupted, so old XORs are not propagated either.
    pub needs_plan: bool,
    read_arrivals: usize,
    /// By XOR: whether a component has it.
    is_member: Vec<bool>,
    hidden_variables: usize,
    /// The part of the next plan's work that is for XORs it will see for the first time.
    new_work: u64,
}

impl Intake {
    pub fn grow(&mut self, variables: usize) {
        self.exposed.resize(variables, false);
        self.components.grow(variables);
    }

    pub fn planned(&mut self) {
        self.unattached.clear();
        (self.new_work, self.needs_plan) = (0, false);
    }

    /// Takes the dormant XORs out of a component, and appends their switches to `switches`.
    pub fn drop_dormant(&mut self, root: u32, constraints: &Constraints, switches: &mut Vec<Var>) {
        self.components.members(root).retain(|&xor| {
            let Some(switch) = constraints.xors[xor as usize].free_switch else { return true };
            self.is_member[xor as usize] = false;
            // Only an earlier assumption can have exposed it.
            self.hidden_variables += usize::from(std::mem::take(&mut self.exposed[switch.index()]));
            switches.push(switch);
            false
        });
    }
}

impl Propagator {
    /// Takes in the variables and XORs that are new in `constraints`.
    pub fn absorb(&mut self, constraints: &Constraints, stop: Stop) -> Result<(), Interrupted> {
        self.grow(constraints.vars.len());
        if self.level() == 0 {
            self.settle();
        }
        let intake = &mut self.intake;
        intake.is_member.resize(constraints.xors.len(), false);
        while let Some(&index) = constraints.arrivals.get(intake.read_arrivals) {
            poll_rarely(intake.read_arrivals, stop)?;
            intake.read_arrivals += 1;
            let input = &constraints.xors[index as usize];
            if input.free_switch.is_some()
                || std::mem::replace(&mut intake.is_member[index as usize], true)
            {
                continue;
            }
            let is_new_and_hidden =
                |&&var: &&Var| !intake.components.has(var) && !intake.exposed[var.index()];
            intake.hidden_variables += input.xor.vars.iter().filter(is_new_and_hidden).count();
            intake.components.add_xor(index, &input.xor.vars, planning_work(&input.xor));
            intake.new_work += planning_work(&input.xor);
            intake.unattached.push(index);
        }
        Ok(())
    }

    /// Declares that the host uses `var` outside the XORs, so that it must not be eliminated.
    /// Returns whether that is news.
    #[inline]
    pub fn expose(&mut self, var: Var) -> bool {
        if std::mem::replace(&mut self.intake.exposed[var.index()], true) {
            return false;
        }
        if let Some(root) = self.intake.components.root_of(var) {
            self.intake.components.mark_stale(root);
            self.intake.hidden_variables -= 1;
        }
        true
    }

    pub fn is_exposed(&self, var: Var) -> bool {
        self.intake.exposed[var.index()]
    }

    /// How many variables occur in XORs alone.
    pub fn hidden_variables(&self) -> usize {
        self.intake.hidden_variables
    }

    pub fn is_stale(&self) -> bool {
        !self.intake.components.stale().is_empty() && !self.is_refuted()
    }

    /// Whether [`Self::postpone`] can stand in for [`Self::prepare`].
    pub fn may_postpone(&self) -> bool {
        !self.intake.needs_plan
    }

    /// About the work that [`Self::prepare`] would take now.
    pub fn cost_of_planning(&self) -> u64 {
        self.intake.components.stale_cost()
    }

    /// The part of [`Self::cost_of_planning`] that repeats earlier plans.
    pub fn cost_of_replanning(&self) -> u64 {
        self.cost_of_planning().saturating_sub(self.intake.new_work)
    }
}
