//! The lines of a DRAT proof, which add and delete clauses, and the numbers of its variables.
//!
//! Helper variables are numbered above the formula's, and never reused: checkers that ignore the
//! deletion of units would reject that.

use crate::proof::sink::Sink;
use crate::types::{Error, Lit};

pub struct Lines {
    pub sink: Sink,
    /// The number of each variable. The `declared` ones come first, and then the helpers of a search.
    pub numbers: Vec<i32>,
    declared: usize,
    /// The highest variable number so far, helpers included.
    last_number: i32,
}

impl Lines {
    pub fn new(sink: Sink) -> Self {
        Self { sink, numbers: Vec::new(), declared: 0, last_number: 0 }
    }

    /// Gives the user's number of the next dense variable.
    pub fn declare(&mut self, number: i32) {
        self.numbers.truncate(self.declared);
        self.numbers.push(number);
        self.declared += 1;
        self.last_number = self.last_number.max(number);
    }

    pub fn number_helpers(&mut self, numbers: impl Iterator<Item = i32>) {
        self.numbers.truncate(self.declared);
        self.numbers.extend(numbers);
    }

    pub fn export(&self, lit: Lit) -> i32 {
        let number = self.numbers[lit.var().index()];
        if lit.is_positive() { number } else { -number }
    }

    pub fn new_helper(&mut self) -> i32 {
        match self.last_number.checked_add(1) {
            Some(number) => self.last_number = number,
            None => self.sink.fail(Error::limit(
                "the DRAT proof needs helper variables above 2147483647; use the VeriPB format",
            )),
        }
        self.last_number
    }

    pub fn add(&mut self, clause: &[i32]) {
        for literal in clause {
            self.sink.prefix(b"-", usize::from(*literal < 0));
            self.sink.number(literal.unsigned_abs().into());
            self.sink.text(" ");
        }
        self.sink.end_line("0\n");
    }

    /// Units stay, since checkers disagree on what deleting one means.
    pub fn remove(&mut self, clause: &[i32]) {
        if clause.len() > 1 {
            self.sink.text("d ");
            self.add(clause);
        }
    }
}
