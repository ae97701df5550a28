//! Visits the models of a problem in order, by unit propagation and backtracking alone.
//!
//! It learns nothing and needs no clause against the models that it has seen. So where propagation rarely
//! fails, a model costs far less than with a solver. Elsewhere the walk runs out of its allowance.

use super::problem::{Problem, lit_of};
use super::workshop::Workshop;
use crate::detect::Propagation;
use crate::formats::dimacs::Line;
use crate::solver::Answer;
use crate::types::{ClauseStore, Lit, Result, Value};

/// A step reads one literal or one value. So many of them take about as long as a unit of counted work.
const STEPS_PER_WORK: u64 = 4;

const STEPS_PER_POLL: u64 = 1 << 16;

/// A problem in the form that a walk needs.
pub struct Terrain {
    clauses: ClauseStore,
    /// XORs, bounds and empty clauses, which are tested only once all variables have a value.
    others: Problem,
    /// The variables in the order of deciding, each as its negative literal. The counted ones come first.
    order: Vec<Lit>,
    counted: usize,
    /// One more than the largest variable.
    end: usize,
}

impl Terrain {
    pub fn new(problem: &Problem, counted: &[i32]) -> Self {
        let mut clauses = ClauseStore::default();
        let mut others = Problem::default();
        for line in problem.lines() {
            if let Line::Clause(literals @ [_, ..]) = line {
                let mut clause = Vec::from_iter(literals.iter().copied().map(lit_of));
                clause.sort_unstable();
                clause.dedup();
                clauses.push(&clause);
            } else {
                others.push(line);
            }
        }
        // A counted variable comes up twice, but has a value by the second time.
        let variables = [counted, &problem.variables()].concat();
        let end = variables.iter().max().map_or(0, |&largest| largest as usize) + 1;
        let order = variables.into_iter().map(|variable| lit_of(-variable)).collect();
        Self { clauses, others, order, counted: counted.len(), end }
    }
}

/// A variable that was made false, and has yet to be made true.
struct Decision {
    /// Its place in the order.
    place: usize,
    /// The length of the trail before it.
    trail: usize,
}

pub struct Walk<'a> {
    terrain: &'a Terrain,
    /// `None` if the unit clauses refute the problem.
    propagation: Option<Propagation<'a>>,
    decisions: Vec<Decision>,
    has_started: bool,
    steps: u64,
    max_steps: u64,
}

impl<'a> Walk<'a> {
    pub fn new(terrain: &'a Terrain, max_steps: u64, workshop: &Workshop) -> Result<Self> {
        let stop = &mut || workshop.should_stop();
        let propagation = Propagation::new(&terrain.clauses, terrain.end, |_| true, stop)?;
        Ok(Self {
            terrain,
            propagation,
            decisions: Vec::new(),
            has_started: false,
            steps: 0,
            max_steps,
        })
    }

    /// The value of a variable in the model that was just found.
    pub fn is_true(&self, variable: i32) -> bool {
        self.propagation.as_ref().is_some_and(|state| state.value(lit_of(variable)) == Value::True)
    }

    /// Goes to a model that differs from all earlier ones on the counted variables. The answer is unknown
    /// once the steps have run out. After any answer but a model, the walk is over.
    pub fn find_next(&mut self, workshop: &mut Workshop) -> Result<Answer> {
        let before = self.steps;
        let answer = self.search(workshop)?;
        workshop.statistics.work += (self.steps - before) / STEPS_PER_WORK;
        Ok(answer)
    }

    fn search(&mut self, workshop: &Workshop) -> Result<Answer> {
        let Terrain { order, counted, others, .. } = self.terrain;
        let Some(state) = &mut self.propagation else { return Ok(Answer::Unsat) };
        // Other values of the uncounted variables would only give the last model again.
        self.decisions.truncate(self.decisions.partition_point(|open| open.place < *counted));
        let mut must_backtrack = self.has_started;
        self.has_started = true;
        let mut place = 0;
        let mut next_poll = self.steps.next_multiple_of(STEPS_PER_POLL);
        while self.steps < self.max_steps {
            if self.steps >= next_poll {
                workshop.poll()?;
                next_poll = self.steps + STEPS_PER_POLL;
            }
            self.steps += 1;
            let lit = if must_backtrack {
                let Some(decision) = self.decisions.pop() else { return Ok(Answer::Unsat) };
                state.undo(decision.trail);
                place = decision.place;
                !order[place]
            } else if place == order.len() {
                self.steps += others.literal_count() as u64;
                if others.is_satisfied(|literal| state.value(lit_of(literal)) == Value::True) {
                    // The caller goes on to read the model.
                    self.steps += *counted as u64;
                    return Ok(Answer::Sat);
                }
                must_backtrack = true;
                continue;
            } else if state.is_assigned(order[place].var()) {
                place += 1;
                continue;
            } else {
                self.decisions.push(Decision { place, trail: state.trail.len() });
                order[place]
            };
            let start = state.trail.len();
            must_backtrack = !state.assume([lit]);
            for &assigned in &state.trail[start..] {
                self.steps += state.clauses_with(!assigned).len() as u64;
            }
        }
        Ok(Answer::Unknown)
    }
}
