//! Unit propagation over some of the input clauses, for finding out what they encode.

use crate::types::{ClauseStore, Interrupted, Lit, Stop, Value, Var, poll_rarely};

pub struct Propagation<'a> {
    pub clauses: &'a ClauseStore,
    /// The true literals, in the order they were found.
    pub trail: Vec<Lit>,
    /// By literal.
    values: Vec<Value>,
    /// The clauses that each literal occurs in: `occurrences` from one start to the next.
    starts: Vec<u32>,
    occurrences: Vec<u32>,
    /// By clause: its literals, less the false ones among the first `head` of the trail.
    open_literals: Vec<u32>,
    head: usize,
}

impl<'a> Propagation<'a> {
    /// Propagates the unit clauses. `None` if that refutes the clauses for which `is_kept` holds.
    pub fn new(
        clauses: &'a ClauseStore,
        variables: usize,
        is_kept: impl Fn(usize) -> bool,
        stop: Stop,
    ) -> Result<Option<Self>, Interrupted> {
        let kept = || (0..clauses.len()).filter(|&index| is_kept(index));
        let mut starts = vec![0; 2 * variables + 1];
        for lit in kept().flat_map(|index| clauses.get(index)) {
            starts[lit.index()] += 1;
        }
        for lit in 1..starts.len() {
            starts[lit] += starts[lit - 1];
        }
        let mut occurrences = vec![0; starts[2 * variables] as usize];
        let mut open_literals = vec![0; clauses.len()];
        let mut units = Vec::new();
        for (step, index) in kept().enumerate() {
            poll_rarely(step, stop)?;
            let clause = clauses.get(index);
            open_literals[index] = clause.len() as u32;
            if let [unit] = *clause {
                units.push(unit);
            }
            for lit in clause {
                starts[lit.index()] -= 1;
                occurrences[starts[lit.index()] as usize] = index as u32;
            }
        }
        let trail = Vec::new();
        let values = vec![Value::Unassigned; 2 * variables];
        let mut new = Self { clauses, trail, values, starts, occurrences, open_literals, head: 0 };
        let is_consistent = new.assume(units);
        Ok(is_consistent.then_some(new))
    }

    pub fn variables(&self) -> usize {
        self.values.len() / 2
    }

    #[inline]
    pub fn value(&self, lit: Lit) -> Value {
        self.values[lit.index()]
    }

    pub fn is_assigned(&self, var: Var) -> bool {
        self.value(var.lit(true)) != Value::Unassigned
    }

    /// The kept clauses that have `lit`.
    #[inline]
    pub fn clauses_with(&self, lit: Lit) -> &[u32] {
        &self.occurrences[self.starts[lit.index()] as usize..self.starts[lit.index() + 1] as usize]
    }

    /// Makes `lits` true, and propagates. After a conflict it returns false, and must be undone.
    pub fn assume(&mut self, lits: impl IntoIterator<Item = Lit>) -> bool {
        for lit in lits {
            if !self.assign(lit) {
                return false;
            }
        }
        // After a conflict, the counts of the current literal are still all lowered, as `undo` expects.
        let mut is_consistent = true;
        while is_consistent && let Some(&lit) = self.trail.get(self.head) {
            self.head += 1;
            for position in self.starts[(!lit).index()]..self.starts[(!lit).index() + 1] {
                let index = self.occurrences[position as usize] as usize;
                self.open_literals[index] -= 1;
                if self.open_literals[index] == 1 {
                    let clause = self.clauses.get(index);
                    let last = clause.iter().find(|&&lit| self.value(lit) != Value::False);
                    is_consistent &= match last {
                        Some(&last) => self.assign(last),
                        None => false,
                    };
                }
            }
        }
        is_consistent
    }

    /// Returns false if `lit` is false already.
    pub fn assign(&mut self, lit: Lit) -> bool {
        if self.value(lit) == Value::Unassigned {
            self.values[lit.index()] = Value::True;
            self.values[(!lit).index()] = Value::False;
            self.trail.push(lit);
        }
        self.value(lit) == Value::True
    }

    /// Goes back to when the trail had `length` literals, all propagated.
    pub fn undo(&mut self, length: usize) {
        for &lit in &self.trail[length..self.head] {
            for position in self.starts[(!lit).index()]..self.starts[(!lit).index() + 1] {
                self.open_literals[self.occurrences[position as usize] as usize] += 1;
            }
        }
        for lit in self.trail.drain(length..) {
            self.values[lit.index()] = Value::Unassigned;
            self.values[(!lit).index()] = Value::Unassigned;
        }
        self.head = length;
    }
}
