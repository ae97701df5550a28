//! Takes turns between the two sides, and keeps the bounds.
//!
//! Here bounds and limits are weights of true literals, without the objective's constant.

use super::ascent::Ascent;
use super::lane::{Lane, Reply};
use crate::schedule::Route;
use crate::solver::{Answer, Discovery, Minimum, Solver};
use crate::types::{ErrorKind, Lit, Objective, Result, Var, common_divisor};

/// A side's turn is this part of what it has spent, and at least the second figure.
const TURN_PART: u64 = 8;
const MIN_TURN: u64 = 1 << 16;
/// A probe that looks at the formula and answers takes about this much for each of its literals.
const WORK_PER_LITERAL: u64 = 16;
/// The rising side goes first, for the work of this many such probes. Where the XORs have a structure that
/// makes them easy, it is done before any poor model is looked for.
const HEAD_START: u64 = 8;
/// This many conflicts show that they have none, and end the head start.
const HEAD_START_CONFLICTS: u64 = 256;
/// After a better model, the falling side goes first, for the work of this many.
const LAST_WORD: u64 = 2;
/// The rising side's limits are then *rungs*, which lie this many literals of that model apart, and as far below
/// its cost. Limits that are closer can be equally hard, for example where all weights are even.
const LITERALS_PER_RUNG: u64 = 2;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Side {
    Falling,
    Rising,
}

#[derive(Clone, Copy)]
struct Probe {
    side: Side,
    limit: u64,
    work: u64,
}

struct Best {
    weight: u64,
    model: Vec<bool>,
    /// The distance between two rungs.
    spacing: u64,
}

impl Best {
    /// The rising side stays below this limit.
    fn ceiling(&self) -> u64 {
        self.weight.saturating_sub(self.spacing)
    }

    /// The highest rung up to `wanted`, or else the lowest from `lower` on, which must be below the ceiling.
    fn rung(&self, lower: u64, wanted: u64) -> u64 {
        let top = self.ceiling() - 1;
        let steps = top.saturating_sub(wanted).div_ceil(self.spacing);
        top - steps.min((top - lower) / self.spacing) * self.spacing
    }
}

pub struct Search<'a> {
    solver: &'a mut Solver,
    objective: &'a Objective,
    assumptions: &'a [Lit],
    /// Each with the probe that it is in the middle of. The second is made once both sides need one.
    lanes: Vec<(Lane, Option<Probe>)>,
    /// By side: the work since the last better model.
    spent: [u64; 2],
    ascent: Ascent,
    easy_work: u64,
    /// While the rising side has its head start: the solver's count of conflicts at which that ends.
    head_start_end: Option<u64>,
    total: u64,
    unit: u64,
    lower: u64,
    /// The turns of the last refutation.
    route: Route,
    best: Option<Best>,
    failed: Option<Vec<Lit>>,
}

impl<'a> Search<'a> {
    pub fn new(solver: &'a mut Solver, objective: &'a Objective, assumptions: &'a [Lit]) -> Self {
        let constraints = &solver.formula.constraints;
        let literals = constraints.clauses.literal_count() + constraints.xor_literals;
        let easy_work = solver.formula.options.pick(WORK_PER_LITERAL * literals as u64, 0) + 1;
        let unit = common_divisor(&objective.terms);
        let lightest = objective.terms.iter().map(|&(_, weight)| weight).min().unwrap_or(unit);
        let head_start_end = Some(solver.callbacks.conflicts() + HEAD_START_CONFLICTS);
        Self {
            solver,
            objective,
            assumptions,
            lanes: Vec::new(),
            spent: [HEAD_START * easy_work, 0],
            ascent: Ascent::new(lightest, unit, easy_work),
            easy_work,
            head_start_end,
            total: objective.total_weight(),
            unit,
            lower: 0,
            route: Route::default(),
            best: None,
            failed: None,
        }
    }

    pub fn run(mut self) -> Result<Discovery> {
        let mut outcome = Ok(());
        while outcome.is_ok() && self.failed.is_none() && !self.minimum().is_optimal() {
            outcome = self.take_turn();
        }
        for (lane, _) in &self.lanes {
            self.solver.delegated += lane.schedule.statistics().of_search();
            if let Some(cause) = lane.schedule.thread_failure() {
                self.solver.delegated_thread_failure = Some(cause.clone());
            }
        }
        match outcome {
            Err(error) if error.kind() != ErrorKind::Interrupted => Err(error),
            _ => Ok(Discovery {
                minimum: self.minimum(),
                model: self.best.map(|best| best.model),
                failed: self.failed.unwrap_or_default(),
                route: self.route,
            }),
        }
    }

    fn minimum(&self) -> Minimum {
        let answer = match (&self.best, &self.failed) {
            (Some(_), _) => Answer::Sat,
            (None, Some(_)) => Answer::Unsat,
            (None, None) => Answer::Unknown,
        };
        let constant = self.objective.constant;
        let upper = self.best.as_ref().map(|best| constant + best.weight);
        Minimum { answer, lower: constant + self.lower, upper }
    }

