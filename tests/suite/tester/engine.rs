//! A mock host that assigns, backtracks, asks and lends work at random. It polls late, ignores offers and
//! keeps literals across backtracks, as far as the contract allows.

use fastrand::Rng;

use super::{
    Models, Verdict, drive, ensure, random_literal, random_literals, random_options, random_xor,
};
use crate::c_engine::CEngine;
use crate::c_solver::c;
use crate::checker::Folder;
use crate::formulas::Constraint;

#[derive(Debug)]
struct Setup {
    variables: i32,
    options: Vec<(&'static str, i64)>,
    habits: Habits,
}

/// How the host writes its part of the proof.
#[derive(Clone, Copy, Debug)]
struct Habits {
    deletes_by_literals: bool,
    /// It asks for no reason or conflict of level 0, and leaves that level out of its clauses.
    skips_level_zero: bool,
}

#[derive(Clone, Debug)]
enum Step {
    /// One XOR, as itself or as its clauses; or one bound.
    Add(Vec<Constraint>),
    /// Added as a unit clause, and reported as fixed.
    Fix(i32),
    NewLevel,
    Assign(Vec<i32>),
    /// Until nothing follows; or just once, without taking what is offered.
    Propagate {
        to_fixpoint: bool,
    },
    /// Numbers are taken modulo what is possible. `keep` selects literals to report again.
    Backtrack {
        level: usize,
        keep: u32,
    },
    Reason(usize),
    Check(u32),
    /// Several loans in a row, each when it is due.
    Lend {
        assumptions: Vec<i32>,
        loans: usize,
        max_work: u64,
    },
}

fn generate(rng: &mut Rng) -> (Setup, Vec<Step>) {
    let variables = rng.i32(2..=Models::MAX_VARIABLES);
    let mut options = random_options(rng);
    options.extend([None, None, Some(("assist", 1)), Some(("assist", 2))][rng.usize(..4)]);
    let has_bounds = rng.u8(..3) == 0;
    let lends = rng.u8(..3) > 0;
    let add = |rng: &mut Rng| {
        // Only XORs of over 8 variables earn a plan for a host that lends.
        let size = if rng.u8(..6) == 0 { rng.usize(8..40) } else { rng.usize(1..8) };
        if has_bounds && rng.u8(..3) == 0 {
            let lits = random_literals(rng, variables, size);
            return Step::Add(vec![Constraint::AtMost(lits, rng.usize(size / 3..=size))]);
        }
        let is_native = rng.bool();
        Step::Add(random_xor(rng, variables, size, is_native))
    };
    let mut steps: Vec<Step> = (0..rng.i32(1..variables)).map(|_| add(rng)).collect();
    let is_punctual = rng.bool();
    for _ in 0..rng.usize(10..120) {
        let count = rng.usize(1..3);
        match rng.u8(..100) {
            0 => steps.push(add(rng)),
            1 => steps.push(Step::Fix(random_literal(rng, variables))),
            2..45 => {
                steps
                    .extend([Step::NewLevel, Step::Assign(random_literals(rng, variables, count))]);
            }
            45..50 => steps.push(Step::Assign(random_literals(rng, variables, count))),
            50..60 => steps.push(Step::Propagate { to_fixpoint: false }),
            60..80 => steps.push(Step::Backtrack {
                level: rng.usize(..64),
                keep: rng.u32(..) & rng.u32(..) & rng.u32(..),
            }),
            80..85 if lends => steps.push(Step::Lend {
                assumptions: random_literals(rng, variables, 2 * count - 2),
                loans: rng.usize(1..6),
                max_work: [0, 1, 500][rng.usize(..3)],
            }),
            80..97 => steps.push(Step::Reason(rng.usize(..64))),
            _ => steps.push(Step::Check(rng.u32(..))),
        }
        if is_punctual || rng.bool() {
            steps.push(Step::Propagate { to_fixpoint: true });
        }
    }
    let habits = Habits { deletes_by_literals: rng.bool(), skips_level_zero: rng.bool() };
    (Setup { variables, options, habits }, steps)
}

struct Host {
    engine: CEngine,
    habits: Habits,
    variables: i32,
    /// Whether the options promise complete propagation, and that all XORs are recovered.
    is_complete: bool,
    models: Models,
    natives: Vec<Constraint>,
    trail: Vec<i32>,
    level_starts: Vec<usize>,
    fixed: Vec<i32>,
    /// Each offer that may be explained, with its level and the trail at that time.
    offers: Vec<(i32, usize, Vec<i32>)>,
    untaken: Vec<i32>,
    loan_due: u64,
}

impl Host {
    fn is_assigned(&self, lit: i32) -> bool {
        self.trail.contains(&lit) || self.trail.contains(&-lit)
    }

