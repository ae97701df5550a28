//! What each column costs, in numbers that are small enough to search with.
//!
//! The bound's weights are divided by their common divisor, or by more if they are large, and rounded down.
//! That can only let more sets of columns fit, and those are rejected later by the bound itself.

use crate::types::{Term, common_divisor};

/// With unequal costs the room is at most this, so that the search on violated rows can count fractions of it
/// in 32 bits.
const MAX_ROOM: u64 = 1 << 16;

#[derive(Clone)]
pub struct Budget {
    /// By column. None is more than one above the room.
    pub costs: Vec<u32>,
    /// What the set columns may cost together.
    pub room: u32,
    /// The weight that one unit of cost stands for.
    pub divisor: u64,
    pub least_cost: u32,
    /// Every column costs 1, so the room is a number of columns.
    pub is_uniform: bool,
}

impl Budget {
    /// `columns` must weigh more than `room` together.
    pub fn new(columns: &[Term], room: u64) -> Self {
        let mut divisor = common_divisor(columns);
        if columns.iter().any(|&(_, weight)| weight != divisor) && room / divisor > MAX_ROOM {
            divisor = room.div_ceil(MAX_ROOM);
        }
        let room = room / divisor;
        let cost = |&(_, weight): &Term| (weight / divisor).min(room + 1) as u32;
        let costs = Vec::from_iter(columns.iter().map(cost));
        Self {
            room: room as u32,
            divisor,
            least_cost: costs.iter().copied().min().unwrap_or(1),
            is_uniform: costs.iter().all(|&cost| cost == 1),
            costs,
        }
    }

    /// No more columns than this can be set.
    #[inline(always)]
    pub fn max_set(&self) -> usize {
        self.count_within(self.room)
    }

    /// No more columns than this cost at most `room`.
    #[inline(always)]
    pub fn count_within(&self, room: u32) -> usize {
        let count = room.checked_div(self.least_cost);
        count.map_or(self.costs.len(), |count| self.costs.len().min(count as usize))
    }

    #[inline(always)]
    pub fn cost(&self, set: &[u32]) -> u64 {
        set.iter().map(|&column| u64::from(self.costs[column as usize])).sum()
    }

    #[inline(always)]
    pub fn fits(&self, set: &[u32]) -> bool {
        self.cost(set) <= self.room.into()
    }
}
