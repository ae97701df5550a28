//! The propagator's work at level 0: turning the components that changed into rows and matrices.
//!
//! [`Propagator::prepare`] plans them anew, which takes time for all of their XORs.
//! [`Propagator::postpone`] only attaches the new XORs as watched rows, which keeps search correct
//! until it has done enough work to be worth a plan.

use super::intake::planning_work;
use super::plans::{Installed, least_work};
use super::{Mark, Propagator};
use crate::engine::block::Block;
use crate::engine::constraints::Constraints;
use crate::engine::plan::{Plan, Planner, Row, Shape};
use crate::engine::tableau::Place;
use crate::proof::{ParityId, Proof};
use crate::types::{Interrupted, Stop, Value, Var, poll_rarely};

impl Propagator {
    pub fn grow(&mut self, variables: usize) {
        if variables <= self.places.len() {
            return;
        }
        self.assignment.values.resize(variables, Value::Unassigned);
        self.assignment.causes.resize(variables, None);
        self.assignment.offered_values.resize(variables, false);
        self.places.resize(variables, Place::Outside);
        self.origins.rows.resize(variables, ParityId::NONE);
        self.is_observed.resize(variables, false);
        self.plans.column_scratch.resize(variables, 0);
        self.watched.grow(variables);
        self.intake.grow(variables);
        // Room for the longest possible trail, so that search does not allocate.
        self.trail.reserve(variables.saturating_sub(self.trail.len()));
        self.assignment.offers.reserve(variables - self.assignment.offers.len());
        self.levels.reserve(variables);
    }

    /// Takes in the variables and XORs that are new in `constraints`.
    pub fn absorb(&mut self, constraints: &Constraints, stop: Stop) -> Result<(), Interrupted> {
        self.grow(constraints.vars.len());
        if self.level() == 0 {
            self.settle();
        }
        self.intake.read_arrivals(constraints, &self.settings, stop)
    }

    /// Declares that the host uses `var` outside the XORs, so that it must not be eliminated.
    /// Returns whether it was hidden until now.
    #[inline]
    pub fn expose(&mut self, var: Var) -> bool {
        self.intake.expose(var)
    }

    pub fn is_exposed(&self, var: Var) -> bool {
        self.intake.exposed[var.index()]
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

    /// Plans the components that changed. Needs level 0, whose reasons cannot be asked for afterwards.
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
        self.settle();
        for index in 0..self.intake.components.stale().len() {
            self.uninstall(self.intake.components.stale()[index], proof);
        }
        self.restart_root(self.settled.trail);
        // The old rows are gone. If this call is interrupted, only another `prepare` can bring them back.
        self.intake.needs_plan = true;
        for step in 0.. {
            let Some(&root) = self.intake.components.stale().last() else { break };
            poll_rarely(step, stop)?;
            let work = self.plan_component(root, constraints, proof, stop)?;
            self.intake.components.pop_stale(work);
            self.plans.work += work;
        }
        self.intake.planned();
        self.plans.counted_root = self.trail.len();
        self.plans.postponed_components = 0;
        Ok(())
    }

    /// Returns the work that it took.
    fn plan_component(
        &mut self,
        root: u32,
        constraints: &Constraints,
        proof: &mut Proof,
        stop: Stop,
    ) -> Result<u64, Interrupted> {
        if !self.settings.keeps_dormant {
            self.intake.drop_dormant(root, constraints, &mut self.plans.leftovers);
        }
        let members = self.intake.components.members(root);
        if members.is_empty() || self.refutation.is_some() {
            return Ok(0);
        }
        members.sort_unstable();
        let xors: Vec<_> = members.iter().map(|&xor| &constraints.xors[xor as usize]).collect();
        let mut planner = Planner {
            settings: self.settings,
            assignment: &self.assignment,
            exposed: &self.intake.exposed,
            priorities: &self.priorities,
            matrix_allowance: self.plans.matrix_allowance.unwrap_or(u64::MAX),
            proof,
            stop,
            plan: Plan::default(),
        };
        let outcome = planner.run(&xors, &mut self.plans.column_scratch);
        let plan = planner.plan;
        if outcome.is_err() {
            for parity in plan.parities {
                proof.release(parity);
            }
            return Err(Interrupted);
        }
        let work =
            plan.matrix_work + xors.iter().map(|input| planning_work(&input.xor)).sum::<u64>();
        let reduced_members = if plan.definitions.is_empty() { vec![] } else { members.clone() };
        let installed = Installed { reduced_members, ..self.install(plan) };
        self.plans.installed.insert(root, installed);
        Ok(work)
    }

