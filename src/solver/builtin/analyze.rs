//! Conflict analysis: the first unique implication point, minimised.

use super::Builtin;
use super::propagate::Conflict;
use super::trail::Reason;
use crate::types::{Lit, Var};

const MAX_MINIMIZE_DEPTH: u32 = 200;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Mark {
    #[default]
    None,
    /// In the learned clause, resolved away, or implied by its literals.
    Seen,
    /// Not implied by the literals of the learned clause.
    Needed,
}

/// What the learned clause has from one decision level.
#[derive(Clone, Copy, Default)]
pub struct LevelUse {
    stamp: u64,
    earliest: u32,
}

#[derive(Default)]
pub struct Analysis {
    pub marks: Vec<Mark>,
    pub marked: Vec<Var>,
    /// The asserting literal, then one of the highest level among the rest.
    pub learned: Vec<Lit>,
    /// The reasons being read, innermost last.
    pub stack: Vec<Lit>,
    pub levels: Vec<LevelUse>,
    stamp: u64,
}

impl Analysis {
    #[inline(always)]
    pub fn mark(&mut self, var: Var, mark: Mark) {
        self.marks[var.index()] = mark;
        self.marked.push(var);
    }

    pub fn clear_marks(&mut self) {
        self.marked.drain(..).for_each(|var| self.marks[var.index()] = Mark::None);
    }
}

impl Builtin {
    /// Fills `analysis.learned`, and returns its glue and the level to go back to.
    pub(super) fn analyze(&mut self, conflict: Conflict) -> (u32, u32) {
        let level = self.trail.level();
        self.analysis
            .levels
            .resize(self.analysis.levels.len().max(level as usize + 1), LevelUse::default());
        self.analysis.learned.clear();
        self.analysis.learned.push(Lit::default());
        let (mut open, mut position) = (0, self.trail.lits.len());
        let (mut source, mut implied) = (conflict, None);
        loop {
            open += self.resolve(source, implied);
            let lit = loop {
                position -= 1;
                let lit = self.trail.lits[position];
                if self.analysis.marks[lit.var().index()] == Mark::Seen {
                    break lit;
                }
            };
            open -= 1;
            if open == 0 {
                self.analysis.learned[0] = !lit;
                break;
            }
            (source, implied) = (self.reason_of(lit), Some(lit.var()));
        }
        self.analysis.marked.iter().for_each(|&var| self.order.bump(var));
        self.ticks += self.analysis.marked.len() as u64;
        let glue = self.minimize();
        self.analysis.clear_marks();

        let learned = &mut self.analysis.learned;
        let level_at = |index: usize| self.trail.origin(learned[index].var()).level;
        let Some(highest) = (1..learned.len()).max_by_key(|&index| level_at(index)) else {
            return (glue, 0);
        };
        let jump = level_at(highest);
        learned.swap(1, highest);
        (glue, jump)
    }

    /// The clause or row that implied `lit`.
    #[inline(always)]
    pub(super) fn reason_of(&self, lit: Lit) -> Conflict {
        match self.trail.origin(lit.var()).reason.clause() {
            Some(clause) => Conflict::Clause(clause),
            None => Conflict::Xor(self.engine.cause_of_offer(lit).expect("the engine implied it")),
        }
    }

    /// Marks the literals of `source`, and returns how many new ones are of the conflict level.
    #[inline(always)]
    fn resolve(&mut self, source: Conflict, implied: Option<Var>) -> u32 {
        if let Conflict::Clause(clause) = source {
            self.note_use(clause);
        }
        let Analysis { marks, marked, learned, stack, .. } = &mut self.analysis;
        let lits = match source {
            Conflict::Clause(clause) => self.clauses.lits(clause),
            Conflict::Xor(cause) => {
                stack.clear();
                self.engine.explain(cause, implied, stack);
                stack
            }
        };
        self.ticks += 1 + lits.len() as u64 / 4;
        let (level, mut opened) = (self.trail.level(), 0);
        for &lit in lits {
            let var = lit.var();
            if marks[var.index()] == Mark::None && self.trail.origin(var).level > 0 {
                marks[var.index()] = Mark::Seen;
                marked.push(var);
                if self.trail.origin(var).level == level {
                    opened += 1;
                } else {
                    learned.push(lit);
                }
            }
        }
        opened
    }

    /// Drops the literals that the others imply, and returns the glue.
    fn minimize(&mut self) -> u32 {
        self.analysis.stamp += 1;
        let Analysis { learned, levels, stamp, stack, .. } = &mut self.analysis;
        stack.clear();
        let mut glue = 1;
        for lit in &learned[1..] {
            let origin = self.trail.origin(lit.var());
            let used = &mut levels[origin.level as usize];
            if used.stamp != *stamp {
                *used = LevelUse { stamp: *stamp, earliest: u32::MAX };
                glue += 1;
            }
            used.earliest = used.earliest.min(origin.position);
        }
        let mut kept = 1;
        for index in 1..self.analysis.learned.len() {
            let lit = self.analysis.learned[index];
            if !self.is_implied(lit, 0) {
                self.analysis.learned[kept] = lit;
                kept += 1;
            }
        }
        self.analysis.learned.truncate(kept);
        glue
    }

    /// Whether the false literal `lit` follows from the other literals of the learned clause.
    fn is_implied(&mut self, lit: Lit, depth: u32) -> bool {
        let origin = self.trail.origin(lit.var());
        let used = self.analysis.levels[origin.level as usize];
        // An implied literal needs an earlier one of its own level.
        if used.stamp != self.analysis.stamp
            || origin.position <= used.earliest
            || origin.reason == Reason::NONE
            || depth > MAX_MINIMIZE_DEPTH
        {
            return false;
        }
        let start = self.analysis.stack.len();
        match self.reason_of(!lit) {
            Conflict::Clause(clause) => {
                self.analysis.stack.extend_from_slice(self.clauses.lits(clause))
            }
            Conflict::Xor(cause) => {
                self.engine.false_literals(cause, Some(lit.var()), &mut self.analysis.stack)
            }
        }
        self.ticks += 2;
        let is_implied = (start..self.analysis.stack.len()).all(|index| {
            let other = self.analysis.stack[index];
            match self.analysis.marks[other.var().index()] {
                Mark::Seen => true,
                Mark::Needed => false,
                Mark::None if other == !lit || self.trail.origin(other.var()).level == 0 => true,
                Mark::None => {
                    let is_implied = self.is_implied(other, depth + 1);
                    self.analysis
                        .mark(other.var(), if is_implied { Mark::Seen } else { Mark::Needed });
                    is_implied
                }
            }
        });
        self.analysis.stack.truncate(start);
        is_implied
    }

    /// The assumptions that make the assumption `lit` false, and `lit` itself.
    pub(super) fn failed_assumptions(&mut self, lit: Lit) -> Vec<Lit> {
        let mut failed = vec![lit];
        let mut pending = vec![lit];
        while let Some(false_lit) = pending.pop() {
            let (var, origin) = (false_lit.var(), self.trail.origin(false_lit.var()));
            if origin.level == 0 || self.analysis.marks[var.index()] == Mark::Seen {
                continue;
            }
            self.analysis.mark(var, Mark::Seen);
            if origin.reason == Reason::NONE {
                failed.push(!false_lit);
                continue;
            }
            match self.reason_of(!false_lit) {
                Conflict::Clause(clause) => pending.extend_from_slice(self.clauses.lits(clause)),
                Conflict::Xor(cause) => self.engine.false_literals(cause, Some(var), &mut pending),
            }
        }
        self.analysis.clear_marks();
        failed
    }
}
