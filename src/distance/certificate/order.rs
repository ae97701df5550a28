//! The order under which VeriPB's rule `dom` keeps a best word, and the breaking of symmetry.
//!
//! A lighter word is better; of two with equal weight, the one that reaches an earlier level. Each `red`
//! takes time in the variables of the order, so these are few: the digits of the weight, and for each
//! level a *flag* that may be true only if the word has a column in that level or an earlier one.

use rustc_hash::FxHashMap;

use super::levels::Levels;
use super::parity::{Count, Equation};
use super::system::{System, pick};
use super::writer::{Id, Image, Literal, Writer};
use crate::distance::echelon::Echelon;
use crate::distance::problem::{Problem, Row, mapped};
use crate::types::{Error, Result, Stop, poll};

pub struct Order {
    /// Only the half that puts the digits above the weight is kept.
    pub weight: Count,
    pub flags: Vec<Literal>,
    /// For each flag, the clause that it needs a column of its orbit, or the flag before that orbit.
    pub supports: Vec<Id>,
}

impl Order {
    /// Deletes all constraints after `start` but `system`, its `bound` and what the order needs. Loading
    /// the order makes these the core, which is all that a `dom` step must preserve.
    pub fn load(
        writer: &mut Writer,
        system: &System,
        bound: Id,
        levels: &Levels,
        start: Id,
    ) -> Self {
        let weight = Count::define(writer, system.columns.iter().copied());
        let kept = [system.ids(), vec![bound, weight.equation.at_most]].concat();
        writer.delete_since(start, kept);
        let flags: Vec<Literal> = levels.ranked().iter().map(|_| writer.fresh()).collect();
        let lowered = || flags.iter().map(|&flag| (flag, Image::False));
        let mut supports = Vec::new();
        let mut reasons = Vec::new();
        for (index, level) in levels.ranked().iter().enumerate() {
            let previous = index.checked_sub(1).map(|index| flags[index]);
            if let Some(previous) = previous {
                writer.text("red").clause([-previous, flags[index]]).witness(lowered()).end();
            }
            if level.symmetry.is_none() {
                reasons = previous.into_iter().collect();
            }
            reasons.extend(pick(&system.columns, &level.columns));
            writer.text("red").clause(reasons.iter().copied().chain([-flags[index]]));
            supports.push(writer.witness(lowered()).end());
        }
        let order = Self { weight, flags, supports };
        order.define(writer);
        writer.text("load_order best");
        for &variable in order.weight.digits.iter().chain(&order.flags) {
            writer.literal(variable);
        }
        writer.end_line();
        order
    }

    /// What one column costs. A flag earns 1.
    pub fn unit(&self) -> i64 {
        self.flags.len() as i64 + 1
    }

    fn define(&self, writer: &mut Writer) {
        let digits = (0..self.weight.digits.len()).map(|place| self.unit() << place);
        let costs: Vec<i64> = digits.chain(self.flags.iter().map(|_| -1)).collect();
        let names =
            |side: &str| (0..costs.len()).map(|at| format!(" {side}{at}")).collect::<String>();
        let term = |(at, cost): (usize, &i64)| format!("{} l{at} {cost} r{at} ", -cost);
        let terms: String = costs.iter().enumerate().map(term).collect();
        let [left, right, third] = ["l", "r", "t"].map(names);
        writer.text(&format!(
            "def_order best\nvars\nleft{left};\nright{right};\nend;\ndef\n{terms}>= 0;\nend;\n\
             transitivity\nvars\nfresh_right{third};\nend;\n\
             proof\nproofgoal #1\npol 1 2 + 3 +;\nqed: -1;\nqed;\nend;\nend;\n"
        ));
    }

    /// For each level with a symmetry, derives that the flag before it is true if it has a column of the
    /// word. Otherwise the symmetry moves that column to an earlier level, and more flags can be true.
    pub fn break_symmetry(
        &self,
        writer: &mut Writer,
        problem: &Problem,
        system: &System,
        levels: &Levels,
        stop: Stop,
    ) -> Result<Vec<Option<Id>>> {
        let mut lemmas = vec![None; levels.levels.len()];
        if levels.symmetries.is_empty() {
            return Ok(lemmas);
        }
        let span = Echelon::of_rows(&problem.checks, problem.len(), problem.logicals.len(), stop)?;
        for (symmetry, images) in levels.symmetries.iter().enumerate() {
            let start = writer.last_id;
            let witness = system.images(&permute(writer, problem, system, images, span.clone())?);
            let mut kept = Vec::new();
            let ranked = levels.ranked().iter().enumerate();
            for (index, level) in ranked.filter(|(_, level)| level.symmetry == Some(symmetry)) {
                poll(stop)?;
                let size = level.columns.len() as i64;
                let zeros = pick(&system.columns, &level.columns).map(|column| (1, -column));
                writer.text("dom").constraint(zeros.chain([(size, self.flags[index - 1])]), size);
                let value = |at: usize| if at + 1 >= index { Image::True } else { Image::False };
                let flags = self.flags.iter().enumerate().map(|(at, &flag)| (flag, value(at)));
                let lemma = writer.witness(witness.iter().copied().chain(flags)).end();
                lemmas[index] = Some(lemma);
                kept.push(lemma);
            }
            writer.delete_since(start, kept);
        }
        Ok(lemmas)
    }
}

/// Derives the system in which each column is replaced by its image. Its checks are there already, and
/// each old logical is a sum of checks and new logicals. `span` has the checks.
fn permute(
    writer: &mut Writer,
    problem: &Problem,
    system: &System,
    images: &[u32],
    mut span: Echelon,
) -> Result<System> {
    let broken = || Error::internal("a symmetry does not keep the code");
    let known: FxHashMap<&Row, &Count> = problem.checks.iter().zip(&system.checks).collect();
    let image = |row: &Row| known.get(&mapped(row, images)).map(|&count| count.clone());
    let checks = problem.checks.iter().map(image).collect::<Option<_>>().ok_or_else(broken)?;
    let first = problem.checks.len();
    let mut logicals = Vec::new();
    for (row, place) in problem.logicals.iter().zip(first..) {
        let moved = mapped(row, images);
        span.add(&moved, Some(place));
        logicals.push(Count::define(writer, pick(&system.columns, &moved)));
    }
    let mut hints = Vec::new();
    for (row, old) in problem.logicals.iter().zip(&system.logicals) {
        let mut parts = vec![old.equation];
        let mut clause = vec![-old.parity()];
        for place in span.express(row).ok_or_else(broken)? {
            let count = system.checks.get(place).unwrap_or_else(|| &logicals[place - first]);
            parts.push(count.equation);
            clause.extend((place >= first).then(|| count.parity()));
        }
        hints.push(Equation::add_up(writer, &parts).clause(writer, clause));
    }
    hints.push(system.some_flipped);
    let some_flipped = writer.deny(logicals.iter().map(|count| -count.parity()), &hints);
    Ok(System { columns: pick(&system.columns, images).collect(), checks, logicals, some_flipped })
}
