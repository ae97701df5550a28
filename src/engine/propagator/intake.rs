//! Notes what has changed in the formula, at a cost that follows the change alone.
//!
//! Two things make a component stale: a new XOR, and a variable that becomes *exposed*, which means
//! that the search uses it outside the XORs. Until then a variable is *hidden*, and a plan may
//! eliminate it.

use crate::engine::components::Components;
use crate::engine::constraints::Constraints;
use crate::engine::settings::Settings;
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
    /// The part of the next plan's work that is for XORs it will see for the first time.
    pub new_work: u64,
}

impl Intake {
    pub fn grow(&mut self, variables: usize) {
        self.exposed.resize(variables, false);
        self.components.grow(variables);
    }

    pub fn planned(&mut self) {
        self.unattached.clear();
        self.new_work = 0;
        self.needs_plan = false;
    }

    /// Takes the dormant XORs out of a component, and appends their switches to `switches`.
    pub fn drop_dormant(&mut self, root: u32, constraints: &Constraints, switches: &mut Vec<Var>) {
        self.components.members(root).retain(|&xor| {
            let Some(switch) = constraints.xors[xor as usize].free_switch else { return true };
            self.is_member[xor as usize] = false;
            // A switch is used nowhere else, so only an assumption of an earlier query can have exposed it.
            self.exposed[switch.index()] = false;
            switches.push(switch);
            false
        });
    }

    /// Adds to the components the XORs that have arrived since the last call, unless they are dormant.
    pub fn read_arrivals(
        &mut self,
        constraints: &Constraints,
        settings: &Settings,
        stop: Stop,
    ) -> Result<(), Interrupted> {
        self.is_member.resize(constraints.xors.len(), false);
        while let Some(&index) = constraints.arrivals.get(self.read_arrivals) {
            poll_rarely(self.read_arrivals, stop)?;
            self.read_arrivals += 1;
            let input = &constraints.xors[index as usize];
            let is_dormant = input.free_switch.is_some() && !settings.keeps_dormant;
            if is_dormant || self.is_member[index as usize] {
                continue;
            }
            if settings.expands_short_xors && settings.host_has_clauses(input) {
                // The host's clauses use these variables, so no plan may eliminate them.
                for &var in &input.xor.vars {
                    self.expose(var);
                }
            }
            if settings.leaves_clauses_alone && settings.host_has_clauses(input) {
                continue;
            }
            self.is_member[index as usize] = true;
            self.components.add_xor(index, &input.xor.vars, planning_work(&input.xor));
            self.new_work += planning_work(&input.xor);
            self.unattached.push(index);
        }
        Ok(())
    }

    /// Returns whether `var` was hidden until now.
    #[inline]
    pub fn expose(&mut self, var: Var) -> bool {
        if self.exposed[var.index()] {
            return false;
        }
        self.exposed[var.index()] = true;
        if let Some(root) = self.components.root_of(var) {
            self.components.mark_stale(root);
        }
        true
    }
}