    /// The side whose turn it is, with the limit of its next probe.
    fn next_side(&self) -> (Side, u64) {
        let ceiling = self.best.as_ref().map_or(self.total, Best::ceiling);
        let is_behind = self.spent[Side::Rising as usize] < self.spent[Side::Falling as usize];
        if is_behind && self.lower < ceiling {
            let wanted = self.ascent.next_limit(self.lower).min(ceiling - 1);
            let rung = self.best.as_ref().map(|best| best.rung(self.lower, wanted));
            return (Side::Rising, rung.unwrap_or(wanted));
        }
        (Side::Falling, self.best.as_ref().map_or(self.total, |best| best.weight - self.unit))
    }

    /// The place of the lane that has the probe of `side`. If there is none, one is started for `limit`.
    fn lane_for(&mut self, side: Side, limit: u64) -> Result<usize> {
        let has_side = |probe: &Option<Probe>| probe.is_some_and(|probe| probe.side == side);
        if let Some(place) = self.lanes.iter().position(|(_, probe)| has_side(probe)) {
            return Ok(place);
        }
        let idle = self.lanes.iter().position(|(_, probe)| probe.is_none());
        let place = idle.unwrap_or(self.lanes.len());
        if idle.is_none() {
            self.lanes.push((Lane::new(&self.solver.formula, self.objective)?, None));
        }
        let (lane, probe) = &mut self.lanes[place];
        lane.start(limit, self.assumptions, &mut self.solver.callbacks)?;
        *probe = Some(Probe { side, limit, work: 0 });
        Ok(place)
    }

    fn take_turn(&mut self) -> Result<()> {
        if self.head_start_end.take_if(|end| self.solver.callbacks.conflicts() >= *end).is_some() {
            self.spent[Side::Falling as usize] = 0;
        }
        let (side, limit) = self.next_side();
        let place = self.lane_for(side, limit)?;
        let (lane, slot) = &mut self.lanes[place];
        let spent = &mut self.spent[side as usize];
        let budget = self.solver.formula.options.pick(MIN_TURN, 1).max(*spent / TURN_PART);
        let before = lane.schedule.work();
        let reply = lane.advance(budget, &mut self.solver.callbacks)?;
        let work = (lane.schedule.work() - before).max(1);
        *spent += work;
        let mut probe = slot.take().expect("the lane has a probe");
        probe.work += work;

        let distance = probe.limit.saturating_sub(self.lower);
        let least_step = self.best.as_ref().map_or(self.unit, |best| best.spacing);
        let could_be_closer = side == Side::Rising && distance >= least_step;
        match reply {
            None if could_be_closer && self.ascent.is_too_hard(probe.work) => {
                self.ascent.shorten(distance + self.unit);
            }
            None => *slot = Some(probe),
            Some(Reply::Model(model)) => {
                if side == Side::Rising {
                    self.ascent.shorten(distance + self.unit);
                }
                self.note_model(model);
            }
            Some(Reply::Refuted(limit)) => {
                self.route = lane.schedule.log.route();
                self.ascent.note_refutation(probe.work);
                self.lower = (limit / self.unit + 1) * self.unit;
                self.report(None);
            }
            Some(Reply::Infeasible(failed)) => {
                self.route = lane.schedule.log.route();
                self.failed = Some(failed);
            }
        }
        Ok(())
    }

    fn note_model(&mut self, mut model: Vec<bool>) {
        let constraints = &self.solver.formula.constraints;
        self.solver.costs.settle(constraints, &mut model);
        let weight = self.objective.cost(&model) - self.objective.constant;
        let paid = self.objective.terms.iter().filter(|(lit, _)| lit.is_true_in(&model)).count();
        let spacing = LITERALS_PER_RUNG * (weight / paid.max(1) as u64);
        let ceiling = weight.saturating_sub(spacing);
        for (_, slot) in &mut self.lanes {
            // A probe that asks for just one better is the falling side's, whoever has begun it.
            let is_next = |probe: &Probe| probe.limit / self.unit + 1 == weight / self.unit;
            *slot = match *slot {
                Some(probe) if is_next(&probe) => Some(Probe { side: Side::Falling, ..probe }),
                Some(probe) if probe.limit < ceiling => Some(Probe { side: Side::Rising, ..probe }),
                _ => None,
            };
        }
        let literals = self.solver.improvement.is_some().then(|| {
            let vars = &constraints.vars;
            let true_literal = |var: Var| vars.export(var.lit(model[var.index()]));
            Vec::from_iter(vars.in_user_order(0).into_iter().map(true_literal))
        });
        self.best = Some(Best { weight, model, spacing });
        self.head_start_end = None;
        self.spent = [0, LAST_WORD * self.easy_work];
        self.report(literals.as_deref());
    }

    fn report(&mut self, model: Option<&[i32]>) {
        let minimum = self.minimum();
        if let Some(improvement) = &mut self.solver.improvement {
            improvement(minimum, model);
        }
    }
}
