//! A problem as constraints on variables of the proof, and its derivation from the formula.

use super::formula::Formula;
use super::parity::{Count, Equation};
use super::writer::{Id, Image, Literal, Writer};
use crate::distance::problem::{Problem, Row};
use crate::distance::stage::Stage;
use crate::types::{Result, Stop, poll};

/// Says that `columns` are a logical word. Its helper variables are all binary digits of sums, so the
/// same constraints hold for any other word once the digits of that word are put in their place.
#[derive(Clone)]
pub struct System {
    pub columns: Vec<Literal>,
    /// Their equations lack the lowest digit.
    pub checks: Vec<Count>,
    pub logicals: Vec<Count>,
    /// The clause that the lowest digit of some logical is true.
    pub some_flipped: Id,
}

/// What a new system is derived from. Modulo 2, each list of equations adds up to the new row.
pub struct Sources {
    pub checks: Vec<Vec<Equation>>,
    /// These have one more variable, which is given: the old parity of the logical.
    pub logicals: Vec<(Vec<Equation>, Literal)>,
    pub some_flipped: Id,
}

impl System {
    pub fn derive(
        writer: &mut Writer,
        problem: &Problem,
        columns: Vec<Literal>,
        sources: Sources,
        stop: Stop,
    ) -> Result<Self> {
        let mut checks = Vec::new();
        for (row, parts) in problem.checks.iter().zip(sources.checks) {
            poll(stop)?;
            let mut count = Count::define(writer, pick(&columns, row));
            count.equation = count.make_even(writer, parts);
            checks.push(count);
        }
        let mut logicals = Vec::new();
        let mut hints = Vec::new();
        for (row, (mut parts, old)) in problem.logicals.iter().zip(sources.logicals) {
            poll(stop)?;
            let count = Count::define(writer, pick(&columns, row));
            parts.push(count.equation);
            hints.push(Equation::add_up(writer, &parts).clause(writer, [-old, count.parity()]));
            logicals.push(count);
        }
        hints.push(sources.some_flipped);
        let some_flipped = writer.deny(logicals.iter().map(|count| -count.parity()), &hints);
        Ok(Self { columns, checks, logicals, some_flipped })
    }

    /// Derives the relaxation of `stage`: each of its columns is the parity of those merged into it.
    /// Also returns the bound on its weight, and that weight, which parity may have lowered.
    pub fn relax(
        writer: &mut Writer,
        formula: Formula,
        stage: &Stage,
        stop: Stop,
    ) -> Result<(Self, Id, usize)> {
        let problem = stage.problem();
        let mut groups = vec![Vec::new(); problem.len()];
        let mut dropped = Vec::new();
        for (column, image) in stage.relaxation.images.iter().enumerate() {
            let group = image.map_or(&mut dropped, |image| &mut groups[image as usize]);
            group.push(formula.column(column));
        }
        let merges: Vec<Count> =
            groups.into_iter().map(|group| Count::define(writer, group)).collect();
        let links =
            |row: &Row| row.iter().map(|&at| merges[at as usize].equation).collect::<Vec<_>>();
        let mut checks: Vec<_> = problem.checks.iter().map(links).collect();
        for (check, class) in stage.relaxation.classes.iter().enumerate() {
            if let Some(class) = class {
                checks[*class as usize].push(formula.check(check));
            }
        }
        let logical = |(index, row): (usize, &Row)| {
            ([links(row), vec![formula.logical(index)]].concat(), formula.flipped(index))
        };
        let logicals = problem.logicals.iter().enumerate().map(logical).collect();
        let sources = Sources { checks, logicals, some_flipped: formula.some_flipped() };
        let columns = merges.iter().map(Count::parity).collect();
        let system = Self::derive(writer, problem, columns, sources, stop)?;

        let mut parts = vec![formula.bound()];
        parts.extend(merges.iter().map(|merge| merge.equation.at_least));
        let carries = merges.iter().flat_map(|merge| merge.carries().iter().copied());
        let bound = writer.text("pol").sum(&parts).weaken(carries).weaken(dropped).end();
        let Some(parity) = stage.parity.as_ref().filter(|_| !stage.allows(formula.weight)) else {
            return Ok((system, bound, formula.weight));
        };
        // With the sum of the rows, the bound has even coefficients and an odd degree.
        let mut rows: Vec<_> =
            parity.checks.iter().map(|&check| system.checks[check].equation).collect();
        if parity.is_odd {
            rows.push(system.odd_logical(writer));
        }
        let Equation { at_least, at_most } = Equation::add_up(writer, &rows);
        writer.text("pol").id(bound).id(at_least).text(" + 2 d 2 *").id(at_most).text(" +");
        Ok((system, writer.end(), formula.weight - 1))
    }

    /// The equation of the only logical, with 1 for its lowest digit.
    fn odd_logical(&self, writer: &mut Writer) -> Equation {
        let count = &self.logicals[0];
        let Equation { at_least, at_most } = count.equation;
        let at_least = writer.text("pol").id(at_least).id(self.some_flipped).text(" +").end();
        Equation {
            at_least,
            at_most: writer.text("pol").id(at_most).weaken([count.parity()]).end(),
        }
    }

    pub fn ids(&self) -> Vec<Id> {
        let counts = self.checks.iter().chain(&self.logicals);
        counts.flat_map(|count| count.equation.ids()).chain([self.some_flipped]).collect()
    }

    /// The witness that turns these constraints into those of `other`.
    pub fn images(&self, other: &Self) -> Vec<(Literal, Image)> {
        let variables = |system: &Self| -> Vec<Literal> {
            let carries = system.checks.iter().flat_map(Count::carries);
            let digits = system.logicals.iter().flat_map(|count| &count.digits);
            system.columns.iter().chain(carries).chain(digits).copied().collect()
        };
        let pairs = variables(self).into_iter().zip(variables(other));
        pairs
            .filter(|(old, new)| old != new)
            .map(|(old, new)| (old, Image::Variable(new)))
            .collect()
    }
}

/// The variables of the columns in `row`.
pub fn pick(variables: &[Literal], row: &[u32]) -> impl Iterator<Item = Literal> {
    row.iter().map(|&column| variables[column as usize])
}