    fn assign(&mut self, lits: &[i32]) {
        let start = self.trail.len();
        for &lit in lits {
            if !self.is_assigned(lit) {
                self.trail.push(lit);
            }
        }
        self.engine.assign(&self.trail[start..]);
    }

    fn backtrack(&mut self, level: usize, keep: u32) {
        let Some(&start) = self.level_starts.get(level) else { return };
        self.level_starts.truncate(level);
        let undone = self.trail.split_off(start);
        self.engine.backtrack(level);
        self.offers.retain(|&(_, offered_at, _)| offered_at <= level);
        self.untaken.clear();
        self.assign(&self.fixed.clone());
        if level > 0 {
            self.assign(
                &undone.into_iter().filter(|lit| keep >> lit.abs() & 1 == 1).collect::<Vec<_>>(),
            );
        }
    }

    /// Checks that the engine's clause is implied, and has the checker confirm that `id` is it.
    fn accept(
        &self,
        clause: &[i32],
        id: u64,
        false_under: &[i32],
        implied: Option<i32>,
    ) -> Verdict {
        ensure!(
            implied.is_none() || clause.first().copied() == implied,
            "{clause:?} is no reason for {implied:?}"
        );
        let others = &clause[usize::from(implied.is_some())..];
        ensure!(
            others.iter().all(|lit| false_under.contains(&-lit)),
            "{clause:?} was not unit or false"
        );
        ensure!(self.models.imply(clause), "{clause:?} is not implied");
        let copy = self.engine.log(clause, &[id]);
        if self.habits.skips_level_zero {
            let root = &self.trail[..self.level_starts.first().map_or(self.trail.len(), |&at| at)];
            let shorter: Vec<i32> =
                clause.iter().copied().filter(|lit| !root.contains(&-lit)).collect();
            self.engine.log(&shorter, &[id]);
        }
        let is_copy_spent = clause.len() > 1 && !self.level_starts.is_empty();
        if self.habits.deletes_by_literals {
            // The engine itself must keep what level 0 rests on.
            let reversed: Vec<i32> = clause.iter().rev().copied().collect();
            self.engine.delete_by_literals(clause);
            self.engine.delete_by_literals(&reversed);
        } else {
            for spent in [id].into_iter().chain(is_copy_spent.then_some(copy)) {
                self.engine.ok(c!(xorlib_engine_log_deletion(self.engine.handle, spent)));
            }
        }
        Ok(())
    }

    fn propagate(&mut self, to_fixpoint: bool) -> Verdict {
        loop {
            if to_fixpoint || self.level_starts.is_empty() {
                let untaken = std::mem::take(&mut self.untaken);
                self.assign(&untaken);
            }
            let events = self.engine.propagate();
            for &lit in &events.implied {
                ensure!(!self.is_assigned(lit), "{lit} was offered though it is assigned");
                if self.level_starts.is_empty() && self.habits.skips_level_zero {
                    ensure!(self.models.imply(&[lit]), "{lit} is not implied");
                    self.engine.log(&[lit], &[]);
                } else if self.level_starts.is_empty() {
                    let (clause, id) = self.engine.explain(Some(lit));
                    self.accept(&clause, id, &self.trail, Some(lit))?;
                } else {
                    self.offers.push((lit, self.level_starts.len(), self.trail.clone()));
                }
            }
            self.untaken.extend(&events.implied);
            if events.conflict_level == Some(0) && self.habits.skips_level_zero {
                ensure!(self.models.imply(&[]), "there is no conflict at level 0");
                self.engine.log(&[], &[]);
                return Ok(());
            }
            if let Some(level) = events.conflict_level {
                let (clause, id) = self.engine.explain(None);
                let end = self.level_starts.get(level).copied().unwrap_or(self.trail.len());
                return self.accept(&clause, id, &[&self.trail[..end], &self.fixed].concat(), None);
            }
            if !to_fixpoint && !self.level_starts.is_empty() {
                return Ok(());
            }
            if events.implied.is_empty() {
                return self.check_fixpoint();
            }
        }
    }

    fn check_fixpoint(&self) -> Verdict {
        for xor in self
            .natives
            .iter()
            .filter(|xor| xor.literals().iter().all(|&lit| self.is_assigned(lit)))
        {
            ensure!(xor.holds(|lit| self.trail.contains(&lit)), "{xor:?} is violated");
        }
        if self.is_complete {
            let left = Models(self.models.with(&self.trail).collect());
            ensure!(!left.0.is_empty(), "a conflict under {:?} was missed", self.trail);
            for lit in
                (1..=self.variables).flat_map(|v| [v, -v]).filter(|&lit| !self.is_assigned(lit))
            {
                ensure!(!left.imply(&[lit]), "{lit} follows from {:?}", self.trail);
            }
        }
        Ok(())
    }

