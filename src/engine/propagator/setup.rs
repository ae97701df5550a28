//! The propagator's work at level 0: taking in XORs, and rebuilding the components that changed.

use super::{Mark, Propagator};
use crate::engine::block::Block;
use crate::engine::formula::Constraints;
use crate::engine::plan::{Definitions, Plan, Planner, Row, Shape};
use crate::engine::tableau::Place;
use crate::proof::{ParityId, Proof};
use crate::types::{Interrupted, Stop, Value, Var, poll_rarely};

/// What one component has in the propagator.
#[derive(Default)]
pub struct Installed {
    shape: Shape,
    blocks: Vec<u32>,
    watched_rows: Vec<u32>,
    definitions: Definitions,
    parities: Vec<ParityId>,
    /// How many more of its variables may be fixed before rebuilding without them pays.
    fixings_left: usize,
}

impl Propagator {
    pub fn grow(&mut self, variables: usize) {
        if variables <= self.places.len() {
            return;
        }
        self.assignment.values.resize(variables, Value::Unassigned);
        self.assignment.causes.resize(variables, None);
        self.assignment.offered_values.resize(variables, false);
        self.places.resize(variables, Place::Outside);
        self.origins.resize(variables, ParityId::NONE);
        self.exposed.resize(variables, false);
        self.is_observed.resize(variables, false);
        self.column_scratch.resize(variables, 0);
        self.watched.grow(variables);
        self.components.grow(variables);
        // Room for the longest possible trail, so that search does not allocate.
        self.trail.reserve(variables - self.trail.len());
        self.assignment.offers.reserve(variables - self.assignment.offers.len());
        self.levels.reserve(variables);
    }

    /// Takes in the variables and XORs that are new in `constraints`.
    pub fn absorb(&mut self, constraints: &Constraints, stop: Stop) -> Result<(), Interrupted> {
        self.grow(constraints.vars.len());
        for (step, input) in constraints.xors[self.components.xor_count()..].iter().enumerate() {
            poll_rarely(step, stop)?;
            self.components.add_xor(&input.xor.vars);
        }
        Ok(())
    }

    /// Declares that the host uses `var` outside the XORs, so that it must not be eliminated.
    /// Returns whether that is news.
    #[inline]
    pub fn expose(&mut self, var: Var) -> bool {
        if std::mem::replace(&mut self.exposed[var.index()], true) {
            return false;
        }
        if let Some(root) = self.components.root_of(var) {
            self.components.mark_stale(root);
        }
        true
    }

    pub fn is_exposed(&self, var: Var) -> bool {
        self.exposed[var.index()]
    }

    pub fn is_stale(&self) -> bool {
        !self.components.stale().is_empty() && !self.is_refuted()
    }

    /// Rebuilds the components that changed. Needs level 0, and ends the life of its reasons.
    pub fn prepare(
        &mut self,
        constraints: &Constraints,
        proof: &mut Proof,
        stop: Stop,
    ) -> Result<(), Interrupted> {
        if !self.is_stale() {
            return Ok(());
        }
        assert_eq!(self.level(), 0, "components are rebuilt at level 0");
        for index in 0..self.components.stale().len() {
            if let Some(installed) = self.installed.remove(&self.components.stale()[index]) {
                self.uninstall(installed, proof);
            }
        }
        self.restart_root();
        let (mut members, mut xors) = (Vec::new(), Vec::new());
        let mut planned = 0;
        while let Some(root) = self.components.last_stale_members(&mut members) {
            poll_rarely(planned, stop)?;
            planned += 1;
            if !members.is_empty() && !self.is_refuted() {
                xors.clear();
                xors.extend(members.iter().map(|&xor| &constraints.xors[xor as usize]));
                let (settings, plan) = (self.settings, Plan::default());
                let (assignment, exposed) = (&self.assignment, &self.exposed);
                let mut planner = Planner { settings, assignment, exposed, proof, stop, plan };
                let outcome = planner.run(&xors, &mut self.column_scratch);
                let plan = planner.plan;
                if outcome.is_err() {
                    plan.parities.into_iter().for_each(|parity| proof.release(parity));
                    return outcome;
                }
                let installed = self.install(plan);
                self.installed.insert(root, installed);
            }
            self.components.pop_stale();
        }
        self.counted_root = self.trail.len();
        Ok(())
    }

    /// Drops the offers and the conflict at level 0, whose rows may be gone. Those that still hold
    /// are found again, as the whole trail is processed anew and unit rows are attached anew.
    fn restart_root(&mut self) {
        self.assignment.withdraw_offers(0);
        self.assignment.conflict = None;
        self.rewind(Mark::default());
        self.watched.offer_units(&mut self.assignment);
    }

