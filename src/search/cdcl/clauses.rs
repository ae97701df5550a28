//! The clause database: literals in one arena, and two watches for each clause.

use crate::proof::ConstraintId;
use crate::types::Lit;

/// Where a clause starts in the arena.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ClauseRef(pub u32);

/// A clause starts with its size, where the last search for a watch ended, and its index in `infos`.
pub const SIZE: usize = 0;
pub const CURSOR: usize = 1;
const INFO: usize = 2;
pub const HEADER: usize = 3;

/// Clauses of at most this glue outlive one more reduction after each use.
const USEFUL_GLUE: u32 = 6;

#[derive(Clone, Copy)]
pub struct Watch {
    /// Another literal of the clause; if it is true, the clause need not be read.
    pub blocker: Lit,
    /// Twice the clause's start, plus 1 if it is binary.
    tagged: u32,
}

impl Watch {
    #[inline(always)]
    pub fn clause(self) -> ClauseRef {
        ClauseRef(self.tagged >> 1)
    }

    #[inline(always)]
    pub fn is_binary(self) -> bool {
        self.tagged & 1 == 1
    }
}

#[derive(Clone, Copy)]
pub struct Info {
    pub id: ConstraintId,
    pub start: ClauseRef,
    /// The decision levels in a learned clause; 0 for an input clause.
    pub glue: u32,
    /// Reductions that it survives without being used again.
    pub grace: u8,
    pub is_garbage: bool,
}

#[derive(Default)]
pub struct Clauses {
    /// Header words are stored as `Lit` too.
    pub arena: Vec<Lit>,
    pub infos: Vec<Info>,
    /// For each literal, the clauses to visit when it becomes false.
    pub watches: Vec<Vec<Watch>>,
}

impl Clauses {
    pub fn add(&mut self, lits: &[Lit], glue: u32, id: ConstraintId) -> ClauseRef {
        assert!(self.arena.len() < 1 << 31, "the clause arena is full");
        let start = ClauseRef(self.arena.len() as u32);
        self.arena.extend([lits.len() as u32, 0, self.infos.len() as u32].map(Lit));
        self.arena.extend_from_slice(lits);
        self.infos.push(Info { id, start, glue, grace: 0, is_garbage: false });
        self.watch(start);
        start
    }

    fn watch(&mut self, clause: ClauseRef) {
        let lits = self.lits(clause);
        let first = lits[0];
        let second = lits[1];
        let tagged = clause.0 << 1 | u32::from(lits.len() == 2);
        self.watches[first.index()].push(Watch { blocker: second, tagged });
        self.watches[second.index()].push(Watch { blocker: first, tagged });
    }

    #[inline(always)]
    pub fn lits(&self, clause: ClauseRef) -> &[Lit] {
        let start = clause.0 as usize;
        &self.arena[start + HEADER..][..self.arena[start + SIZE].index()]
    }

    #[inline(always)]
    pub fn info(&mut self, clause: ClauseRef) -> &mut Info {
        &mut self.infos[self.arena[clause.0 as usize + INFO].index()]
    }

    #[inline]
    pub fn note_use(&mut self, clause: ClauseRef) {
        let info = self.info(clause);
        info.grace = 1 + u8::from(info.glue <= USEFUL_GLUE);
    }

    /// Removes the garbage and closes the gaps. For each clause that stays, it calls `moved` with the
    /// two watched literals, the old start and the new start.
    pub fn collect(&mut self, mut moved: impl FnMut([Lit; 2], ClauseRef, ClauseRef)) {
        self.infos.retain(|info| !info.is_garbage);
        let mut end = 0;
        for (index, info) in self.infos.iter_mut().enumerate() {
            let start = info.start.0 as usize;
            let words = HEADER + self.arena[start + SIZE].index();
            self.arena.copy_within(start..start + words, end);
            self.arena[end + INFO] = Lit(index as u32);
            let new = ClauseRef(end as u32);
            moved([self.arena[end + HEADER], self.arena[end + HEADER + 1]], info.start, new);
            info.start = new;
            end += words;
        }
        self.arena.truncate(end);
        for list in &mut self.watches {
            list.clear();
        }
        // Binary clauses go first in each list: they are the cheapest, and the best reasons.
        for binary in [true, false] {
            for index in 0..self.infos.len() {
                let clause = self.infos[index].start;
                if (self.lits(clause).len() == 2) == binary {
                    self.watch(clause);
                }
            }
        }
    }
}
