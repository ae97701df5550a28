//! Proves what a walk along a Gray code has refuted, by the tree or the sweep, whichever looks shorter.
//!
//! This work is for the proof alone, so it is not counted, and the user's limits do not stop it.

use super::method::{Method, Replay, Step};
use super::sweep::Sweep;
use super::tree::{Outline, Tree};
use crate::detect::find_gates;
use crate::gf2::Kernel;
use crate::proof::Proof;
use crate::search::cdcl::Progress;
use crate::search::effort::Effort;
use crate::search::query::{Callbacks, Query};
use crate::types::{Interrupted, Options};

/// A sweep is proved one assignment at a time. So a tree that takes up to this many times its work has the
/// shorter proof.
pub const TREE_WORK_PER_SWEPT: u64 = 16;

/// The walk is so much faster than the method which proves, that clause learning has had no real chance to beat
/// the latter. So it gets one part in this many of that method's search, which adds little to the proof.
const HEAD_START_PART: f64 = 8.0;

const SAMPLING_SLICE: u64 = 1 << 10;

pub struct Proxy {
    /// `None` if neither method applies. The head start of clause learning then never ends.
    replay: Option<Box<dyn Replay>>,
    head_start: u64,
}

impl Proxy {
    pub fn new(query: &Query, options: &Options) -> Self {
        match shortest(query, options).expect("nothing stops it") {
            Some(method) => Self {
                head_start: (method.remaining_work() / HEAD_START_PART) as u64,
                replay: Some(method.into_replay(query, options)),
            },
            None => Self { replay: None, head_start: u64::MAX },
        }
    }
}

fn shortest(query: &Query, options: &Options) -> Result<Option<Box<dyn Method>>, Interrupted> {
    let Query { constraints, assumptions, number, .. } = *query;
    let gates = find_gates(&constraints.clauses, constraints.vars.len(), &mut || false)?;
    let sweep = Sweep::new(constraints, assumptions, &gates, &mut 0, &mut || false)?;
    let sweep = sweep.and_then(|sweep| sampled(Box::new(sweep)));
    let allowance = match &sweep {
        Some(sweep) => TREE_WORK_PER_SWEPT as f64 * sweep.remaining_work(),
        None => f64::INFINITY,
    };
    let outline = Outline::new(constraints, gates, options);
    let Some(outline) = outline.filter(|outline| outline.work as f64 <= allowance) else {
        return Ok(sweep);
    };
    let callbacks = &mut Callbacks::default();
    callbacks.start_query(u64::MAX);
    let proof = &mut Proof::default();
    let query = &mut Query { constraints, assumptions, proof, callbacks, number };
    // If the root of the tree has a conflict, clause learning finds that at once.
    let Some(tree) = Tree::new(&outline, query, options)? else { return Ok(None) };
    let tree = sampled(Box::new(tree)).filter(|tree| tree.remaining_work() <= allowance);
    Ok(tree.or(sweep))
}

/// Runs `method` until it can tell its work. `None` if it gives up.
fn sampled(mut method: Box<dyn Method>) -> Option<Box<dyn Method>> {
    while method.is_sampling() {
        let effort =
            &mut Effort { max_work: SAMPLING_SLICE, max_leaves: u64::MAX, ..Effort::default() };
        match method.run(Kernel::active(), effort) {
            Step::Paused => {}
            Step::Refuted => break,
            Step::GaveUp | Step::Model(_) => return None,
        }
    }
    Some(method)
}

impl Replay for Proxy {
    fn head_start(&self) -> u64 {
        self.head_start
    }

    fn enter(&mut self, proof: &mut Proof) {
        if let Some(replay) = &mut self.replay {
            replay.enter(proof);
        }
    }

    fn run(&mut self, query: &mut Query, budget: u64) -> Result<Progress, Interrupted> {
        self.replay.as_mut().map_or(Ok(Progress::Paused), |replay| replay.run(query, budget))
    }

    fn work(&self) -> u64 {
        self.replay.as_ref().map_or(0, |replay| replay.work())
    }

    fn retire(self: Box<Self>, proof: &mut Proof) {
        if let Some(replay) = self.replay {
            replay.retire(proof);
        }
    }
}
