//! Drives one walk: completes its hits, sifts them, and checks what is left against the query.

use super::costs::{Costs, TICKS_PER_WORK, cheapest_layout};
use super::monomials::Ranks;
use super::parameters::Parameters;
use super::solutions::{Hit, Solutions};
use super::system::{System, renamed};
use super::walk::{Layout, Walk, new_walk};
use crate::engine::Constraints;
use crate::gf2::Kernel;
use crate::search::affine::later::LaterClauses;
use crate::search::affine::method::{Method, Replay, Step};
use crate::search::affine::proxy::Proxy;
use crate::search::effort::Effort;
use crate::search::query::Query;
use crate::search::splitter::{Outlook, Splitter};
use crate::types::{Lit, Options};

/// Enough to show whether far more points survive than the layout expects.
const SAMPLED_STEPS: u64 = 16;

pub struct Gray {
    layout: Layout,
    costs: Costs,
    walk: Box<dyn Walk>,
    hit: Hit,
    /// Those of the last hit. A model stays the current one until a new clause excludes it.
    solutions: Solutions,
    ranks: Ranks,
    /// The coefficients of all polynomials, also those that the walk leaves out.
    sieve: Vec<u64>,
    /// The parameter that each variable of the walk stands for.
    order: Vec<usize>,
    parameters: Parameters,
    /// The query, with its assumptions as clauses.
    formula: Constraints,
    later: LaterClauses,
    ticks: u64,
}

impl Gray {
    pub fn new(
        system: &System,
        parameters: Parameters,
        constraints: &Constraints,
        assumptions: &[Lit],
    ) -> Self {
        let layout = cheapest_layout(system);
        let mut formula = constraints.without_redundancy();
        for unit in assumptions.chunks(1) {
            formula.push_clause(unit, Default::default());
        }
        Self {
            layout,
            costs: Costs::of(layout),
            walk: new_walk(layout, &system.terms(layout)),
            hit: Hit { point: 0, columns: Vec::new() },
            solutions: Solutions::default(),
            ranks: Ranks::new(layout.variables),
            sieve: system.sieve(),
            order: system.order.clone(),
            later: LaterClauses::new(constraints, parameters.determined()),
            parameters,
            formula,
            ticks: 0,
        }
    }

    pub fn has_equations(&self) -> bool {
        self.sieve.iter().any(|&coefficients| coefficients != 0)
    }

    /// In all steps so far, and never 0. Parts of a lane count, because where the equations rule out little, the
    /// points of the first hit alone can take hours to check.
    fn lanes_passed(&self) -> f64 {
        let reached = self.walk.steps_taken() * self.layout.lanes() as u64;
        let searched = reached - self.walk.lanes_left() as u64;
        searched.max(1) as f64 - self.solutions.part_ahead()
    }

    fn model_at(&mut self, point: u64) -> Option<Vec<bool>> {
        self.ticks += self.costs.sieve;
        if self.ranks.evaluate(&self.sieve, self.layout.degree, point) != 0 {
            return None;
        }
        let values = self.parameters.assignment(renamed(point, &self.order));
        let mut visited = (values.len() + self.formula.clauses.len()) as u64;
        let is_model =
            self.later.accept(&values, &mut visited) && self.formula.is_satisfied_by(&values);
        self.ticks += 4 * visited + self.formula.xor_literals as u64;
        is_model.then_some(values)
    }

    fn search(&mut self, kernel: Kernel, effort: &mut Effort) -> Step {
        let end = self.ticks.saturating_add(effort.max_work.saturating_mul(TICKS_PER_WORK));
        while self.ticks < end && effort.leaves < effort.max_leaves {
            if let Some(point) = self.solutions.current() {
                if let Some(model) = self.model_at(point) {
                    return Step::Model(model);
                }
                self.solutions.advance();
                effort.leaves += 1;
            } else if self.walk.next_hit(&mut self.hit) {
                self.ticks += self.costs.hit;
                self.solutions.start(&self.hit);
            } else if self.walk.steps_taken() == self.layout.steps() {
                return Step::Refuted;
            } else {
                let affordable = (end - self.ticks).div_ceil(self.costs.step);
                let before = self.walk.steps_taken();
                self.walk.advance(kernel, affordable.min(effort.max_leaves - effort.leaves));
                let steps = self.walk.steps_taken() - before;
                self.ticks += steps * self.costs.step;
                effort.leaves += steps;
                effort.nodes += steps;
            }
        }
        Step::Paused
    }
}

impl Method for Gray {
    fn run(&mut self, kernel: Kernel, effort: &mut Effort) -> Step {
        let before = self.ticks;
        let step = self.search(kernel, effort);
        effort.work += (self.ticks - before).div_ceil(TICKS_PER_WORK);
        step
    }

    fn remaining_work(&self) -> f64 {
        let passed = self.lanes_passed();
        let ahead = self.layout.steps() as f64 * self.layout.lanes() as f64 - passed;
        self.ticks as f64 / TICKS_PER_WORK as f64 * ahead / passed
    }

    fn is_sampling(&self) -> bool {
        self.walk.steps_taken() < SAMPLED_STEPS
    }

    fn later_clauses(&mut self) -> Option<&mut LaterClauses> {
        Some(&mut self.later)
    }

    fn into_replay(self: Box<Self>, query: &Query, options: &Options) -> Box<dyn Replay> {
        Box::new(Proxy::new(query, options))
    }
}

/// A cube fixes the last variables, which leaves as many inner ones as there were.
impl Splitter for Gray {
    fn look(&mut self, cube: &[Lit]) -> Outlook {
        let parameter = self.order[self.layout.inner..].iter().rev().nth(cube.len());
        Outlook::halving(cube, parameter.map(|&at| self.parameters.vars[at].lit(false)))
    }
}
