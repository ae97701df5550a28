//! Clause learning on a copy of the formula whose products are linearised; see `formula.rs`.
//!
//! That saves most conflicts where short XORs and products of two variables are all there is, as in
//! the stream ciphers Bivium and Trivium. Among wider gates or long XORs, as in Grain, the larger matrix
//! costs more than it saves, so it does not bid there.

mod formula;

pub use self::formula::Linearised;
use super::cdcl::{self, Cdcl, FULL_LEVERAGE, TRUSTED_CONFLICTS};
use super::division::{Division, Manner};
use super::lemmas::Mailbox;
use super::query::{Outcome, Query};
use super::splitter::Splitter;
use super::strategy::{Bid, Prospect, Strategy, Turn};
use super::version::Version;
use crate::detect::{Gate, find_gates};
use crate::engine::Constraints;
use crate::proof::Proof;
use crate::types::{Options, ProofFormat, Result, Search, Statistics};

/// Finding gates and making the copy, fitted to measured times.
const WORK_PER_LITERAL: u64 = 4;
/// This is added to the price of looking for products, so that the many queries which take less work
/// than this are answered before any look.
const LEAST_PRICE: u64 = 80_000;
/// Its matrix has all rows of the built-in search and more, so it has this many times that leverage.
const LEVERAGE_FACTOR: f64 = 4.0;
/// There must be this many XORs for a hundred products. With fewer, the formula is an ordinary circuit.
const XOR_PERCENT: usize = 75;
/// Products must make up this percentage of the clauses that are neither units nor part of an XOR.
const PRODUCT_PERCENT: usize = 80;
/// XORs may have this many variables on average.
const MAX_XOR_LENGTH: usize = 6;

pub struct LinearisedCdcl {
    options: Options,
    version: Version,
    /// The last query in which it had a turn.
    last_query: u64,
    running: Option<(Linearised, Cdcl)>,
    /// The statistics of looking for products, and of the searches that were given up.
    past: Statistics,
}

impl LinearisedCdcl {
    pub fn new(options: &Options) -> Self {
        Self {
            options: options.clone(),
            version: Version::default(),
            last_query: 0,
            running: None,
            past: Statistics::default(),
        }
    }

    fn is_forced(&self) -> bool {
        self.options.search() == Search::Linearised
    }

    /// Whether the copy is out of date. That is decided only when a query starts, so that a search is not
    /// given up for XORs that are recovered while it runs.
    fn is_stale(&self, query: &Query) -> bool {
        self.last_query != query.number && self.version != Version::of(query.constraints)
    }

    fn retire(&mut self, proof: &mut Proof) {
        if let Some((formula, search)) = self.running.take() {
            let work = search.work();
            self.past += Statistics { matrices: 0, matrix_rows: 0, work, ..search.statistics() };
            search.retire(proof);
            formula.release(proof);
        }
    }

    fn look(&mut self, query: &mut Query) -> Result<()> {
        self.retire(query.proof);
        let constraints = query.constraints;
        self.past.work += cost_of_looking(constraints);
        let stop = &mut || query.callbacks.should_stop();
        let mut products = find_gates(&constraints.clauses, constraints.vars.len(), stop)?;
        products.retain(|gate| gate.inputs.len() == 2);
        if self.is_forced() || pays(constraints, &products) {
            let formula = Linearised::new(constraints, products.iter());
            self.running = Some((formula, Cdcl::forced(&self.options)));
            self.past.linearised_gates += products.len() as u64;
        }
        self.version = Version::of(constraints);
        Ok(())
    }
}

fn cost_of_looking(constraints: &Constraints) -> u64 {
    WORK_PER_LITERAL * (constraints.clauses.literal_count() + constraints.xor_literals) as u64
}

fn pays(constraints: &Constraints, products: &[Gate]) -> bool {
    let Constraints { clauses, detector, .. } = constraints;
    let is_nonlinear =
        |&index: &usize| clauses.get(index).len() > 1 && !detector.is_absorbed(index);
    let nonlinear = (0..clauses.len()).filter(is_nonlinear).count();
    let has_many_xors = 100 * constraints.xors.len() >= XOR_PERCENT * products.len();
    !products.is_empty() && has_many_xors && 100 * 3 * products.len() >= PRODUCT_PERCENT * nonlinear
}

/// Until its leverage is measured, it is taken to be full, since the formula suits this search.
fn with_leverage(mut bid: Bid) -> Bid {
    if let Prospect::Learning(pace) = &mut bid.prospect {
        let is_measured = pace.conflicts >= TRUSTED_CONFLICTS;
        pace.leverage = LEVERAGE_FACTOR * if is_measured { pace.leverage } else { FULL_LEVERAGE };
    }
    bid
}

impl Strategy for LinearisedCdcl {
    fn bid(&mut self, query: &mut Query) -> Result<Option<Bid>> {
        let constraints = query.constraints;
        let options = &self.options;
        let may_pay = options.search() == Search::Auto
            && !constraints.xors.is_empty()
            && constraints.xor_literals <= MAX_XOR_LENGTH * constraints.xors.len();
        // DRAT cannot define helpers. This goes by the option, since a proof must not change the search.
        let can_define_helpers = options.proof_format() == ProofFormat::VeriPb;
        if !(may_pay || self.is_forced()) || !options.gauss() || !can_define_helpers {
            return Ok(None);
        }
        let bid = if self.is_stale(query) {
            Bid::exploring(cost_of_looking(constraints) + options.pick(LEAST_PRICE, 0))
        } else if let Some((formula, search)) = &mut self.running {
            let bid = search.bid(&mut query.about(&formula.constraints))?;
            with_leverage(bid.expect("a forced search always bids"))
        } else {
            return Ok(None);
        };
        Ok(Some(if self.is_forced() { Bid::AT_ONCE } else { bid }))
    }

    fn run(&mut self, query: &mut Query, budget: u64) -> Result<Turn> {
        let is_stale = self.is_stale(query);
        self.last_query = query.number;
        let Some((formula, search)) = self.running.as_mut().filter(|_| !is_stale) else {
            self.look(query)?;
            return Ok(Turn::Unfinished);
        };
        formula.enter(query.proof);
        let variables = query.constraints.vars.len();
        let query = &mut query.about(&formula.constraints);
        search.bid(query)?;
        let mut turn = search.run(query, budget)?;
        if let Turn::Answered(Outcome::Sat(model)) = &mut turn {
            model.truncate(variables);
        }
        Ok(turn)
    }

    fn serves_learning(&self) -> bool {
        true
    }

    fn mailbox(&mut self) -> Option<&mut Mailbox> {
        let (_, search) = self.running.as_mut()?;
        search.mailbox()
    }

    fn division(&mut self, query: &mut Query) -> Option<Division> {
        let is_ready = self.running.is_some() && !self.is_stale(query);
        is_ready.then(|| Division::of(Search::Linearised, Manner::Learning))
    }

    fn splitter(
        &self,
        search: Search,
        query: &mut Query,
        options: &Options,
    ) -> Result<Option<Box<dyn Splitter>>> {
        if search == Search::Linearised { cdcl::splitter(query, options) } else { Ok(None) }
    }

    fn work(&self) -> u64 {
        self.past.work + self.running.as_ref().map_or(0, |(_, search)| search.work())
    }

    fn statistics(&self) -> Statistics {
        let mut statistics = Statistics { work: 0, ..self.past };
        if let Some((_, search)) = &self.running {
            statistics += search.statistics();
        }
        statistics
    }
}
