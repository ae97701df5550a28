//! Proves that a lightest word has no more than half of any trivial word.
//!
//! A `dom` step must restate the whole system, so one step serves all *overlaps* that the tree needs.
//! Each gets a *switch*. Switches are turned on greedily, for overlaps that lie inside the word and share no
//! column with one that is on. Adding their trivial words gives a lighter logical word unless all are off.

use rustc_hash::FxHashMap;

use super::order::Order;
use super::parity::{Count, Equation};
use super::system::{Sources, System, pick};
use super::writer::{Id, Image, Literal, Writer};
use crate::distance::problem::{Problem, Row};
use crate::types::{Result, Stop, poll_rarely};

/// A trivial word in two parts, of which the first is larger.
struct Overlap {
    inside: Row,
    outside: Row,
}

#[derive(Default)]
pub struct Overlaps {
    list: Vec<Overlap>,
    places: FxHashMap<Row, usize>,
    /// For each overlap, the clause that the word lacks a column of `inside`. Empty before `prove`.
    lemmas: Vec<Id>,
}

/// How the lighter word comes from the given one.
struct Change {
    switches: Vec<Literal>,
    /// For each column: it is in the word, and in no overlap that is on.
    rests: Vec<Literal>,
    /// For each column that has a rest of its own: column - rest - its switches = 0.
    splits: Vec<Option<Equation>>,
}

impl Overlaps {
    /// The lemma against `inside`, which is sorted. Before the lemmas are proved, this only notes that it
    /// is needed.
    pub fn lemma(&mut self, inside: &Row, word: &[u32]) -> Option<Id> {
        if let Some(&place) = self.places.get(inside) {
            return self.lemmas.get(place).copied();
        }
        let outside = word.iter().copied().filter(|column| !inside.contains(column)).collect();
        self.places.insert(inside.clone(), self.list.len());
        self.list.push(Overlap { inside: inside.clone(), outside });
        None
    }

    pub fn prove(
        &mut self,
        writer: &mut Writer,
        problem: &Problem,
        (system, bound): (&System, Id),
        order: &Order,
        stop: Stop,
    ) -> Result<()> {
        if self.list.is_empty() {
            return Ok(());
        }
        let start = writer.last_id;
        let change = self.split(writer, system);
        let mut clauses = Vec::new();
        for (step, (overlap, &switch)) in self.list.iter().zip(&change.switches).enumerate() {
            poll_rarely(step, stop)?;
            let rests = || pick(&change.rests, &overlap.inside);
            let taken = rests().map(|rest| (rest, Image::False));
            writer.text("red").clause(rests().map(|rest| -rest));
            let all_rest = writer.witness(taken.chain([(switch, Image::True)])).open_subproof();
            // VeriPB would find these itself, but a hundred times as slowly.
            for split in overlap.inside.iter().filter_map(|&column| change.splits[column as usize])
            {
                writer.goal(split.at_least, |writer, goal| {
                    writer.deny([], &[all_rest, split.at_least, goal])
                });
            }
            clauses.push(writer.close_subproof());
        }
        let (lighter, saving) = self.apply(writer, problem, system, &change, stop)?;
        writer.text("pol").id(bound).id(saving).text(" +").weaken(change.switches.clone()).end();
        let weight = Count::define(writer, lighter.columns.iter().copied());
        let digits = order.weight.digits.iter().zip(&weight.digits);
        let mut witness = system.images(&lighter);
        witness.extend(digits.map(|(&old, &new)| (old, Image::Variable(new))));
        witness.extend(order.flags.iter().map(|&flag| (flag, Image::False)));
        let parts = [order.weight.equation.at_most, saving, weight.equation.at_least];
        let drop = writer.text("pol").sum(&parts).end();
        let all_off = self.dominate(writer, &change.switches, witness, drop, order.unit());

        let mut is_rest = vec![None; problem.len()];
        for (column, split) in change.splits.iter().enumerate() {
            let literals = [system.columns[column], -change.rests[column]];
            is_rest[column] = split.map(|split| writer.deny(literals, &[all_off, split.at_most]));
        }
        for (overlap, clause) in self.list.iter().zip(clauses) {
            let steps = overlap.inside.iter().filter_map(|&column| is_rest[column as usize]);
            let hints: Vec<Id> = steps.chain([clause]).collect();
            self.lemmas.push(writer.deny(pick(&system.columns, &overlap.inside), &hints));
        }
        writer.delete_since(start, self.lemmas.clone());
        Ok(())
    }

