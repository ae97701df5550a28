//! The steps of VeriPB that a proof of distance is made of.
//!
//! A proof of the solver is streamed while its formula still grows, and knows nothing of orders. Here the
//! formula is complete, so an id is just a count, and the first error of the output is kept for later.

use std::fmt::Display;
use std::io::{self, Write};

use crate::types::{Error, ErrorKind, Result};

const BUFFER: usize = 1 << 16;

/// The number of a constraint.
pub type Id = u64;
/// A variable, or with a minus its negation.
pub type Literal = i64;
/// A coefficient and a literal.
pub type Term = (i64, Literal);

/// What a witness puts in the place of a variable.
#[derive(Clone, Copy)]
pub enum Image {
    False,
    True,
    Variable(Literal),
}

pub struct Writer<'a> {
    output: &'a mut dyn Write,
    text: Vec<u8>,
    written: u64,
    limit: u64,
    failure: Option<io::Error>,
    /// The variables of the formula are x1 and so on; ours are v1 and so on, and are numbered after them.
    inputs: Literal,
    last_variable: Literal,
    pub last_id: Id,
}

impl<'a> Writer<'a> {
    pub fn new(output: &'a mut dyn Write, inputs: usize, constraints: Id, limit: u64) -> Self {
        Self {
            output,
            text: b"pseudo-Boolean proof version 3.0\n".to_vec(),
            written: 0,
            limit,
            failure: None,
            inputs: inputs as Literal,
            last_variable: inputs as Literal,
            last_id: constraints,
        }
    }

    pub fn fresh(&mut self) -> Literal {
        self.last_variable += 1;
        self.last_variable
    }

    pub fn text(&mut self, text: &str) -> &mut Self {
        self.text.extend_from_slice(text.as_bytes());
        self
    }

    pub fn number(&mut self, number: i64) -> &mut Self {
        self.text(" ").text(itoa::Buffer::new().format(number))
    }

    pub fn literal(&mut self, literal: Literal) -> &mut Self {
        let is_input = literal.abs() <= self.inputs;
        let number = literal.abs() - if is_input { 0 } else { self.inputs };
        self.text(if literal < 0 { " ~" } else { " " }).text(if is_input { "x" } else { "v" });
        self.text(itoa::Buffer::new().format(number))
    }

    /// Cites a constraint, relative to the newest one if that is shorter.
    pub fn id(&mut self, id: Id) -> &mut Self {
        let age = self.last_id + 1 - id;
        self.number(if 10 * age < id { -(age as i64) } else { id as i64 })
    }

    /// Pushes the sum of `ids` as a balanced tree: VeriPB copies both sides of each addition.
    pub fn sum(&mut self, ids: &[Id]) -> &mut Self {
        if let [id] = ids {
            return self.id(*id);
        }
        let (left, right) = ids.split_at(ids.len() / 2);
        self.sum(left).sum(right).text(" +")
    }

    /// Drops these variables from the constraint on top of the stack.
    pub fn weaken(&mut self, variables: impl IntoIterator<Item = Literal>) -> &mut Self {
        for variable in variables {
            self.literal(variable).text(" w");
        }
        self
    }

    /// The sum of `terms` is at least `degree`.
    pub fn constraint(&mut self, terms: impl IntoIterator<Item = Term>, degree: i64) -> &mut Self {
        for (coefficient, literal) in terms {
            self.number(coefficient).literal(literal);
        }
        self.text(" >=").number(degree)
    }

    pub fn clause(&mut self, literals: impl IntoIterator<Item = Literal>) -> &mut Self {
        self.constraint(literals.into_iter().map(|literal| (1, literal)), 1)
    }

    pub fn witness(&mut self, images: impl IntoIterator<Item = (Literal, Image)>) -> &mut Self {
        self.text(" :");
        for (variable, image) in images {
            self.literal(variable);
            match image {
                Image::False => self.text(" 0"),
                Image::True => self.text(" 1"),
                Image::Variable(other) => self.literal(other),
            };
        }
        self
    }

    /// Ends a step that adds a constraint.
    pub fn end(&mut self) -> Id {
        self.end_line();
        self.last_id += 1;
        self.last_id
    }

    /// Ends any other step.
    pub fn end_line(&mut self) {
        self.text(";\n");
        if self.text.len() >= BUFFER {
            self.flush();
        }
    }

    /// Derives that `literals` are not all true, by propagating the `hints`.
    pub fn deny(&mut self, literals: impl IntoIterator<Item = Literal>, hints: &[Id]) -> Id {
        let start = self.text("rup").text.len();
        for literal in literals {
            self.literal(literal);
        }
        self.text(if self.text.len() == start { " >= 1:" } else { " ==> >= 1:" });
        for &hint in hints {
            self.id(hint);
        }
        self.end()
    }

    /// Opens the subproof of a `red` or `dom` step, and returns the negation of its constraint.
    pub fn open_subproof(&mut self) -> Id {
        self.text(" : subproof\n");
        self.last_id += 1;
        self.last_id
    }

    /// Proves a goal. `refute` gets its negation, and must end in a contradiction.
    pub fn goal(&mut self, name: impl Display, refute: impl FnOnce(&mut Self, Id) -> Id) {
        self.text(&format!("proofgoal {name}\n"));
        self.last_id += 1;
        refute(self, self.last_id);
        self.text("qed: -1").end_line();
    }

    pub fn close_subproof(&mut self) -> Id {
        self.text("qed").end()
    }

    pub fn delete(&mut self, ids: &[Id]) {
        if !ids.is_empty() {
            self.text("del id");
            for &id in ids {
                self.id(id);
            }
            self.end_line();
        }
    }

    /// Deletes all constraints after `start`, but those of `kept`.
    pub fn delete_since(&mut self, start: Id, mut kept: Vec<Id>) {
        kept.push(self.last_id + 1);
        kept.sort_unstable();
        let mut first = start + 1;
        for id in kept {
            if first < id {
                self.text("del range").number(first as i64).number(id as i64).end_line();
            }
            first = first.max(id + 1);
        }
    }

    fn flush(&mut self) {
        self.written += self.text.len() as u64;
        if self.failure.is_none() && self.written <= self.limit {
            self.failure = self.output.write_all(&self.text).err();
        }
        self.text.clear();
    }

    pub fn status(&self) -> Result<()> {
        if let Some(cause) = &self.failure {
            return Err(Error::new(ErrorKind::Io, cause.to_string()));
        }
        if self.written > self.limit {
            return Err(Error::limit("the proof would be larger than its limit"));
        }
        Ok(())
    }

    /// Concludes from a contradiction that propagation finds.
    pub fn finish(mut self) -> Result<()> {
        self.text("rup >= 1;\noutput NONE;\nconclusion UNSAT: -1;\nend pseudo-Boolean proof;\n");
        self.flush();
        self.status()
    }
}
