//! Conflict analysis. A conflict is resolved back to its first unique implication point, and the
//! clause is then minimised: literals that the others imply are dropped.

use super::graph::{Graph, Source};
use super::order::Order;
use super::trail::Reason;
use crate::engine::LONG_ROW;
use crate::types::{Lit, Var};

const MAX_MINIMIZE_DEPTH: u32 = 200;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Mark {
    #[default]
    None,
    /// In the learned clause, resolved away, or implied by its literals.
    Seen,
    /// Not implied by the literals of the learned clause.
    Needed,
}

/// What the learned clause has from one decision level.
#[derive(Clone, Copy, Default)]
struct LevelUse {
    stamp: u64,
    earliest: u32,
}

#[derive(Default)]
pub struct Analysis {
    marks: Vec<Mark>,
    marked: Vec<Var>,
    /// The asserting literal, then one of the highest level among the rest.
    pub learned: Vec<Lit>,
    /// The reasons being read, innermost last.
    stack: Vec<Lit>,
    levels: Vec<LevelUse>,
    stamp: u64,
    /// How many conflicts needed a reason from the engine that is too long for any encoding of the
    /// XORs in clauses to give it. The schedule judges by this whether elimination pays.
    pub conflicts_with_long_reasons: u64,
    /// Whether the current conflict has needed such a reason.
    has_long_reason: bool,
}

impl Analysis {
    pub fn grow(&mut self, variables: usize) {
        self.marks.resize(variables, Mark::None);
    }

    #[inline(always)]
    fn mark(&mut self, var: Var, mark: Mark) {
        self.marks[var.index()] = mark;
        self.marked.push(var);
    }

    fn clear_marks(&mut self) {
        for var in self.marked.drain(..) {
            self.marks[var.index()] = Mark::None;
        }
    }

    /// Fills `learned`, and returns its glue and the level to go back to.
    pub fn analyze(
        &mut self,
        graph: &mut Graph,
        order: &mut Order,
        conflict: Source,
    ) -> (u32, u32) {
        let level = graph.trail.level();
        self.levels.resize(self.levels.len().max(level as usize + 1), LevelUse::default());
        self.learned.clear();
        self.learned.push(Lit::default());
        // The marked literals of the conflict level that have yet to be resolved away.
        let mut open = 0;
        let mut position = graph.trail.lits.len();
        let mut source = conflict;
        let mut implied = None;
        loop {
            open += self.resolve(graph, source, implied);
            let lit = loop {
                position -= 1;
                let lit = graph.trail.lits[position];
                if self.marks[lit.var().index()] == Mark::Seen {
                    break lit;
                }
            };
            open -= 1;
            if open == 0 {
                self.learned[0] = !lit;
                break;
            }
            source = graph.source_of(lit);
            implied = Some(lit.var());
        }
        for &var in &self.marked {
            order.bump(var);
        }
        graph.ticks += self.marked.len() as u64;
        self.conflicts_with_long_reasons += u64::from(self.has_long_reason);
        self.has_long_reason = false;
        let glue = self.minimize(graph);
        self.clear_marks();

        let learned = &mut self.learned;
        let level_at = |index: usize| graph.trail.origin(learned[index].var()).level;
        let Some(highest) = (1..learned.len()).max_by_key(|&index| level_at(index)) else {
            return (glue, 0);
        };
        let jump = level_at(highest);
        learned.swap(1, highest);
        (glue, jump)
    }

    /// Marks the literals of `source`, and returns how many new ones are of the conflict level.
    #[inline(always)]
    fn resolve(&mut self, graph: &mut Graph, source: Source, implied: Option<Var>) -> u32 {
        if let Source::Clause(clause) = source {
            graph.clauses.note_use(clause);
        }
        let Self { marks, marked, learned, stack, .. } = self;
        let lits = match source {
            Source::Clause(clause) => graph.clauses.lits(clause),
            Source::Engine(cause) => {
                stack.clear();
                graph.engine.explain(cause, implied, stack);
                self.has_long_reason |= stack.len() + 1 >= LONG_ROW;
                stack
            }
        };
        graph.ticks += 1 + lits.len() as u64 / 4;
        let level = graph.trail.level();
        let mut opened = 0;
        for &lit in lits {
            let var = lit.var();
            if marks[var.index()] == Mark::None && graph.trail.origin(var).level > 0 {
                marks[var.index()] = Mark::Seen;
                marked.push(var);
                if graph.trail.origin(var).level == level {
                    opened += 1;
                } else {
                    learned.push(lit);
                }
            }
        }
        opened
    }

    /// Drops the literals that the others imply, and returns the glue.
    fn minimize(&mut self, graph: &mut Graph) -> u32 {
        self.stamp += 1;
        let Self { learned, levels, stamp, stack, .. } = self;
        stack.clear();
        let mut glue = 1;
        for lit in &learned[1..] {
            let origin = graph.trail.origin(lit.var());
            let used = &mut levels[origin.level as usize];
            if used.stamp != *stamp {
                *used = LevelUse { stamp: *stamp, earliest: u32::MAX };
                glue += 1;
            }
            used.earliest = used.earliest.min(origin.position);
        }
        let mut kept = 1;
        for index in 1..self.learned.len() {
            let lit = self.learned[index];
            if !self.is_implied(graph, lit, 0) {
                self.learned[kept] = lit;
                kept += 1;
            }
        }
        self.learned.truncate(kept);
        glue
    }

    /// Whether the false literal `lit` follows from the other literals of the learned clause.
    fn is_implied(&mut self, graph: &mut Graph, lit: Lit, depth: u32) -> bool {
        let origin = graph.trail.origin(lit.var());
        let used = self.levels[origin.level as usize];
        // A literal can only be implied if the learned clause has an earlier one of the same level.
        if used.stamp != self.stamp
            || origin.position <= used.earliest
            || origin.reason == Reason::NONE
            || depth > MAX_MINIMIZE_DEPTH
        {
            return false;
        }
        let start = self.stack.len();
        graph.premises(!lit, &mut self.stack);
        graph.ticks += 2;
        let mut is_implied = true;
        for index in start..self.stack.len() {
            let other = self.stack[index];
            is_implied = match self.marks[other.var().index()] {
                Mark::Seen => true,
                Mark::Needed => false,
                Mark::None if other == !lit || graph.trail.origin(other.var()).level == 0 => true,
                Mark::None => {
                    let follows = self.is_implied(graph, other, depth + 1);
                    self.mark(other.var(), if follows { Mark::Seen } else { Mark::Needed });
                    follows
                }
            };
            if !is_implied {
                break;
            }
        }
        self.stack.truncate(start);
        is_implied
    }

    /// The assumptions that make the assumption `lit` false, and `lit` itself.
    pub fn failed_assumptions(&mut self, graph: &Graph, lit: Lit) -> Vec<Lit> {
        let mut failed = vec![lit];
        let mut pending = vec![lit];
        while let Some(false_lit) = pending.pop() {
            let var = false_lit.var();
            let origin = graph.trail.origin(var);
            if origin.level == 0 || self.marks[var.index()] == Mark::Seen {
                continue;
            }
            self.mark(var, Mark::Seen);
            if origin.reason == Reason::NONE {
                failed.push(!false_lit);
                continue;
            }
            graph.premises(!false_lit, &mut pending);
        }
        self.clear_marks();
        failed
    }
}
