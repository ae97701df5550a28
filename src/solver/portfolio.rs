//! Shares the work of a query between the built-in search and CaDiCaL.

use super::builtin::Builtin;
use super::cadical::Cadical;
use super::query::{Outcome, Query};
use crate::engine::Settings;
use crate::types::{Options, Result, Search, Statistics};

#[derive(Default)]
pub struct Portfolio {
    builtin: Option<Box<Builtin>>,
    cadical: Option<Cadical>,
}

impl Portfolio {
    pub fn solve(&mut self, query: &mut Query, options: &Options) -> Result<Outcome> {
        let settings = Settings::new(options, true);
        let constraints = query.constraints;
        let use_builtin = match options.search() {
            Search::Builtin => true,
            Search::Cadical => false,
            Search::Auto => options.gauss() && !constraints.xors.is_empty(),
        };
        if use_builtin {
            let builtin = self.builtin.get_or_insert_with(|| Box::new(Builtin::new(settings)));
            if let Some(outcome) = builtin.prepare(query)? {
                return Ok(outcome);
            }
            return Ok(builtin.search(query, u64::MAX)?.expect("no limit"));
        }
        let cadical = match &mut self.cadical {
            Some(cadical) => cadical,
            empty => empty.insert(Cadical::new(options, query.proof.is_on())?),
        };
        let engine = (!constraints.xors.is_empty()).then_some(settings);
        cadical.solve(query, engine, &mut |_, _| false)
    }

    pub fn statistics(&self) -> Statistics {
        let mut statistics = Statistics::default();
        self.builtin.iter().for_each(|builtin| statistics += builtin.statistics());
        self.cadical.iter().for_each(|cadical| statistics += cadical.statistics());
        statistics
    }
}
