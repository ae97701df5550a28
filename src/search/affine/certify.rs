//! Proves a refutation after the search has found it, so that models cost no proof at all.
//!
//! A [`Replay`] goes through the search again, with reasons. That is far slower than the search was, and
//! clause learning may well find a shorter proof. So a *rival* search tries beside the replay, and the first
//! to finish gives the proof. A proof must not change the search, so none of this work is counted, and
//! the user's callbacks are only asked whether to stop.

use super::method::Replay;
use super::tuning::Tuning;
use crate::engine::Constraints;
use crate::proof::Proof;
use crate::search::cdcl::{Cdcl, Progress};
use crate::search::query::{Callbacks, Outcome, Query};
use crate::search::strategy::{Strategy, Turn};
use crate::types::{Error, Interrupted, Options, Result};

/// On XORs of this average length, learned clauses are too long to be used again. The rival seldom wins
/// there, and gets one part of the work in `RIVAL_PART`.
const LONG_XOR: usize = 8;
const RIVAL_PART: u64 = 16;

pub struct Certifier {
    replay: Box<dyn Replay>,
    /// The replay was refused the memory for its matrix, so only the rival can finish.
    is_stuck: bool,
    rival: Box<dyn Strategy>,
    rival_part: u64,
    slice: u64,
    /// Whether it returns after each slice. A worker thread needs that, to report to its team.
    pauses: bool,
    /// These stand in for the user's callbacks, which must not hear of the conflicts and clauses found here.
    callbacks: Callbacks,
}

/// CaDiCaL is the better rival on clauses alone, but the library for hosts does not have it.
#[cfg_attr(not(feature = "solver"), allow(unused_variables))]
fn rival(constraints: &Constraints, options: &Options) -> Box<dyn Strategy> {
    #[cfg(feature = "solver")]
    if constraints.native_xors == 0 && constraints.bounds.is_empty() {
        return Box::new(crate::search::cadical::Cadical::new(options));
    }
    Box::new(Cdcl::forced(options))
}

impl Certifier {
    pub fn new(replay: Box<dyn Replay>, constraints: &Constraints, options: &Options) -> Self {
        let has_long_xors = constraints.native_xors > 0
            && constraints.xor_literals >= LONG_XOR * constraints.xors.len();
        let rival_part = if has_long_xors { RIVAL_PART } else { 1 };
        let mut callbacks = Callbacks::default();
        callbacks.start_query(u64::MAX);
        Self {
            replay,
            is_stuck: false,
            rival: rival(constraints, options),
            rival_part,
            slice: Tuning::of(options).proof_slice,
            pauses: options.seat.is_some(),
            callbacks,
        }
    }

    /// After an interruption or a pause it can be called again, with the same formula and assumptions.
    pub fn finish(&mut self, query: &mut Query) -> Result<Option<Outcome>> {
        self.replay.enter(query.proof);
        loop {
            let outcome = self.advance(query)?;
            if outcome.is_some() || self.pauses {
                return Ok(outcome);
            }
            if query.callbacks.is_terminated() || query.proof.status().is_err() {
                return Err(Interrupted.into());
            }
        }
    }

    fn advance(&mut self, query: &mut Query) -> Result<Option<Outcome>> {
        let Query { constraints, assumptions, proof, .. } = query;
        let callbacks = &mut self.callbacks;
        let query = &mut Query { constraints, assumptions, proof, callbacks, number: 1 };
        let is_rival_next = match self.rival.work().checked_sub(self.replay.head_start()) {
            Some(work) => self.is_stuck || self.rival_part * work < self.replay.work(),
            None => true,
        };
        let (hints, spent) = if is_rival_next {
            self.rival.bid(query)?;
            match self.rival.run(query, self.slice)? {
                Turn::Answered(Outcome::Unsat { hints, spent, .. }) => (hints, spent),
                Turn::Answered(_) => return Err(Error::internal("a refuted query has a model")),
                Turn::Unfinished | Turn::Found(_) => return Ok(None),
            }
        } else {
            match self.replay.run(query, self.slice)? {
                Progress::Proved(id) => (Vec::from_iter(id), Vec::from_iter(id)),
                Progress::Paused => return Ok(None),
                Progress::Stuck => {
                    debug_assert!(false, "the replay propagates less than the search");
                    self.is_stuck = true;
                    return Ok(None);
                }
            }
        };
        Ok(Some(Outcome::Unsat { failed: assumptions.to_vec(), hints, spent }))
    }

    pub fn retire(self, proof: &mut Proof) {
        self.replay.retire(proof);
    }
}
