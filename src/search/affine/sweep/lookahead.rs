//! Chooses the table to complete next, by trying each.
//!
//! Any S-box gives its outputs for its inputs. What sets those apart that hold the key is that they also bring
//! other tables closer to being complete. So a table counts for more, the fewer columns it lacks.

use fastrand::Rng;

use super::closure::Closure;
use super::tables::Table;
use crate::gf2::bits;
use crate::types::Var;

/// What a variable counts for, where a complete table has 1 for each column of its key.
const VARIABLE_WORTH: f64 = 1.0 / 64.0;

/// What it counts for to leave an XOR one variable short of defining another. That falls with the square of how
/// many it lacks. It tells a key bit, which many short XORs have, from a bit of the state.
const XOR_WORTH: f64 = 1.0 / 32.0;
const NEARLY_DONE: i32 = 4;

/// A blurred score is higher by a random part of itself, which is less than this.
const MAX_BLUR: f64 = 1.0;

/// Of the tables with no known column, about this many are tried for one choice.
const UNTOUCHED_TRIES: usize = 256;

pub struct Lookahead {
    rng: Rng,
    blur: f64,
    /// By table: the columns that the present try has made known.
    new_columns: Vec<u32>,
    touched: Vec<u32>,
    /// By variable: the last choice in which it has followed from a single other one, and so is no better.
    outdone: Vec<u32>,
    choices: u32,
}

impl Lookahead {
    /// Any `seed` but 0 blurs the scores.
    pub fn new(closure: &Closure, seed: u64) -> Self {
        let mut rng = Rng::with_seed(seed);
        Self {
            blur: if seed == 0 { 0.0 } else { MAX_BLUR * rng.f64().powi(2) },
            rng,
            new_columns: vec![0; closure.rules.tables.len()],
            touched: Vec::new(),
            outdone: vec![0; closure.state.sources.len()],
            choices: 0,
        }
    }

    /// Nothing, if all tables are complete.
    pub fn best_columns(&mut self, closure: &mut Closure) -> Vec<Var> {
        self.choices += 1;
        let untouched = closure.state.known_columns.iter().filter(|&&known| known == 0).count();
        let mut best = Vec::new();
        let mut best_score = 0.0;
        let mut columns = Vec::new();
        for (index, table) in closure.rules.tables.iter().enumerate() {
            let known = closure.state.known_columns[index];
            closure.visits += 2;
            if known == table.all_columns()
                || known == 0 && self.rng.usize(..untouched) >= UNTOUCHED_TRIES
            {
                continue;
            }
            closure.visits += 2 + table.keys.len() as u64;
            columns.clear();
            let lacking = bits::ones_of_word(table.lacking(known).into());
            columns.extend(lacking.map(|place| table.columns[place]));
            if matches!(columns[..], [only] if self.outdone[only.index()] == self.choices) {
                continue;
            }
            let per_input = self.gain(&columns, closure) / columns.len() as f64;
            let score = per_input * (1.0 + self.blur * self.rng.f64());
            if score > best_score {
                best_score = score;
                best.clone_from(&columns);
            }
        }
        best
    }

    fn gain(&mut self, inputs: &[Var], closure: &mut Closure) -> f64 {
        let start = closure.state.order.len();
        closure.try_inputs(inputs);
        let learned = &closure.state.order[start..];
        let mut gain = 0.0;
        for &var in learned {
            if inputs.len() == 1 {
                self.outdone[var.index()] = self.choices;
            }
            gain += if closure.rules.gate_of[var.index()].is_some() { 0.0 } else { VARIABLE_WORTH };
            for &rule in closure.rules.waiting.of(var) {
                let missing = closure.state.missing[rule as usize];
                if (1..=NEARLY_DONE).contains(&missing) && closure.rules.is_linear[rule as usize] {
                    gain += XOR_WORTH / f64::from(missing * missing);
                }
            }
            closure.visits += 4 + closure.rules.waiting.of(var).len() as u64 / 2;
            for &(table, column) in closure.rules.seats.of(var) {
                if self.new_columns[table as usize] == 0 {
                    self.touched.push(table);
                }
                self.new_columns[table as usize] |= 1 << column;
            }
        }
        for index in self.touched.drain(..) {
            let table = &closure.rules.tables[index as usize];
            let known = closure.state.known_columns[index as usize];
            let new = std::mem::take(&mut self.new_columns[index as usize]);
            gain += worth(table, known) - worth(table, known & !new);
            closure.visits += 8 + 2 * table.keys.len() as u64;
        }
        closure.undo(start);
        gain
    }
}

fn worth(table: &Table, known: u32) -> f64 {
    f64::from(table.keys[0].count_ones()) / f64::from(1 + table.lacking(known).count_ones())
}
