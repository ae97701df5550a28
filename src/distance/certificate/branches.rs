//! The tree on violated checks again, as a proof.
//!
//! VeriPB takes far longer for a node than any search does, and cannot look into a table. So this tree
//! spends more on each node to have fewer. Each node ends in the clause that its path is not all set.

use std::cmp::Reverse;

use super::overlaps::Overlaps;
use super::prices::Prices;
use super::rows::Rows;
use super::system::pick;
use super::writer::{Id, Writer};
use crate::distance::problem::{Problem, Row, distinct, odd_ones};
use crate::distance::tree::State;
use crate::types::{Error, Result, Stop, poll};

pub struct Branches<'a, 'w> {
    pub writer: &'a mut Writer<'w>,
    pub problem: &'a Problem,
    pub rows: Rows<'a>,
    pub overlaps: &'a mut Overlaps,
    pub state: State<'a>,
    pub prices: Prices,
    pub weight: usize,
    /// For each column that is excluded as an earlier sibling, the clause that its node ended in.
    pub refutations: Vec<Option<Id>>,
    pub nodes: u64,
    pub stop: Stop<'a>,
}

/// A check, and what becomes of its free columns that can be afforded.
struct Split {
    check: u32,
    children: Row,
    /// Each of these would make a check odd that has no other such column.
    dead_ends: Vec<(u32, u32)>,
}

impl Branches<'_, '_> {
    /// Derives that the word does not have both the path and `column`. `odd` are the path's odd checks.
    pub fn refute(&mut self, column: u32, odd: &[u32]) -> Result<Id> {
        if self.nodes.is_multiple_of(1024) {
            poll(self.stop)?;
            self.writer.status()?;
        }
        self.nodes += 1;
        let checks = &self.problem.column(column).checks;
        let odd = odd_ones(odd.iter().chain(checks).copied());
        self.state.set(column);
        let clause = if odd.is_empty() { self.close_word() } else { self.close_node(&odd) };
        self.state.unset();
        clause
    }

    fn close_word(&mut self) -> Result<Id> {
        let word = distinct(self.state.path.iter().copied());
        if !self.problem.sum(&word).is_zero() {
            return Err(Error::internal("the proof has met a lighter word than the search"));
        }
        let lemma = self.overlaps.lemma(&word, &word);
        Ok(self.deny_path(&Vec::from_iter(lemma)))
    }

    fn close_node(&mut self, odd: &[u32]) -> Result<Id> {
        let room = (self.weight - self.state.path.len()) as i64;
        let slack = room * self.prices.scale - self.prices.assess(&self.state, odd);
        let mut excluded = Row::new();
        let mut steps = Vec::new();
        let mut spent = Vec::new();
        let split = (slack >= 0).then(|| self.choose(odd, slack));
        let cited = split
            .iter()
            .flat_map(|split| split.dead_ends.iter().map(|&(_, check)| check).chain([split.check]));
        let mut needs_prices = split.is_none();
        for &column in cited.flat_map(|check| self.state.layout.columns_of_check.of(check)) {
            if self.prices.cost(column) > slack && !self.rows.is_gone[column as usize] {
                needs_prices = true;
            } else if !self.state.is_free(column) {
                excluded.push(column);
            }
        }
        if needs_prices {
            excluded.extend(self.prices.touched.iter().filter(|&&at| self.prices.cost(at) < 0));
            let inequality = self.add_up_prices();
            steps.push(inequality);
            spent.push(inequality);
        }
        let mut hints = self.reasons(excluded);
        hints.append(&mut steps);
        if let Some(Split { check, children, dead_ends }) = split {
            for (column, check) in dead_ends {
                let path = [&self.state.path[..], &[column]].concat();
                hints.push(self.rows.clause(self.writer, check, &path));
            }
            for &child in &children {
                let clause = self.refute(child, odd)?;
                self.refutations[child as usize] = Some(clause);
                hints.push(clause);
                spent.push(clause);
            }
            for child in children {
                self.refutations[child as usize] = None;
            }
            hints.push(self.rows.clause(self.writer, check, &self.state.path));
        }
        let clause = self.deny_path(&hints);
        self.writer.delete(&spent);
        Ok(clause)
    }

    fn deny_path(&mut self, hints: &[Id]) -> Id {
        self.writer.deny(pick(self.rows.variables, &self.state.path), hints)
    }

    /// Splits on the odd check with the fewest affordable columns.
    fn choose(&self, odd: &[u32], slack: i64) -> Split {
        let layout = self.state.layout;
        let affordable = |check: u32| {
            let columns = layout.columns_of_check.of(check).iter().copied();
            columns.filter(|&at| self.state.is_free(at) && self.prices.cost(at) <= slack)
        };
        let check = odd.iter().copied().min_by_key(|&check| affordable(check).count()).unwrap_or(0);
        let mut split = Split { check, children: Row::new(), dead_ends: Vec::new() };
        let is_even = |check: &&u32| odd.binary_search(check).is_err();
        for column in affordable(check) {
            let mut upset = layout.checks_of_column.of(column).iter().filter(is_even);
            match upset.find(|&&check| affordable(check).all(|other| other == column)) {
                Some(&check) => split.dead_ends.push((column, check)),
                None => split.children.push(column),
            }
        }
        // Small trees come first, so that the large ones have their columns excluded.
        let growth = |&column: &u32| {
            let checks = layout.checks_of_column.of(column);
            2 * checks.iter().filter(is_even).count() as i64 - checks.len() as i64
        };
        split.children.sort_by_cached_key(|column| Reverse(growth(column)));
        split
    }

    /// Adds the clause of each odd check, times its price, to the bound. That comes first and is added
    /// to once, since VeriPB takes time in its length for each addition.
    fn add_up_prices(&mut self) -> Id {
        let priced = &self.prices.priced;
        let clause =
            |&(_, check): &(i64, u32)| self.rows.clause(self.writer, check, &self.state.path);
        let clauses: Vec<Id> = priced.iter().map(clause).collect();
        self.writer.text("pol").id(self.rows.bound);
        let mut start = 0;
        for group in priced.chunk_by(|a, b| a.0 == b.0) {
            self.writer.sum(&clauses[start..][..group.len()]).number(group[0].0).text(" *");
            if start > 0 {
                self.writer.text(" +");
            }
            start += group.len();
        }
        self.writer.text(" +").end()
    }

    /// The clauses that make those of `columns` false that are neither on the path nor gone.
    fn reasons(&mut self, columns: Row) -> Vec<Id> {
        let path = &self.state.path;
        let mut reasons = Vec::new();
        let mut inside = Row::new();
        for column in distinct(columns) {
            if self.rows.is_gone[column as usize] || path.contains(&column) {
                continue;
            }
            reasons.extend(self.refutations[column as usize].or_else(|| {
                let word = self.state.culprit(column);
                inside.clear();
                inside.extend(word.iter().filter(|&at| *at == column || path.contains(at)));
                self.overlaps.lemma(&inside, word)
            }));
        }
        reasons
    }
}
