//! Counting. This file has what its tests share.

mod certificates;
mod estimates;
mod program;
mod shortcuts;

use xorlib::Counter;

use crate::formulas::{Constraint, and_gate, encode_xor};
use crate::program::Run;

pub fn counter_of(formula: &[Constraint]) -> Counter {
    let mut counter = Counter::new();
    for constraint in formula {
        match constraint {
            Constraint::Clause(lits) => counter.add_clause(lits),
            Constraint::Xor(lits, rhs) => counter.add_xor(lits, *rhs),
            Constraint::AtMost(lits, bound) => counter.add_at_most(lits, *bound),
        }
        .unwrap();
    }
    counter
}

/// No two neighbours among `bits` are set.
fn fibonacci(bits: i32) -> Vec<Constraint> {
    (1..bits).map(|bit| Constraint::Clause(vec![-bit, -(bit + 1)])).collect()
}

/// Six inputs, and many variables that follow from them: by gates, by elimination alone, and by search.
fn determined_by_six() -> Vec<Constraint> {
    let mut formula = vec![Constraint::Clause(vec![1, 2, 3, 4, 5, 6])];
    formula.extend(and_gate(7, &[1, -2]));
    formula.extend(encode_xor(&[8, 7, 3], true));
    let sums = [vec![9, 10, 11, 1], vec![9, 10, 2], vec![10, 11, 3]];
    formula.extend(sums.map(|lits| Constraint::Xor(lits, true)));
    for output in 12..40 {
        let a = output % 6 + 1;
        let b = (output + 1) % 6 + 1;
        let c = output - 1;
        // The majority of three.
        for (sign, pair) in
            [1, -1].into_iter().flat_map(|s| [[a, b], [a, c], [b, c]].map(|p| (s, p)))
        {
            formula.push(Constraint::Clause(vec![sign * output, -sign * pair[0], -sign * pair[1]]));
        }
    }
    formula
}

impl Run {
    fn count(&self) -> &str {
        self.out.lines().find_map(|line| line.strip_prefix("s mc ")).expect(&self.errors)
    }
}

/// Each of the variables from `first` to `last` implies the next, which leaves one more model than variables.
fn chain(first: i32, last: i32) -> Vec<Constraint> {
    (first..last).map(|variable| Constraint::Clause(vec![-variable, variable + 1])).collect()
}