    fn uninstall(&mut self, installed: Installed, proof: &mut Proof) {
        for &index in &installed.blocks {
            let tableau = std::mem::take(&mut self.blocks[index as usize]).tableau;
            for var in tableau.vars() {
                self.places[var.index()] = Place::Outside;
                self.origins[var.index()] = ParityId::NONE;
            }
            self.statistics.pivots += tableau.pivots;
        }
        self.unused_blocks.extend(installed.blocks);
        self.watched.remove(&installed.watched_rows);
        installed.parities.into_iter().for_each(|parity| proof.release(parity));
    }

    fn install(&mut self, plan: Plan) -> Installed {
        let Plan { shape, refutation, matrices, watched, definitions, parities, free_variables } =
            plan;
        self.refutation = refutation;
        let fixings_left = free_variables / 8 + 1;
        let mut installed =
            Installed { shape, definitions, parities, fixings_left, ..Installed::default() };
        for row in watched {
            let index = self.insert_row(row, &mut installed);
            self.watched.attach(index, &mut self.assignment);
        }
        for mut matrix in matrices {
            let index = self.unused_blocks.pop().unwrap_or_else(|| {
                self.blocks.push(Block::default());
                self.blocks.len() as u32 - 1
            });
            matrix.tableau.install(index, &mut self.places);
            matrix.tableau.vars().for_each(|var| self.observe(var));
            self.parts.reserve(matrix.origins.len());
            for (var, parity) in matrix.origins {
                self.origins[var.index()] = parity;
            }
            let insert = |rows: Vec<Row>| {
                rows.into_iter().map(|row| self.insert_row(row, &mut installed)).collect()
            };
            let substitutes = matrix.substitutes.map(insert);
            self.blocks[index as usize] = Block::new(matrix.tableau, substitutes, self.clock);
            installed.blocks.push(index);
        }
        installed
    }

    fn insert_row(&mut self, row: Row, installed: &mut Installed) -> u32 {
        row.xor.vars.iter().for_each(|&var| self.observe(var));
        let index = self.watched.insert(row.xor, row.parity);
        installed.watched_rows.push(index);
        index
    }

    pub fn observe(&mut self, var: Var) {
        if !std::mem::replace(&mut self.is_observed[var.index()], true) {
            self.observed.push(var);
        }
    }

    /// Whether [`Self::review`] has not run for a while.
    #[inline]
    pub fn is_review_due(&self) -> bool {
        self.settings.assist
            && (self.clock >= self.next_review.0 || self.work >= self.next_review.1)
    }

    /// Rests the matrices that do not earn their work, and wakes those that have rested long enough.
    /// Needs level 0, and ends the life of its reasons.
    pub fn review(&mut self) {
        let interval = if self.settings.stress { 1 } else { 1 << 16 };
        self.next_review =
            (self.clock + interval + self.blocks.len() as u64, self.work + (1 << 28));
        let mut has_changed = false;
        for block in &mut self.blocks {
            if block.substitutes.is_some() && block.review(self.clock, self.settings.stress) {
                has_changed = true;
                for &row in block.substitutes.iter().flatten() {
                    if block.is_resting {
                        self.watched.attach(row, &mut self.assignment);
                    } else {
                        self.watched.detach(row);
                    }
                }
            }
        }
        if has_changed {
            self.restart_root();
        }
    }

    /// Marks for rebuilding the components in which many variables have been fixed. Needs level 0.
    pub fn count_fixed_variables(&mut self) {
        for lit in &self.trail[self.counted_root..] {
            if let Some(root) = self.components.root_of(lit.var())
                && let Some(installed) = self.installed.get_mut(&root)
            {
                installed.fixings_left = installed.fixings_left.saturating_sub(1);
                if installed.fixings_left == 0 {
                    self.components.mark_stale(root);
                }
            }
        }
        self.counted_root = self.trail.len();
    }

    pub fn shape(&self) -> Shape {
        self.installed.values().fold(Shape::default(), |sum, Installed { shape, .. }| Shape {
            hidden_variables: sum.hidden_variables + shape.hidden_variables,
            cycles: sum.cycles + shape.cycles,
            long_rows: sum.long_rows + shape.long_rows,
        })
    }

    /// Gives the eliminated variables the values that make `model` satisfy their XORs.
    pub fn extend_model(&self, model: &mut [bool]) {
        self.installed.values().for_each(|installed| installed.definitions.extend(model));
    }
}
