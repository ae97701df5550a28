//! Keeps the XORs that are switched off out of every search.
//!
//! A *switch* is a variable that occurs in one native XOR and nowhere else. While it is not assumed,
//! it can make its XOR hold whatever the other variables are. The XOR is then *dormant*: searches
//! leave it out, and the value of the switch is computed when someone asks for it. So a counter that
//! has used thousands of hashes pays only for those of the current round.

use rustc_hash::{FxHashMap, FxHashSet};

use super::constraints::Constraints;
use crate::types::{Lit, Var};

/// A variable with this many uses can never be a switch, so uses are counted no further.
const MANY: u8 = 2;

#[derive(Default)]
pub struct Switches {
    /// The uses of each variable. A native XOR counts one; a clause, a bound or a phase counts `MANY`.
    uses: Vec<u8>,
    read_clauses: usize,
    read_xors: usize,
    read_bounds: usize,
    read_phases: usize,
    /// The XOR of each free switch.
    dormant: FxHashMap<Var, u32>,
    /// XORs that may have a switch and are not in `dormant`, with the queries since it was assumed.
    candidates: Vec<(u32, u32)>,
    /// How often each XOR has stopped being dormant. That costs a new plan, so each waking doubles the
    /// number of idle queries after which the XOR becomes dormant again.
    wakings: Vec<u8>,
    assumed: FxHashSet<Var>,
}

impl Switches {
    /// Decides which XORs are dormant in the query with these assumptions.
    pub fn update(&mut self, constraints: &mut Constraints, assumptions: &[Lit]) {
        if constraints.native_xors == 0 {
            return;
        }
        self.count_uses(constraints);
        self.assumed.clear();
        for var in assumptions.iter().map(|lit| lit.var()) {
            if self.uses[var.index()] < MANY {
                self.assumed.insert(var);
                self.disturb(var);
            }
        }
        let Self { uses, dormant, wakings, assumed, .. } = self;
        self.candidates.retain_mut(|(index, idle)| {
            let input = &mut constraints.xors[*index as usize];
            let wakings = &mut wakings[*index as usize];
            // A switch tends to be the newest variable of its XOR.
            let mut switches =
                input.xor.vars.iter().rev().copied().filter(|v| uses[v.index()] < MANY);
            let has_switch = switches.clone().next().is_some();
            let free = switches.find(|switch| !assumed.contains(switch));
            let was_dormant = input.free_switch.is_some();
            *idle = if free.is_some() { *idle + 1 } else { 0 };
            input.free_switch = free.filter(|_| was_dormant || *idle >> *wakings > 0);
            if let Some(switch) = input.free_switch {
                dormant.insert(switch, *index);
            } else if was_dormant {
                *wakings = (*wakings + 1).min(30);
                constraints.arrivals.push(*index);
            }
            has_switch && input.free_switch.is_none()
        });
    }

    fn count_uses(&mut self, constraints: &Constraints) {
        let Constraints { vars, clauses, xors, bounds, phases, .. } = constraints;
        self.uses.resize(vars.len(), 0);
        self.wakings.resize(xors.len(), 0);
        for index in self.read_clauses..clauses.len() {
            for lit in clauses.get(index) {
                self.add_uses(lit.var(), MANY);
            }
        }
        self.read_clauses = clauses.len();
        for input in &bounds[self.read_bounds..] {
            for (lit, _) in &input.bound.terms {
                self.add_uses(lit.var(), MANY);
            }
        }
        self.read_bounds = bounds.len();
        for (var, _) in phases.changes(&mut self.read_phases) {
            self.add_uses(var, MANY);
        }
        let new = self.read_xors..xors.len();
        for index in new.filter(|&index| xors[index].native_line.is_some()) {
            for &var in &xors[index].xor.vars {
                self.add_uses(var, 1);
            }
            self.candidates.push((index as u32, 0));
        }
        self.read_xors = xors.len();
    }

    #[inline]
    fn add_uses(&mut self, var: Var, more: u8) {
        let uses = self.uses[var.index()];
        self.uses[var.index()] = MANY.min(uses + more);
        if uses == 1 {
            self.disturb(var);
        }
    }

    /// Notes that `var` can no longer be set freely. If it is the switch of a dormant XOR, that XOR
    /// becomes a candidate again, and must find another switch or wake up.
    fn disturb(&mut self, var: Var) {
        if let Some(xor) = self.dormant.remove(&var) {
            self.candidates.push((xor, 0));
        }
    }

    /// The value of `var` in the model that a search has given as `model`.
    pub fn value(&self, constraints: &Constraints, model: &[bool], var: Var) -> bool {
        let xor = self.dormant.get(&var).map(|&index| &constraints.xors[index as usize].xor);
        model[var.index()] ^ xor.is_some_and(|xor| !xor.holds(model))
    }

    /// Gives all free switches their values.
    pub fn complete(&self, constraints: &Constraints, model: &mut [bool]) {
        for &switch in self.dormant.keys() {
            model[switch.index()] = self.value(constraints, model, switch);
        }
    }
}
