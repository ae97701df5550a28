//! The inequalities that open nodes have derived, and what they propagate further down.
//!
//! Such an inequality gives each column that was free a *cost*: its own, less the weight that it mends. The costs
//! of the columns that are set from then on add up to at most the slack. So the checker finds a column false
//! once it costs more than is left. That closes many of the nodes below, which then need no sum of their own.

use super::state::State;

/// What the newest inequality says at the current node.
#[derive(Clone, Copy)]
pub struct Budget {
    /// Its place among the exclusions.
    pub place: u32,
    /// The slack that is left, and what was left before the last column was set.
    pub now: i64,
    pub before: i64,
}

struct Inequality {
    place: u32,
    /// How many columns were set at its node.
    depth: usize,
    slack: i64,
    /// Where its rows start in `rows`.
    start: usize,
}

#[derive(Default)]
pub struct Costs {
    stack: Vec<Inequality>,
    /// The rows of the inequalities with their weights, end to end.
    rows: Vec<(u32, u32)>,
    /// By column, in the newest inequality.
    costs: Vec<i32>,
}

impl Costs {
    pub fn new(costs: &[u32], scale: u32) -> Self {
        Self { costs: costs.iter().map(|cost| (cost * scale) as i32).collect(), ..Self::default() }
    }

    /// Takes the weights of the newest inequality off the costs, or with `sign` -1 puts them back.
    fn charge(&mut self, state: &State, sign: i32) {
        let Some(newest) = self.stack.last() else { return };
        for &(row, weight) in &self.rows[newest.start..] {
            for &column in state.columns(row) {
                self.costs[column as usize] -= sign * weight as i32;
            }
        }
    }

    /// Adds the inequality of the current node, which has `rows` with their weights.
    pub fn push(&mut self, place: u32, rows: &[(u32, u32)], state: &State) {
        self.charge(state, -1);
        let weight: i64 = rows.iter().map(|&(_, weight)| i64::from(weight)).sum();
        let slack = state.scaled_room() as i64 - weight;
        self.stack.push(Inequality {
            place,
            depth: state.set().len(),
            slack,
            start: self.rows.len(),
        });
        self.rows.extend(rows);
        self.charge(state, 1);
    }

    /// Takes back the inequality of the current node. Returns whether it had one.
    pub fn pop(&mut self, state: &State) -> bool {
        let newest = self.stack.last().filter(|newest| newest.depth == state.set().len());
        let Some(&Inequality { start, .. }) = newest else { return false };
        self.charge(state, -1);
        self.stack.pop();
        self.rows.truncate(start);
        self.charge(state, 1);
        true
    }

    pub fn budget(&self, state: &State) -> Option<Budget> {
        let newest = self.stack.last()?;
        let mut budget = Budget { place: newest.place, now: newest.slack, before: newest.slack };
        for &column in &state.set()[newest.depth..] {
            budget.before = budget.now;
            budget.now -= self.of(column);
        }
        Some(budget)
    }

    #[inline]
    pub fn of(&self, column: u32) -> i64 {
        self.costs[column as usize].into()
    }

    /// The violated row whose cheapest free column costs the most, and that cost.
    pub fn dearest_row(&self, state: &State) -> Option<(u32, i64)> {
        let cheapest = |row: u32| {
            let cost =
                |&column: &u32| if state.is_free(column) { self.of(column) } else { i64::MAX };
            state.columns(row).iter().map(cost).min().unwrap_or(i64::MAX)
        };
        state.violated().iter().map(|&row| (row, cheapest(row))).max_by_key(|&(_, cost)| cost)
    }
}