    /// For each column, the switches of the overlaps that have it in one `part`.
    fn by_column(
        &self,
        columns: usize,
        switches: &[Literal],
        part: fn(&Overlap) -> &Row,
    ) -> Vec<Vec<Literal>> {
        let mut lists = vec![Vec::new(); columns];
        for (overlap, &switch) in self.list.iter().zip(switches) {
            for &column in part(overlap) {
                lists[column as usize].push(switch);
            }
        }
        lists
    }

    /// Introduces the switches, all off, and the rests.
    fn split(&self, writer: &mut Writer, system: &System) -> Change {
        let switches: Vec<Literal> = self.list.iter().map(|_| writer.fresh()).collect();
        let takers = self.by_column(system.columns.len(), &switches, |overlap| &overlap.inside);
        let mut rests = system.columns.clone();
        let mut splits = vec![None; rests.len()];
        let touched = || takers.iter().enumerate().filter(|(_, takers)| !takers.is_empty());
        for (column, takers) in touched() {
            rests[column] = writer.fresh();
            let shares = || takers.iter().copied().chain([rests[column]]);
            let terms = shares().map(|share| (-1, share)).chain([(1, system.columns[column])]);
            writer.text("red").constraint(terms, 0);
            let at_least = writer.witness(shares().map(|share| (share, Image::False))).end();
            splits[column] = Some(Equation { at_least, at_most: at_least });
        }
        // These halves come second, because turning a switch off could break them.
        for (column, takers) in touched() {
            let terms = takers.iter().chain([&rests[column]]).map(|&share| (1, share));
            writer.text("red").constraint(terms.chain([(-1, system.columns[column])]), 0);
            let at_most = writer.witness([(rests[column], Image::True)]).end();
            splits[column] = splits[column].map(|split| Equation { at_most, ..split });
        }
        Change { switches, rests, splits }
    }

    /// Derives the system of the changed word, and that it is lighter by the gains of the switches.
    fn apply(
        &self,
        writer: &mut Writer,
        problem: &Problem,
        system: &System,
        change: &Change,
        stop: Stop,
    ) -> Result<(System, Id)> {
        let givers = self.by_column(problem.len(), &change.switches, |overlap| &overlap.outside);
        let mut columns = change.rests.clone();
        let mut links: Vec<Vec<Equation>> =
            change.splits.iter().map(|&split| Vec::from_iter(split)).collect();
        let mut carries = Vec::new();
        for (column, givers) in givers.into_iter().enumerate().filter(|(_, list)| !list.is_empty())
        {
            let count = Count::define(writer, givers.into_iter().chain([columns[column]]));
            columns[column] = count.parity();
            carries.extend_from_slice(count.carries());
            links[column].push(count.equation);
        }
        let halves: Vec<Id> = links.iter().flatten().map(|link| link.at_least).collect();
        let saving = writer.text("pol").sum(&halves).weaken(carries).end();
        // A trivial word meets each row an even number of times, so the switches cancel modulo 2.
        let parts = |(row, old): (&Row, &Count)| -> Vec<Equation> {
            let links = row.iter().flat_map(|&column| &links[column as usize]);
            links.copied().chain([old.equation]).collect()
        };
        let logicals = problem.logicals.iter().zip(&system.logicals);
        let sources = Sources {
            checks: problem.checks.iter().zip(&system.checks).map(parts).collect(),
            logicals: logicals.map(|pair| (parts(pair), pair.1.parity())).collect(),
            some_flipped: system.some_flipped,
        };
        Ok((System::derive(writer, problem, columns, sources, stop)?, saving))
    }

    /// Derives that all switches are off. `drop` says that the digits of the weight fall by their gains.
    fn dominate(
        &self,
        writer: &mut Writer,
        switches: &[Literal],
        witness: Vec<(Literal, Image)>,
        drop: Id,
        unit: i64,
    ) -> Id {
        let gains =
            self.list.iter().map(|overlap| (overlap.inside.len() - overlap.outside.len()) as i64);
        let terms = gains.clone().zip(switches).map(|(gain, &switch)| (gain, -switch));
        writer.text("dom").constraint(terms, gains.sum());
        let some_on = writer.witness(witness).open_subproof();
        let is_better = writer.text("pol").sum(&[some_on, drop]).number(unit).text(" *").end();
        for name in ["#1", "#2"] {
            writer.goal(name, |writer, goal| writer.text("pol").sum(&[goal, is_better]).end());
        }
        writer.close_subproof()
    }
}
