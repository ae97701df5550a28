//! The choice of the next decision: the variable most active in recent conflicts (VSIDS).

use crate::types::Var;

const ABSENT: u32 = u32::MAX;
const DECAY: f64 = 0.95;

#[derive(Default)]
pub struct Order {
    activity: Vec<f64>,
    /// A binary max-heap, with each activity beside its variable.
    heap: Vec<(f64, Var)>,
    positions: Vec<u32>,
    increment: f64,
}

impl Order {
    /// Until conflicts say otherwise, earlier variables are preferred: they tend to be the inputs.
    pub fn grow(&mut self, new_variables: impl Iterator<Item = Var>, variables: usize) {
        let known = self.activity.len();
        self.activity.resize(variables, 0.0);
        self.positions.resize(variables, ABSENT);
        self.increment = self.increment.max(1.0);
        for (var, rank) in new_variables.zip(known + 1..) {
            self.activity[var.index()] = 1.0 / rank as f64;
        }
    }

    #[inline]
    pub fn insert(&mut self, var: Var) {
        if self.positions[var.index()] == ABSENT {
            self.heap.push((self.activity[var.index()], var));
            self.sift_up(self.heap.len() - 1);
        }
    }

    pub fn peek(&self) -> Option<Var> {
        self.heap.first().map(|&(_, var)| var)
    }

    /// For each variable, about how many of the last few conflicts it took part in.
    pub fn recent_conflicts(&self) -> impl Iterator<Item = f64> {
        self.activity.iter().map(|activity| activity / self.increment)
    }

    pub fn activity(&self, var: Var) -> f64 {
        self.activity[var.index()]
    }

    #[inline]
    pub fn pop(&mut self) {
        let (_, best) = self.heap.swap_remove(0);
        self.positions[best.index()] = ABSENT;
        if !self.heap.is_empty() {
            self.sift_down();
        }
    }

    #[inline]
    pub fn bump(&mut self, var: Var) {
        self.activity[var.index()] += self.increment;
        let position = self.positions[var.index()];
        if position != ABSENT {
            self.heap[position as usize].0 = self.activity[var.index()];
            self.sift_up(position as usize);
        }
    }

    pub fn decay(&mut self) {
        self.increment /= DECAY;
        if self.increment > 1e100 {
            for activity in &mut self.activity {
                *activity *= 1e-100;
            }
            for (activity, _) in &mut self.heap {
                *activity *= 1e-100;
            }
            self.increment *= 1e-100;
        }
    }

    #[inline]
    fn place(&mut self, position: usize, entry: (f64, Var)) {
        self.heap[position] = entry;
        self.positions[entry.1.index()] = position as u32;
    }

    #[inline]
    fn sift_up(&mut self, mut position: usize) {
        let entry = self.heap[position];
        while position > 0 && self.heap[(position - 1) / 2].0 < entry.0 {
            self.place(position, self.heap[(position - 1) / 2]);
            position = (position - 1) / 2;
        }
        self.place(position, entry);
    }

    fn sift_down(&mut self) {
        let entry = self.heap[0];
        let mut position = 0;
        while 2 * position + 1 < self.heap.len() {
            let mut child = 2 * position + 1;
            if let Some(right) = self.heap.get(child + 1) {
                child += usize::from(right.0 > self.heap[child].0);
            }
            if self.heap[child].0 <= entry.0 {
                break;
            }
            self.place(position, self.heap[child]);
            position = child;
        }
        self.place(position, entry);
    }
}
