//! The values that the user would like variables to have.

use super::literal::{Value, Var};

/// Several searches read it, each at its own pace, so it keeps a log of changes.
#[derive(Clone, Default)]
pub struct Phases {
    values: Vec<Value>,
    changes: Vec<Var>,
    /// How many changes came before those in `changes`.
    forgotten: usize,
}

impl Phases {
    /// `Value::Unassigned` is no preference.
    pub fn set(&mut self, var: Var, value: Value) {
        if self.values.len() <= var.index() {
            self.values.resize(var.index() + 1, Value::Unassigned);
        }
        if self.values[var.index()] == value {
            return;
        }
        self.values[var.index()] = value;
        self.changes.push(var);
        // To keep the log short, it is cut down to one entry for each variable. All the old entries
        // count as forgotten, so that every reader reads the whole of the new log.
        if self.changes.len() > 2 * self.values.len() {
            self.forgotten += self.changes.len();
            self.changes.sort_unstable();
            self.changes.dedup();
        }
    }

    pub fn get(&self, var: Var) -> Value {
        self.values.get(var.index()).copied().unwrap_or_default()
    }

    /// A number that grows with every change, so that a reader can tell whether there was one.
    pub fn change_count(&self) -> usize {
        self.forgotten + self.changes.len()
    }

    /// The changes that a reader has not seen. Its `cursor` starts at 0.
    pub fn changes(&self, cursor: &mut usize) -> impl Iterator<Item = (Var, Value)> + use<'_> {
        let start = std::mem::replace(cursor, self.change_count());
        let unread = &self.changes[start.saturating_sub(self.forgotten)..];
        unread.iter().map(|&var| (var, self.values[var.index()]))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_slow_reader_ends_with_the_latest_values_from_a_short_log() {
        let mut phases = Phases::default();
        let mut rng = fastrand::Rng::with_seed(1);
        let mut cursor = 0;
        let mut seen = [Value::Unassigned; 5];
        for _ in 0..200 {
            for _ in 0..rng.usize(..30) {
                let value = [Value::False, Value::True, Value::Unassigned][rng.usize(..3)];
                phases.set(Var(rng.u32(..5)), value);
            }
            for (var, value) in phases.changes(&mut cursor) {
                seen[var.index()] = value;
            }
            assert!(seen.starts_with(&phases.values) && phases.changes.len() <= 10);
        }
    }
}