    /// Makes search correct without planning, for a host that has all clauses. The components stay
    /// stale, and none of their variables is hidden from now on. Needs level 0, whose reasons
    /// cannot be asked for afterwards.
    pub fn postpone(&mut self, constraints: &Constraints, proof: &mut Proof) {
        assert!(self.level() == 0 && self.may_postpone(), "XORs are attached at level 0");
        self.settle();
        let mut loose = std::mem::take(&mut self.intake.unattached);
        let mut has_uninstalled = false;
        while let Some(&root) = self.intake.components.stale().get(self.plans.postponed_components)
        {
            self.plans.postponed_components += 1;
            if let Some(installed) = self.plans.installed.get_mut(&root)
                && !installed.reduced_members.is_empty()
            {
                loose.append(&mut installed.reduced_members);
                self.uninstall(root, proof);
                has_uninstalled = true;
            }
        }
        if has_uninstalled {
            self.restart_root(self.settled.trail);
        }
        for input in loose.into_iter().map(|xor| &constraints.xors[xor as usize]) {
            for &var in &input.xor.vars {
                self.expose(var);
            }
            if !self.settings.host_has_clauses(input) {
                self.attach_loose(Row { xor: input.xor.clone(), parity: input.parity });
            }
        }
    }

    /// Whether every XOR is propagated, so that search is correct even if some components are stale.
    pub fn is_searchable(&self) -> bool {
        self.may_postpone()
            && self.intake.unattached.is_empty()
            && self.plans.postponed_components == self.intake.components.stale().len()
    }

    fn attach_loose(&mut self, row: Row) {
        let Some(root) = row.xor.vars.first().and_then(|&var| self.intake.components.root_of(var))
        else {
            self.refutation = self.refutation.or(row.xor.rhs.then_some(row.parity));
            return;
        };
        let mut installed = self.plans.installed.remove(&root).unwrap_or_default();
        let index = self.insert_row(row, &mut installed);
        self.plans.installed.insert(root, installed);
        if let Some(var) = self.watched.attach_late(index, &mut self.assignment) {
            // Putting the literal on the trail again has it processed again, without rereading the rest.
            self.trail.push(!self.assignment.false_literal(var));
        }
    }

    pub fn has_new_bounds(&self, constraints: &Constraints) -> bool {
        self.bounds.len() < constraints.bounds.len()
    }

    /// Starts propagating the bounds that are new. Their variables must be exposed. Needs level 0.
    pub fn attach_bounds(&mut self, constraints: &Constraints) {
        for input in &constraints.bounds[self.bounds.len()..] {
            for (lit, _) in &input.bound.terms {
                self.observe(lit.var());
            }
            let unprocessed = self.bounds.add(&input.bound, input.id, &mut self.assignment);
            self.trail.extend(unprocessed);
        }
    }

    /// Drops the offers and the conflict at level 0, whose rows may be gone. Those that still hold
    /// are found again, as the trail is processed anew from `position`, which is at most the settled
    /// point, and unit rows are attached anew.
    fn restart_root(&mut self, position: usize) {
        self.assignment.withdraw_offers(0);
        self.assignment.conflict = None;
        self.rewind(Mark { trail: position, offers: 0 });
        self.watched.offer_units(&mut self.assignment);
        self.bounds.offer_eager(&mut self.assignment);
    }

    fn uninstall(&mut self, root: u32, proof: &mut Proof) {
        let Some(installed) = self.plans.installed.remove(&root) else { return };
        let is_hidden = |var: &Var| !self.intake.exposed[var.index()];
        for &index in &installed.blocks {
            let Block { tableau, basis, .. } = std::mem::take(&mut self.blocks[index as usize]);
            basis.release(proof);
            for var in tableau.vars() {
                self.places[var.index()] = Place::Outside;
                self.origins.rows[var.index()] = ParityId::NONE;
            }
            self.statistics.pivots += tableau.pivots;
        }
        for &row in &installed.watched_rows {
            self.plans.leftovers.extend(self.watched.vars(row).iter().copied().filter(is_hidden));
        }
        self.unused_blocks.extend(installed.blocks);
        self.watched.remove(&installed.watched_rows);
        for parity in installed.parities {
            proof.release(parity);
        }
        self.plans.shape.cycles -= installed.shape.cycles;
        self.plans.shape.long_rows -= installed.shape.long_rows;
    }

    /// Deletes all rows from the proof.
    pub fn release_plans(self, proof: &mut Proof) {
        for block in self.blocks {
            block.basis.release(proof);
        }
        let parities = self.plans.installed.into_values().flat_map(|installed| installed.parities);
        for parity in parities {
            proof.release(parity);
        }
    }