    fn add(&mut self, constraints: &[Constraint]) {
        self.backtrack(0, 0);
        self.engine.add(constraints);
        for constraint in constraints {
            self.models.require(constraint);
        }
        match &constraints[0] {
            // Bounds propagate one by one.
            bound @ Constraint::AtMost(..) => {
                self.natives.push(bound.clone());
                self.is_complete = false;
            }
            xor @ Constraint::Xor(..) => self.natives.push(xor.clone()),
            // Over fewer than two variables, clauses are no XOR, and are the host's to propagate.
            Constraint::Clause(lits) => {
                let is_repeated =
                    |index: usize| lits[..index].iter().any(|l| l.abs() == lits[index].abs());
                self.is_complete &= lits.len() > 1 && !(0..lits.len()).any(is_repeated);
            }
        }
    }

    fn lend(&mut self, assumptions: &[i32], max_work: u64) -> Verdict {
        let (loan, lits) = self.engine.lend(assumptions, self.loan_due, max_work);
        ensure!((0.0..=1.0).contains(&loan.share), "a share of {}", loan.share);
        self.loan_due = loan.due;
        match loan.answer {
            10 => {
                // A variable that the engine has never seen is free.
                let is_model = self.models.with(&lits).next().is_some();
                let meets_assumptions = assumptions.iter().all(|lit| lits.contains(lit));
                ensure!(is_model && meets_assumptions, "{lits:?} is no model");
            }
            20 => return self.accept(&lits, loan.id, assumptions, None),
            _ => ensure!(lits.is_empty(), "{lits:?} came without an answer"),
        }
        Ok(())
    }

    fn step(&mut self, step: &Step) -> Verdict {
        match *step {
            Step::Add(ref constraints) => self.add(constraints),
            Step::Fix(lit) if !self.trail.contains(&-lit) => {
                let unit = Constraint::Clause(vec![lit]);
                self.engine.add(std::slice::from_ref(&unit));
                self.models.require(&unit);
                self.engine.ok(c!(xorlib_engine_assign_fixed(self.engine.handle, lit)));
                self.fixed.push(lit);
                self.assign(&[lit]);
            }
            Step::NewLevel => {
                self.engine.new_level();
                self.level_starts.push(self.trail.len());
            }
            // Level 0 is only for literals that the proof knows.
            Step::Assign(ref lits) if !self.level_starts.is_empty() => self.assign(lits),
            Step::Propagate { to_fixpoint } => return self.propagate(to_fixpoint),
            Step::Backtrack { level, keep } => {
                self.backtrack(level % (self.level_starts.len() + 1), keep);
            }
            Step::Reason(choice) if !self.offers.is_empty() => {
                let (lit, _, trail) = &self.offers[choice % self.offers.len()];
                let (clause, id) = self.engine.explain(Some(*lit));
                return self.accept(&clause, id, trail, Some(*lit));
            }
            Step::Check(bits) => {
                let model: Vec<i32> =
                    (1..=self.variables).map(|v| if bits >> v & 1 == 1 { v } else { -v }).collect();
                if self.engine.check(&model) {
                    ensure!(
                        self.natives.iter().all(|xor| xor.holds(|lit| model.contains(&lit))),
                        "{model:?} passed"
                    );
                } else {
                    let (clause, id) = self.engine.explain(None);
                    self.accept(&clause, id, &model, None)?;
                }
            }
            Step::Lend { ref assumptions, loans, max_work } => {
                for _ in 0..loans {
                    self.lend(assumptions, max_work)?;
                }
            }
            Step::Fix(_) | Step::Assign(_) | Step::Reason(_) => {}
        }
        Ok(())
    }
}

fn run(setup: &Setup, steps: &[Step]) -> Verdict {
    let folder = Folder::new();
    let mut host = Host {
        engine: CEngine::certified(&folder),
        habits: setup.habits,
        variables: setup.variables,
        is_complete: setup.options.iter().all(|&(name, _)| name == "stress"),
        models: Models::all(setup.variables),
        natives: Vec::new(),
        trail: Vec::new(),
        level_starts: Vec::new(),
        fixed: Vec::new(),
        offers: Vec::new(),
        untaken: Vec::new(),
        loan_due: 0,
    };
    for &(name, value) in &setup.options {
        host.engine.set_option(name, value);
    }
    for step in steps {
        host.step(step)?;
    }
    host.engine.finish();
    folder.veripb("formula.opb", "proof").map(drop)
}

#[test]
fn propagation_is_sound_complete_and_certified() {
    drive(20, generate, run);
}
