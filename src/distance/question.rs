//! "Is there a logical word of at most this weight?" as a file for the solver, and so for a cluster.

use std::io::{self, Write};

use super::code::{Code, Word};
use super::ladder::Ladder;
use super::problem::{Row, distinct};
use super::symmetry::{root_orbits, symmetries};
use crate::types::{Error, Result, guard};

/// A formula that has a model exactly if one side of a code has a logical error of at most some weight.
/// It is reduced and its symmetry is broken, so it does not have a model for each of them.
#[derive(Clone)]
pub struct Question {
    ladder: Ladder,
    orbits: Vec<Row>,
    weight: usize,
}

impl Code {
    /// One question for each side that symmetry leaves. The distance is above `weight` exactly if none
    /// has a model.
    pub fn questions(&self, weight: usize) -> Result<Vec<Question>> {
        guard(|| {
            let sides = if self.has_equal_sides() { 1 } else { self.ladders.len() };
            let ask = |ladder: &Ladder| {
                let problem = &ladder.exact.problem;
                let orbits = root_orbits(problem, &symmetries(problem, &mut || false)?);
                Ok(Question { ladder: ladder.clone(), orbits, weight })
            };
            self.ladders[..sides].iter().map(ask).collect()
        })
    }
}

impl Question {
    /// Writes it in the KNF format, with `x` lines.
    pub fn write(&self, output: &mut impl Write) -> io::Result<()> {
        let problem = &self.ladder.exact.problem;
        let length = problem.len() as i64;
        let variables =
            |row: &Row| row.iter().map(|&column| i64::from(column) + 1).collect::<Vec<_>>();
        let mut lines = Vec::new();
        for check in problem.checks.iter().filter(|check| !check.is_empty()) {
            let mut literals = variables(check);
            literals[0] *= -1;
            lines.push(("x ".to_string(), literals));
        }
        let outputs = length + 1..=length + problem.logicals.len() as i64;
        for (logical, flipped) in problem.logicals.iter().zip(outputs.clone()) {
            lines.push(("x ".to_string(), [variables(logical), vec![-flipped]].concat()));
        }
        lines.push((String::new(), outputs.clone().collect()));
        let least_false = problem.len().saturating_sub(self.weight);
        lines.push((format!("k {least_false} "), (1..=length).map(|variable| -variable).collect()));
        // The first orbit that a word meets may as well be met in its first column.
        let mut roots = Vec::new();
        for orbit in self.orbits.iter().map(variables) {
            roots.push(orbit[0]);
            for other in &orbit[1..] {
                lines.push((String::new(), [&roots[..], &[-other]].concat()));
            }
        }
        lines.push((String::new(), roots));
        let mut output = io::BufWriter::new(output);
        writeln!(output, "p knf {} {}", outputs.end(), lines.len())?;
        for (opening, literals) in lines {
            write!(output, "{opening}")?;
            for literal in literals {
                write!(output, "{literal} ")?;
            }
            writeln!(output, "0")?;
        }
        output.flush()
    }

    /// The logical error that a model stands for. It is checked against the code.
    pub fn lift(&self, true_literals: &[i32]) -> Result<Word> {
        let variables = 1..=self.ladder.exact.problem.len() as i32;
        let set = true_literals.iter().filter(|literal| variables.contains(literal));
        let columns = distinct(set.map(|&variable| variable as u32 - 1));
        let word = Word::new(&self.ladder, &self.ladder.lift(&columns));
        let word = word.filter(|word| word.witness.len() <= self.weight);
        word.ok_or(Error::argument("these literals are no model of the question"))
    }
}
