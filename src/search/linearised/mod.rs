//! Clause learning on a copy of the formula whose products are linearised; see `formula.rs`.
//!
//! That saves most conflicts where short XORs and products of two variables are all there is, as in
//! the stream ciphers Bivium and Trivium. Among wider gates or long XORs, as in Grain, the larger matrix
//! costs more than it saves, so it does not bid there.

mod formula;

pub use self::formula::Linearised;
use super::cdcl::{self, LEAST_PRICE, Rewriting, Rewritten};
use super::division::{Division, Manner};
use super::lemmas::Mailbox;
use super::query::Query;
use super::splitter::Splitter;
use super::strategy::{Bid, Strategy, Turn};
use crate::detect::{Gate, find_gates};
use crate::engine::Constraints;
use crate::proof::Proof;
use crate::types::{Options, ProofFormat, Result, Search, Statistics};

/// Finding gates and making the copy, fitted to measured times.
const WORK_PER_LITERAL: u64 = 4;
/// Its matrix has all rows of the built-in search and more, so it has this many times that leverage.
const LEVERAGE_FACTOR: f64 = 4.0;
/// There must be this many XORs for a hundred products. With fewer, the formula is an ordinary circuit.
const XOR_PERCENT: usize = 75;
/// Products must make up this percentage of the clauses that are neither units nor part of an XOR.
const PRODUCT_PERCENT: usize = 80;
/// XORs may have this many variables on average.
const MAX_XOR_LENGTH: usize = 6;

impl Rewriting for Linearised {
    fn constraints(&self) -> &Constraints {
        &self.constraints
    }

    fn prepare(&mut self, query: &mut Query) -> Result<()> {
        self.enter(query.proof);
        Ok(())
    }

    fn retire(self, proof: &mut Proof) {
        self.release(proof);
    }
}

pub struct LinearisedCdcl {
    options: Options,
    search: Rewritten<Linearised>,
}

impl LinearisedCdcl {
    pub fn new(options: &Options) -> Self {
        Self { options: options.clone(), search: Rewritten::new() }
    }

    fn is_forced(&self) -> bool {
        self.options.search() == Search::Linearised
    }

    fn look(&mut self, query: &mut Query) -> Result<()> {
        self.search.retire(query.proof);
        let constraints = query.constraints;
        self.search.past.work += cost_of_looking(constraints);
        let stop = &mut || query.callbacks.should_stop();
        let mut products = find_gates(&constraints.clauses, constraints.vars.len(), stop)?;
        products.retain(|gate| gate.inputs.len() == 2);
        let mut formula = None;
        if self.is_forced() || pays(constraints, &products) {
            formula = Some(Linearised::new(constraints, products.iter()));
            self.search.past.linearised_gates += products.len() as u64;
        }
        self.search.start(formula, query, &self.options);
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

impl Strategy for LinearisedCdcl {
    fn bid(&mut self, query: &mut Query) -> Result<Option<Bid>> {
        let constraints = query.constraints;
        let options = &self.options;
        let may_pay = options.search() == Search::Auto
            && !constraints.xors.is_empty()
            && constraints.xor_literals <= MAX_XOR_LENGTH * constraints.xors.len();
        // Its helpers are defined only in VeriPB. This goes by the option, since a proof must not change the search.
        let can_define_helpers = options.proof_format() == ProofFormat::VeriPb;
        if !(may_pay || self.is_forced()) || !options.gauss() || !can_define_helpers {
            return Ok(None);
        }
        let bid = if self.search.is_stale(query) {
            Some(Bid::exploring(cost_of_looking(constraints) + options.pick(LEAST_PRICE, 0)))
        } else {
            self.search.bid(query, LEVERAGE_FACTOR)?
        };
        Ok(bid.map(|bid| if self.is_forced() { Bid::AT_ONCE } else { bid }))
    }

    fn run(&mut self, query: &mut Query, budget: u64) -> Result<Turn> {
        if self.search.is_stale(query) {
            self.look(query)?;
            return Ok(Turn::Unfinished);
        }
        self.search.run(query, budget)
    }

    fn serves_learning(&self) -> bool {
        true
    }

    fn mailbox(&mut self) -> Option<&mut Mailbox> {
        self.search.mailbox()
    }

    fn division(&mut self, query: &mut Query) -> Option<Division> {
        let is_ready = self.search.is_running() && !self.search.is_stale(query);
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
        self.search.work()
    }

    fn statistics(&self) -> Statistics {
        self.search.statistics()
    }
}
