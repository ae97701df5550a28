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
    /// Long or native XORs.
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
        let (head_start, min_turn) =
            if options.stress() { (64, 64) } else { (HEAD_START, MIN_TURN) };
        let mut limit = builtin.work();
        if search == Search::Builtin || role == Role::Leading && !self.has_cadical_won {
            limit = if search == Search::Builtin { u64::MAX } else { limit + head_start };
            if let Some(outcome) = builtin.search(query, limit)? {
                return Ok(outcome);
            }
        }

        let mut answer = Ok(None);
        let mut cadical_work = self.cadical.as_ref().map_or(0, Cadical::work);
        let mut turn = |query: &mut Query, work: u64| {
            let done = work - cadical_work;
            let earned = match role {
                Role::Absent => return false,
                _ if options.stress() => done,
                Role::Minor => done / 32,
                Role::Leading if builtin.is_driven_by_xors() => done * 32,
                Role::Leading => done,
            };
            if earned
                < min_turn + builtin.cost_of_attaching(constraints) * u64::from(!options.stress())
            {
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
    if constraints.native_xors > 0
        || shape.long_rows >= MANY_LONG_ROWS
        || 2 * shape.eliminated_variables >= constraints.vars.len()
    {
        Role::Leading
    } else if shape.cycles > 0 {
        Role::Minor
    } else {
        Role::Absent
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
