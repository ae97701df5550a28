//! Shares a query between the built-in search and CaDiCaL.
//!
//! The built-in search takes its turns from inside CaDiCaL's terminate callback. So on plain CNF,
//! CaDiCaL runs exactly as it would alone, with all its variables free to eliminate, and a matrix
//! that earns nothing costs only a small share. Shares are counted in work, never in time.

use super::builtin::Builtin;
use super::cadical::Cadical;
use super::query::{Outcome, Query};
use crate::engine::{Constraints, Settings};
use crate::types::{Options, Result, Search, Statistics};

/// The work that a leading built-in search does alone, about a second's worth.
const HEAD_START: u64 = 1 << 27;
/// A few milliseconds, in which a small parity problem is solved before CaDiCaL is even set up.
const SHORT_HEAD_START: u64 = 1 << 18;
/// Shorter turns would mostly refill the caches.
const MIN_TURN: u64 = 1 << 19;
/// This many long rows in matrices are more than clause learning can imitate.
const MANY_LONG_ROWS: usize = 8;

/// The built-in search's part in a query.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    /// Elimination found nothing that the clauses do not propagate.
    Absent,
    /// Only short recovered XORs, with which CaDiCaL is usually faster.
    Minor,
    /// The same, but they make up much of the formula.
    Opening,
    /// Native XORs, long ones that make up a good part of the formula, or little else than XORs.
    Leading,
}

#[derive(Default)]
pub struct Portfolio {
    builtin: Option<Box<Builtin>>,
    cadical: Option<Cadical>,
    has_cadical_won: bool,
}

impl Portfolio {
    pub fn solve(&mut self, query: &mut Query, options: &Options) -> Result<Outcome> {
        let constraints = query.constraints;
        let (search, has_xors) = (options.search(), !constraints.xors.is_empty());
        if search == Search::Cadical || search == Search::Auto && !(has_xors && options.gauss()) {
            return solve_with_cadical(&mut self.cadical, query, options, has_xors, &mut |_, _| {
                false
            });
        }
        let settings = Settings::new(options, true);
        let builtin = self.builtin.get_or_insert_with(|| Box::new(Builtin::new(settings)));
        if let Some(refuted) = builtin.prepare(query)? {
            return Ok(refuted);
        }

        let role = role(builtin, constraints);
        let head_start = match role {
            _ if search == Search::Builtin => u64::MAX,
            Role::Leading | Role::Opening if options.stress() => 64,
            Role::Leading if !self.has_cadical_won => HEAD_START,
            Role::Opening if !self.has_cadical_won => SHORT_HEAD_START,
            _ => 0,
        };
        let mut limit = builtin.work().saturating_add(head_start);
        if head_start > 0
            && let Some(outcome) = builtin.search(query, limit)?
        {
            return Ok(outcome);
        }

        let mut answer = Ok(None);
        let mut cadical_work = self.cadical.as_ref().map_or(0, Cadical::work);
        let mut turn = |query: &mut Query, work: u64| {
            let done = work - cadical_work;
            let earned = match role {
                Role::Absent => return false,
                _ if options.stress() => done,
                Role::Minor | Role::Opening => done / 32,
                Role::Leading if builtin.is_driven_by_xors() => done * 16,
                Role::Leading => done,
            };
            if earned < MIN_TURN + builtin.cost_of_attaching(constraints) && !options.stress() {
                return false;
            }
            (cadical_work, limit) = (work, limit + earned);
            answer = builtin.search(query, limit);
            !matches!(answer, Ok(None))
        };
        let needs_engine = constraints.native_xors > 0;
        let outcome =
            solve_with_cadical(&mut self.cadical, query, options, needs_engine, &mut turn)?;
        let answer = answer?;
        self.has_cadical_won = answer.is_none() && !matches!(outcome, Outcome::Unknown);
        Ok(answer.unwrap_or(outcome))
    }

    pub fn statistics(&self) -> Statistics {
        let mut statistics = Statistics::default();
        self.builtin.iter().for_each(|builtin| statistics += builtin.statistics());
        self.cadical.iter().for_each(|cadical| statistics += cadical.statistics());
        statistics
    }
}

fn role(builtin: &Builtin, constraints: &Constraints) -> Role {
    let shape = builtin.shape();
    let hidden_percent = 100 * shape.hidden_variables / constraints.vars.len().max(1);
    let has_long_xors = shape.long_rows >= MANY_LONG_ROWS && hidden_percent >= 20;
    if constraints.native_xors > 0 || has_long_xors || hidden_percent >= 60 {
        Role::Leading
    } else if shape.cycles == 0 {
        Role::Absent
    } else if hidden_percent >= 30 {
        Role::Opening
    } else {
        Role::Minor
    }
}

fn solve_with_cadical(
    cadical: &mut Option<Cadical>,
    query: &mut Query,
    options: &Options,
    with_engine: bool,
    turn: &mut dyn FnMut(&mut Query, u64) -> bool,
) -> Result<Outcome> {
    let cadical = match cadical {
        Some(cadical) => cadical,
        None => cadical.insert(Cadical::new(options, query.proof.is_on())?),
    };
    cadical.solve(query, with_engine.then(|| Settings::new(options, true)), turn)
}
