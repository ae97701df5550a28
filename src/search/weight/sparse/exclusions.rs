//! Why each excluded column is false, in the proof. The inequality of an open node is an exclusion too, of
//! the columns that cost too much, but is cited by its place.
//!
//! Invariant: once the premises and the columns that are set now are true, an exclusion propagates that its
//! column is false, provided that the earlier exclusions which it needs have done so for theirs.

use crate::proof::{ConstraintId, Proof};

const NOWHERE: u32 = u32::MAX;

struct Exclusion {
    column: Option<u32>,
    /// `NONE` if what it needs excludes the column already.
    id: ConstraintId,
    /// Whether `id` is deleted with it.
    is_owner: bool,
    is_cited: bool,
    /// Its range in `needs`.
    needs: std::ops::Range<usize>,
}

#[derive(Default)]
pub struct Exclusions {
    stack: Vec<Exclusion>,
    /// By column: its place in the stack.
    places: Vec<u32>,
    /// The places that each exclusion needs, end to end.
    needs: Vec<u32>,
    /// The places that the current node rests on.
    cited: Vec<u32>,
}

impl Exclusions {
    pub fn new(columns: usize) -> Self {
        Self { places: vec![NOWHERE; columns], ..Self::default() }
    }

    /// Cites the exclusions among `columns`. A column that is set or free has none.
    pub fn cite(&mut self, columns: impl Iterator<Item = u32>) {
        for column in columns {
            self.cite_place(self.places[column as usize]);
        }
    }

    #[inline]
    pub fn cite_place(&mut self, place: u32) {
        if place != NOWHERE && !std::mem::replace(&mut self.stack[place as usize].is_cited, true) {
            self.cited.push(place);
        }
    }

    /// Appends the cited exclusions and all that they need to `hints`, in an order in which they propagate.
    pub fn take_cited(&mut self, hints: &mut Vec<ConstraintId>) {
        let mut next = 0;
        while let Some(&place) = self.cited.get(next) {
            for need in self.stack[place as usize].needs.clone() {
                self.cite_place(self.needs[need]);
            }
            next += 1;
        }
        self.cited.sort_unstable();
        for place in self.cited.drain(..) {
            let exclusion = &mut self.stack[place as usize];
            exclusion.is_cited = false;
            if exclusion.id != ConstraintId::NONE {
                hints.push(exclusion.id);
            }
        }
    }

    /// Excludes `column` by `id`, which needs the exclusions that are cited and not taken. Returns its place.
    pub fn push(&mut self, column: Option<u32>, id: ConstraintId, is_owner: bool) -> u32 {
        let start = self.needs.len();
        for place in self.cited.drain(..) {
            self.stack[place as usize].is_cited = false;
            self.needs.push(place);
        }
        let place = self.stack.len() as u32;
        if let Some(column) = column {
            self.places[column as usize] = place;
        }
        let needs = start..self.needs.len();
        self.stack.push(Exclusion { column, id, is_owner, is_cited: false, needs });
        place
    }

    /// Takes back the last `count` exclusions, and appends what they own to `spent`.
    pub fn pop(&mut self, count: usize, spent: &mut Vec<ConstraintId>) {
        for exclusion in self.stack.drain(self.stack.len() - count..) {
            if let Some(column) = exclusion.column {
                self.places[column as usize] = NOWHERE;
            }
            self.needs.truncate(exclusion.needs.start);
            if exclusion.is_owner {
                spent.push(exclusion.id);
            }
        }
    }

    pub fn clear(&mut self, spent: &mut Vec<ConstraintId>) {
        self.pop(self.stack.len(), spent);
    }

    /// Deletes `id` as soon as no exclusion has it.
    pub fn dispose_of(&mut self, id: ConstraintId, proof: &mut Proof) {
        match self.stack.iter_mut().find(|exclusion| exclusion.id == id) {
            Some(oldest) => oldest.is_owner = true,
            None => proof.delete(id),
        }
    }
}
