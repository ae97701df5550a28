//! The values that the user would like variables to have.

use super::{Value, Var};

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
        if std::mem::replace(&mut self.values[var.index()], value) == value {
            return;
        }
        self.changes.push(var);
        // Naming each variable once bounds the log; every reader then reads it again.
        if self.changes.len() > 2 * self.values.len() {
            self.forgotten += self.changes.len();
            self.changes.sort_unstable();
            self.changes.dedup();
        }
    }

    pub fn get(&self, var: Var) -> Value {
        self.values.get(var.index()).copied().unwrap_or_default()
    }

    /// It grows with every change.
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
        let (mut phases, mut rng) = (Phases::default(), fastrand::Rng::with_seed(1));
        let (mut cursor, mut seen) = (0, [Value::Unassigned; 5]);
        for _ in 0..200 {
            for _ in 0..rng.usize(..30) {
                let value = [Value::False, Value::True, Value::Unassigned][rng.usize(..3)];
                phases.set(Var(rng.u32(..5)), value);
            }
            phases.changes(&mut cursor).for_each(|(var, value)| seen[var.index()] = value);
            assert!(seen.starts_with(&phases.values) && phases.changes.len() <= 10);
        }
    }
}
