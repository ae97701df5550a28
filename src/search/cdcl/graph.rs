//! The implication graph: the trail, and the clauses and XORs that extend it by propagation.

use super::clauses::{CURSOR, ClauseRef, Clauses, HEADER, SIZE, Watch};
use super::trail::{Reason, Trail};
use crate::engine::{Cause, Propagator, Settings};
use crate::types::{Lit, Value, Var};

/// The constraint behind a conflict or an implied literal.
#[derive(Clone, Copy)]
pub enum Source {
    Clause(ClauseRef),
    Engine(Cause),
}

pub struct Graph {
    pub trail: Trail,
    pub clauses: Clauses,
    pub engine: Propagator,
    /// The engine's work at which it pauses, so that the terminate callback can be polled.
    pub engine_pause: u64,
    /// Roughly the cache lines touched outside the engine.
    pub ticks: u64,
    /// How much of the trail the clauses and the engine have seen.
    clause_head: usize,
    engine_head: usize,
}

impl Graph {
    pub fn new(settings: Settings) -> Self {
        Self {
            trail: Trail::default(),
            clauses: Clauses::default(),
            engine: Propagator::new(settings),
            engine_pause: 0,
            ticks: 0,
            clause_head: 0,
            engine_head: 0,
        }
    }

    pub fn grow(&mut self, variables: usize) {
        self.trail.grow(variables);
        self.clauses.watches.resize_with(2 * variables, Vec::new);
    }

    /// The clause or row that implied `lit`.
    #[inline(always)]
    pub fn source_of(&self, lit: Lit) -> Source {
        match self.trail.origin(lit.var()).reason.clause() {
            Some(clause) => Source::Clause(clause),
            None => Source::Engine(self.engine.cause_of_offer(lit).expect("the engine implied it")),
        }
    }

    /// Appends the false literals that implied `lit`, and perhaps `lit` itself.
    #[inline(always)]
    pub fn premises(&self, lit: Lit, out: &mut Vec<Lit>) {
        match self.source_of(lit) {
            Source::Clause(clause) => out.extend_from_slice(self.clauses.lits(clause)),
            Source::Engine(cause) => self.engine.false_literals(cause, Some(lit.var()), out),
        }
    }

    /// `level` must be below the current one. Passes each variable that it frees to `unassigned`.
    #[inline]
    pub fn backtrack(&mut self, level: u32, mut unassigned: impl FnMut(Var)) {
        let start = self.trail.level_starts[level as usize];
        self.trail.level_starts.truncate(level as usize);
        for lit in self.trail.lits.drain(start..) {
            self.trail.values[lit.index()] = Value::Unassigned;
            self.trail.values[(!lit).index()] = Value::Unassigned;
            unassigned(lit.var());
        }
        self.clause_head = start;
        self.engine_head = start;
        self.engine.backtrack(level as usize);
    }

    /// Clauses go first: their reasons are short, and cost nothing in the proof. The engine may
    /// pause before it is done, when it is time to poll.
    pub fn propagate(&mut self) -> Option<Source> {
        loop {
            while let Some(&lit) = self.trail.lits.get(self.clause_head) {
                self.clause_head += 1;
                if let Some(clause) = self.visit_watches(!lit) {
                    return Some(Source::Clause(clause));
                }
            }
            self.report_to_engine();
            let mut offer = self.engine.next_offer_until(self.engine_pause);
            if offer.is_none() {
                return self.engine.conflict().map(Source::Engine);
            }
            while let Some(lit) = offer {
                self.trail.assign(lit, Reason::ENGINE);
                offer = self.engine.ready_offer();
            }
        }
    }

    /// Tells the engine of the new literals whose variables it observes. At level 0 it is told of all,
    /// since an XOR that is added later may have any variable.
    pub fn report_to_engine(&mut self) {
        let is_root = self.trail.level() == 0;
        for &lit in &self.trail.lits[self.engine_head..] {
            if is_root || self.engine.is_observed(lit.var()) {
                self.engine.assign(lit);
            }
        }
        self.engine_head = self.trail.lits.len();
    }

    #[inline(always)]
    fn visit_watches(&mut self, false_lit: Lit) -> Option<ClauseRef> {
        let mut list = std::mem::take(&mut self.clauses.watches[false_lit.index()]);
        let trail = &mut self.trail;
        let arena = &mut self.clauses.arena[..];
        let watches = &mut list[..];
        let mut read = 0;
        let mut kept = 0;
        let mut conflict = None;
        let mut ticks = 1 + watches.len() as u64 / 8;
        while let Some(&watch) = watches.get(read) {
            read += 1;
            watches[kept] = watch;
            kept += 1;
            let blocker_value = trail.value(watch.blocker);
            if blocker_value == Value::True {
                continue;
            }
            let mut other = watch.blocker;
            let mut other_value = blocker_value;
            if !watch.is_binary() {
                ticks += 1;
                let (header, rest) = arena[watch.clause().0 as usize..].split_at_mut(HEADER);
                let (watched, unwatched) = rest[..header[SIZE].index()].split_at_mut(2);
                other = Lit(watched[0].0 ^ watched[1].0 ^ false_lit.0);
                other_value = trail.value(other);
                if other_value == Value::True {
                    watches[kept - 1].blocker = other;
                    continue;
                }
                if let Some(found) =
                    find_unfalsified(unwatched, header[CURSOR].index(), &trail.values)
                {
                    header[CURSOR] = Lit(found as u32);
                    let replacement = unwatched[found];
                    if trail.value(replacement) == Value::True {
                        watches[kept - 1].blocker = replacement;
                    } else {
                        watched[0] = other;
                        watched[1] = replacement;
                        unwatched[found] = false_lit;
                        let mut moved: Watch = watch;
                        moved.blocker = other;
                        self.clauses.watches[replacement.index()].push(moved);
                        kept -= 1;
                    }
                    continue;
                }
            }
            if other_value == Value::False {
                conflict = Some(watch.clause());
                break;
            }
            trail.assign(other, watch.clause().into());
        }
        list.drain(kept..read);
        self.clauses.watches[false_lit.index()] = list;
        self.ticks += ticks;
        conflict
    }
}

/// Searches from `cursor` and wraps around, which keeps long clauses linear (Gent).
#[inline(always)]
fn find_unfalsified(lits: &[Lit], cursor: usize, values: &[Value]) -> Option<usize> {
    let is_free = |lit: &Lit| values[lit.index()] != Value::False;
    let (before, after) = lits.split_at(cursor);
    after.iter().position(is_free).map(|at| cursor + at).or_else(|| before.iter().position(is_free))
}