    fn install(&mut self, plan: Plan) -> Installed {
        let Plan { shape, matrices, watched, definitions, parities, postponed_work, .. } = plan;
        self.refutation = plan.refutation;
        self.plans.shape.cycles += shape.cycles;
        self.plans.shape.long_rows += shape.long_rows;
        self.plans.next_matrix = least_work(self.plans.next_matrix, postponed_work);
        let mut installed = Installed {
            shape,
            definitions,
            parities,
            fixings_left: plan.free_variables / 8 + 1,
            postponed_work,
            ..Installed::default()
        };
        for row in watched {
            let index = self.insert_row(row, &mut installed);
            self.watched.attach(index, &mut self.assignment);
        }
        for mut matrix in matrices {
            let index = match self.unused_blocks.pop() {
                Some(index) => index,
                None => {
                    self.blocks.push(Block::default());
                    self.blocks.len() as u32 - 1
                }
            };
            matrix.tableau.install(index, &mut self.places);
            for var in matrix.tableau.vars() {
                self.observe(var);
            }
            self.parts.reserve(matrix.origins.len());
            for (var, parity) in matrix.origins {
                self.origins.rows[var.index()] = parity;
            }
            let mut substitutes = None;
            if let Some(rows) = matrix.substitutes {
                let mut indices = Vec::with_capacity(rows.len());
                for row in rows {
                    indices.push(self.insert_row(row, &mut installed));
                }
                substitutes = Some(indices);
            }
            self.blocks[index as usize] = Block::new(matrix.tableau, substitutes, self.clock);
            installed.blocks.push(index);
        }
        installed
    }

    fn insert_row(&mut self, row: Row, installed: &mut Installed) -> u32 {
        for &var in &row.xor.vars {
            self.observe(var);
        }
        let index = self.watched.insert(row.xor, row.parity);
        installed.watched_rows.push(index);
        index
    }

    pub fn observe(&mut self, var: Var) {
        if !self.is_observed[var.index()] {
            self.is_observed[var.index()] = true;
            self.observed.push(var);
        }
    }

    /// Whether [`Self::review`] has not run for a while.
    #[inline]
    pub fn is_review_due(&self) -> bool {
        self.settings.assist
            && (self.clock >= self.next_review.0 || self.work >= self.next_review.1)
    }

    /// Rests the matrices that give too few reasons for their work, and wakes those that have rested
    /// long enough. Needs level 0, whose reasons cannot be asked for afterwards.
    pub fn review(&mut self) {
        let interval = self.settings.tuning.review_interval;
        self.next_review =
            (self.clock + interval + self.blocks.len() as u64, self.work + (1 << 28));
        let mut has_changed = false;
        for block in &mut self.blocks {
            if block.substitutes.is_none() {
                continue;
            }
            if block.review(self.clock, self.settings.tuning) {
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
            self.restart_root(0);
        }
    }

    /// Marks for rebuilding the components in which many variables have been fixed. Needs level 0.
    pub fn count_fixed_variables(&mut self) {
        for lit in &self.trail[self.plans.counted_root..] {
            if let Some(root) = self.intake.components.root_of(lit.var())
                && let Some(installed) = self.plans.installed.get_mut(&root)
            {
                installed.fixings_left = installed.fixings_left.saturating_sub(1);
                if installed.fixings_left == 0 {
                    self.intake.components.mark_stale(root);
                }
            }
        }
        self.plans.counted_root = self.trail.len();
    }

    /// From now on, a large matrix is built only once search has done as much work as that takes.
    /// Marks for rebuilding the components whose matrices `search_work` has now earned.
    #[inline]
    pub fn earn_matrices(&mut self, search_work: u64) {
        let allowance = self.settings.tuning.free_matrix_work + search_work;
        self.plans.matrix_allowance = Some(allowance);
        if self.plans.next_matrix.is_some_and(|work| work <= allowance) {
            self.plans.next_matrix = None;
            for (&root, installed) in &self.plans.installed {
                match installed.postponed_work {
                    Some(work) if work <= allowance => self.intake.components.mark_stale(root),
                    later => self.plans.next_matrix = least_work(self.plans.next_matrix, later),
                }
            }
        }
    }

    /// Whether [`Self::release_unused`] may find something.
    pub fn has_leftovers(&self) -> bool {
        !self.plans.leftovers.is_empty()
    }

    /// Stops observing the variables that were only needed by earlier plans, and reports those that
    /// are not assigned. Needs level 0, and no stale component.
    pub fn release_unused(&mut self, mut released: impl FnMut(Var)) {
        for var in self.plans.leftovers.drain(..) {
            let is_used = self.intake.exposed[var.index()]
                || self.places[var.index()] != Place::Outside
                || self.watched.has(var);
            if !is_used && !self.assignment.is_assigned(var) {
                self.is_observed[var.index()] = false;
                released(var);
            }
        }
    }

    /// Takes the place of [`Self::release_unused`] for a host that cannot stop observing a variable.
    pub fn forget_leftovers(&mut self) {
        self.plans.leftovers.clear();
    }

    pub fn shape(&self) -> Shape {
        self.plans.shape
    }

    /// The work that all plans so far have taken.
    pub fn planning_work(&self) -> u64 {
        self.plans.work
    }

    /// Gives the eliminated variables the values that make `model` satisfy their XORs, and returns the
    /// work that took.
    pub fn extend_model(&self, model: &mut [bool]) -> u64 {
        let mut work = 0;
        for installed in self.plans.installed.values() {
            work += installed.definitions.extend(model);
        }
        work
    }
}
