//! XORs as equations over the integers, after Gocht and Nordström.

use super::writer::{Id, Image, Literal, Term, Writer};

/// The two halves of an equation. Modulo 2, it says that the variables with odd coefficients are even.
#[derive(Clone, Copy, Debug, Default)]
pub struct Equation {
    pub at_least: Id,
    pub at_most: Id,
}

impl Equation {
    pub fn ids(self) -> [Id; 2] {
        [self.at_least, self.at_most]
    }

    pub fn add_up(writer: &mut Writer, parts: &[Self]) -> Self {
        let mut half = |side: usize| {
            let ids: Vec<Id> = parts.iter().map(|part| part.ids()[side]).collect();
            writer.text("pol").sum(&ids).end()
        };
        let at_least = half(0);
        Self { at_least, at_most: half(1) }
    }

    /// Derives a clause that has each variable with an odd coefficient, an odd number of them negated.
    ///
    /// Adding its literals makes all coefficients even and the degree odd, so division rounds up. The
    /// other half then cancels all but the literals.
    pub fn clause(self, writer: &mut Writer, literals: impl IntoIterator<Item = Literal>) -> Id {
        writer.text("pol").id(self.at_least);
        for literal in literals {
            writer.literal(literal).text(" +");
        }
        writer.text(" 2 d 2 *").id(self.at_most).text(" +").end()
    }

    /// Removes variables with coefficient 1, each given with the unit clause that makes it false.
    pub fn without(self, writer: &mut Writer, zeros: &[(Literal, Id)]) -> Self {
        let mut units = vec![self.at_least];
        units.extend(zeros.iter().map(|&(_, unit)| unit));
        let at_least = writer.text("pol").sum(&units).end();
        writer.text("pol").id(self.at_most).weaken(zeros.iter().map(|&(variable, _)| variable));
        Self { at_least, at_most: writer.end() }
    }
}

/// A sum of variables in binary: the equation is `sum - d0 - 2 d1 - 4 d2 - ... = 0`.
#[derive(Clone, Debug)]
pub struct Count {
    pub equation: Equation,
    pub digits: Vec<Literal>,
}

impl Count {
    /// Defines new variables as the digits, from the top down. Each takes two steps, whose goals are
    /// trivial or are constraints of the digit before.
    pub fn define(writer: &mut Writer, variables: impl IntoIterator<Item = Literal>) -> Self {
        let mut rest: Vec<Term> = variables.into_iter().map(|variable| (1, variable)).collect();
        let top = rest.len().max(1).ilog2();
        let digits: Vec<Literal> = (0..=top).map(|_| writer.fresh()).collect();
        let mut equation = Equation::default();
        for (place, &digit) in digits.iter().enumerate().rev() {
            let value = 1 << place;
            rest.push((-value, digit));
            writer.text("red").constraint(rest.iter().copied(), 0);
            equation.at_least = writer.witness([(digit, Image::False)]).end();
            let negated = rest.iter().map(|&(coefficient, variable)| (-coefficient, variable));
            writer.text("red").constraint(negated, 1 - value);
            equation.at_most = writer.witness([(digit, Image::True)]).end();
        }
        Self { equation, digits }
    }

    pub fn parity(&self) -> Literal {
        self.digits[0]
    }

    /// The digits but the lowest.
    pub fn carries(&self) -> &[Literal] {
        &self.digits[1..]
    }

    /// Derives that the count is even, from `parts`, which say so modulo 2. Returns an equation without
    /// the lowest digit.
    pub fn make_even(&self, writer: &mut Writer, mut parts: Vec<Equation>) -> Equation {
        parts.push(self.equation);
        let unit = Equation::add_up(writer, &parts).clause(writer, [-self.parity()]);
        let Equation { at_least, at_most } = self.equation;
        let at_least = writer.text("pol").id(at_least).literal(self.parity()).text(" +").end();
        Equation { at_least, at_most: writer.text("pol").id(at_most).id(unit).text(" +").end() }
    }
}
