//! Clause learning on a copy of the formula in which the terms of XORs have names; see `formula.rs`.
//!
//! Few formulas have such XORs, so reading all clauses for them is priced well above its work. In a large
//! formula a sample comes first, and if that shows terms, all is read at once.

mod cases;
mod formula;

use self::formula::Named;
use super::cdcl::{self, LEAST_PRICE, Rewritten};
use super::division::{Division, Manner};
use super::lemmas::Mailbox;
use super::query::Query;
use super::splitter::Splitter;
use super::strategy::{Bid, Prospect, Strategy, Turn};
use crate::detect::{TermXors, find_term_xors, sample_has_terms};
use crate::engine::Constraints;
use crate::types::{Options, Result, Search, Statistics};

/// For each literal: the price of a look if no sample has spoken against it, and otherwise.
const PROMISING_PRICE: u64 = 4;
const BLIND_PRICE: u64 = 64;
/// A sample or a copy passes over this many literals for a unit of work.
const LITERALS_PER_WORK: u64 = 4;
/// A formula with no more literals than this is read whole at once.
const FEW_LITERALS: u64 = 1 << 12;
/// If all clauses are in XORs, it has this many times the leverage of the built-in search, whose matrix has
/// only a part of its rows.
const LEVERAGE_FACTOR: f64 = 4.0;
/// If less than this part of the clauses is, it stops bidding once its conflicts show no need for elimination.
const MAJOR_PART: f64 = 1.0 / 8.0;

pub struct TermCdcl {
    options: Options,
    search: Rewritten<Named>,
    /// How many clauses there were at the last sample, and at the last look that made no copy.
    sampled_clauses: usize,
    vain_clauses: usize,
    /// Whether the last look made a copy.
    is_promising: bool,
    /// Of the clauses that the other searches see as such, the part that the copy has as XORs.
    replaced_part: f64,
}

impl TermCdcl {
    pub fn new(options: &Options) -> Self {
        Self {
            options: options.clone(),
            search: Rewritten::new(),
            sampled_clauses: 0,
            vain_clauses: 0,
            is_promising: false,
            replaced_part: 0.0,
        }
    }

    fn is_forced(&self) -> bool {
        self.options.search() == Search::Terms
    }

    /// A new sample waits until the clauses have doubled.
    fn needs_sample(&self, constraints: &Constraints) -> bool {
        let is_large = literal_count(constraints) > self.options.pick(FEW_LITERALS, 256);
        is_large && !self.is_promising && constraints.clauses.len() >= 2 * self.sampled_clauses
    }

    /// The price of its next turn, while it has no copy that is up to date.
    fn price(&self, constraints: &Constraints) -> u64 {
        let reading = if self.needs_sample(constraints) {
            cost_of_a_pass(constraints)
        } else if self.is_promising || self.sampled_clauses == 0 {
            PROMISING_PRICE * literal_count(constraints)
        } else {
            BLIND_PRICE * literal_count(constraints)
        };
        let price = LEAST_PRICE + reading;
        self.options.pick(price, price / 1024)
    }

    /// Returns whether it shows terms.
    fn sample(&mut self, query: &mut Query) -> Result<bool> {
        let constraints = query.constraints;
        let Constraints { clauses, vars, .. } = constraints;
        let chosen = constraints.unabsorbed_clauses().map(|(place, _)| place);
        let stop = &mut || query.callbacks.should_stop();
        let max_size = self.options.max_xor_size();
        let (has_terms, work) = sample_has_terms(clauses, chosen, vars.len(), max_size, stop)?;
        self.search.past.work += cost_of_a_pass(constraints) + work;
        self.sampled_clauses = clauses.len();
        Ok(has_terms)
    }

    fn look(&mut self, query: &mut Query) -> Result<()> {
        self.search.retire(query.proof);
        let constraints = query.constraints;
        let Constraints { clauses, vars, .. } = constraints;
        let chosen = || constraints.unabsorbed_clauses().map(|(place, _)| place);
        let stop = &mut || query.callbacks.should_stop();
        let found =
            find_term_xors(clauses, chosen(), vars.len(), self.options.max_xor_size(), stop)?;
        self.search.past.work += found.work;
        self.is_promising = !found.terms.is_empty() && (self.is_forced() || shares_terms(&found));
        if !self.is_promising {
            self.vain_clauses = clauses.len();
            self.search.start(None, query, &self.options);
            return Ok(());
        }
        let replaced: usize = found.xors.iter().map(|xor| xor.clauses.len()).sum();
        self.replaced_part = replaced as f64 / chosen().count() as f64;
        self.search.past.named_terms += found.terms.len() as u64;
        self.search.past.work += cost_of_a_pass(constraints);
        self.search.start(Some(Named::new(constraints, found)), query, &self.options);
        Ok(())
    }

    fn is_of_use(&self, bid: &Bid) -> bool {
        let is_idle = matches!(bid.prospect, Prospect::Learning(pace) if pace.leverage < 1.0);
        self.is_forced() || self.replaced_part >= MAJOR_PART || !is_idle
    }
}

fn literal_count(constraints: &Constraints) -> u64 {
    constraints.clauses.literal_count() as u64
}

fn cost_of_a_pass(constraints: &Constraints) -> u64 {
    literal_count(constraints) / LITERALS_PER_WORK
}

/// Whether most uses of a term are not its only one. Elimination cancels only those, and the carries of an
/// adder, for instance, are not among them.
fn shares_terms(found: &TermXors) -> bool {
    let uses = found.uses();
    let lone = uses.iter().filter(|&&count| count == 1).count();
    2 * lone < uses.iter().sum()
}

impl Strategy for TermCdcl {
    fn bid(&mut self, query: &mut Query) -> Result<Option<Bid>> {
        let constraints = query.constraints;
        let Constraints { clauses, detector, .. } = constraints;
        let is_allowed = self.options.search() == Search::Auto || self.is_forced();
        let has_news = clauses.len() > self.vain_clauses.max(detector.canonical_clauses());
        if !is_allowed || !has_news || self.options.max_xor_size() < 3 {
            return Ok(None);
        }
        let bid = if self.search.is_stale(query) {
            Some(Bid::exploring(self.price(constraints)))
        } else {
            let bid = self.search.bid(query, LEVERAGE_FACTOR * self.replaced_part)?;
            bid.filter(|bid| self.is_of_use(bid))
        };
        Ok(bid.map(|bid| if self.is_forced() { Bid::AT_ONCE } else { bid }))
    }

    fn run(&mut self, query: &mut Query, budget: u64) -> Result<Turn> {
        if !self.search.is_stale(query) {
            return self.search.run(query, budget);
        }
        let is_due = if self.needs_sample(query.constraints) { self.sample(query)? } else { true };
        if is_due {
            self.look(query)?;
        }
        Ok(Turn::Unfinished)
    }

    fn serves_learning(&self) -> bool {
        true
    }

    fn mailbox(&mut self) -> Option<&mut Mailbox> {
        self.search.mailbox()
    }

    fn division(&mut self, query: &mut Query) -> Option<Division> {
        let is_ready = self.search.is_planned() && !self.search.is_stale(query);
        is_ready.then(|| Division::of(Search::Terms, Manner::Learning))
    }

    fn splitter(
        &self,
        search: Search,
        query: &mut Query,
        options: &Options,
    ) -> Result<Option<Box<dyn Splitter>>> {
        if search == Search::Terms { cdcl::splitter(query, options) } else { Ok(None) }
    }

    fn work(&self) -> u64 {
        self.search.work()
    }

    fn statistics(&self) -> Statistics {
        self.search.statistics()
    }
}
