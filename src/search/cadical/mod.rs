//! Search by CaDiCaL, which suits every formula.
//!
//! On clauses it runs exactly as it would alone: its turns end in pauses that it does not notice. It gets
//! short XORs as clauses, which it may simplify. For long XORs and bounds, the engine is attached as its
//! external propagator. This file bids, `instance.rs` runs CaDiCaL, `loading.rs` keeps it up to date with
//! the formula, `exchange.rs` passes clauses in and out, `bridge.rs` answers its callbacks, and the border
//! with C++ is `shim.*` for calls into CaDiCaL and `callbacks.rs` for calls out of it.

mod bridge;
mod callbacks;
mod exchange;
mod instance;
mod loading;
mod shim;
mod tuning;

use self::instance::Instance;
use self::loading::Loaded;
use super::cdcl;
use super::division::{Division, Manner};
use super::lemmas::Mailbox;
use super::query::Query;
use super::splitter::Splitter;
use super::strategy::{Bid, Pace, Prospect, Strategy, Turn};
use super::tape::Tape;
use crate::types::{Options, Result, Search, Statistics};

pub struct Cadical {
    options: Options,
    /// Made by the first turn.
    instance: Option<Instance>,
    mailbox: Mailbox,
}

impl Cadical {
    pub fn new(options: &Options) -> Self {
        Self { options: options.clone(), instance: None, mailbox: Mailbox::default() }
    }
}

impl Strategy for Cadical {
    fn bid(&mut self, query: &mut Query) -> Result<Option<Bid>> {
        if ![Search::Auto, Search::Cadical].contains(&self.options.search()) {
            return Ok(None);
        }
        let (setup, pace) = match &self.instance {
            Some(instance) => (instance.loaded.cost_of_rest(query.constraints), instance.pace()),
            None => {
                let unmeasured = Pace { conflicts: 0, work: 0, glue: None, leverage: 1.0 };
                (Loaded::default().cost_of_rest(query.constraints), unmeasured)
            }
        };
        Ok(Some(Bid { setup, prospect: Prospect::Learning(pace) }))
    }

    fn run(&mut self, query: &mut Query, budget: u64) -> Result<Turn> {
        let instance = match &mut self.instance {
            Some(instance) => instance,
            None => self.instance.insert(Instance::new(&self.options, query)?),
        };
        Ok(instance.search(query, &self.options, &mut self.mailbox, budget)?.into())
    }

    fn work(&self) -> u64 {
        self.instance.as_ref().map_or(0, Instance::work)
    }

    fn statistics(&self) -> Statistics {
        self.instance.as_ref().map(Instance::statistics).unwrap_or_default()
    }

    fn serves_learning(&self) -> bool {
        true
    }

    fn mailbox(&mut self) -> Option<&mut Mailbox> {
        Some(&mut self.mailbox)
    }

    fn tape(&self) -> Option<&Tape> {
        self.instance.as_ref()?.tape()
    }

    fn division(&mut self, query: &mut Query) -> Option<Division> {
        // CaDiCaL works on recovered XORs only if the user has forced this search, or if the formula
        // needs the engine anyway.
        let is_forced = self.options.search() == Search::Cadical;
        let uses_recovery = is_forced || query.constraints.needs_engine();
        Some(Division { uses_recovery, ..Division::of(Search::Cadical, Manner::Learning) })
    }

    fn splitter(
        &self,
        search: Search,
        query: &mut Query,
        options: &Options,
    ) -> Result<Option<Box<dyn Splitter>>> {
        if search == Search::Cadical { cdcl::splitter(query, options) } else { Ok(None) }
    }
}
