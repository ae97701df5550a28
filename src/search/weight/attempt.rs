//! The work on one problem: which of the methods runs next, and how well they are doing.

use super::code::Code;
use super::completion::Verdict;
use super::decode::Decoder;
use super::dense::Dense;
use super::evenness::Evenness;
use super::problem::Problem;
use super::sparse::Sparse;
use super::tools::Tools;
use super::tree::{Step, Tree};
use super::tuning::{BID_PART, Tuning};
use crate::gf2::Kernel;
use crate::proof::{ConstraintId, Proof};
use crate::search::division::{Delegated, Division, Manner};
use crate::search::effort::Effort;
use crate::search::query::{Outcome, Query};
use crate::types::{Interrupted, Result, Search};

/// Of two methods, the one that is less likely to answer gets one part in this many.
const LESSER_PART: u64 = 16;

/// Once this many candidates are rejected, and rejecting has taken longer than finding them, the bound
/// and the XORs are not what makes the query hard. It is then left to the other strategies.
const MANY_REJECTIONS: u64 = 16;

/// A completion that takes this many slices does more than propagate.
const HARD_COMPLETION: u64 = 256;

/// How many times as long a unit of work can take in a tree, since writing the proof is not counted as
/// work. Only the workers of a team shorten their turns by this. A single thread must not, because its
/// search has to be the same with and without a proof.
pub fn time_per_work(proof: &Proof) -> u64 {
    if proof.is_on() { 16 } else { 1 }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Method {
    Tree,
    Decoder,
}

pub struct Attempt {
    problem: Problem,
    tuning: &'static Tuning,
    tree: Option<Box<dyn Tree>>,
    /// The tree is the dense one. Until then, `code` is kept if the sparse one may give way to it.
    is_dense: bool,
    code: Option<Code>,
    least_dense_work: f64,
    decoder: Option<Decoder>,
    /// With unequal costs: the bound on the number of set columns, once the dense tree has run.
    count: Option<ConstraintId>,
    /// Set if the room is one less than the claim allows.
    evenness: Option<Evenness>,
    /// The method whose candidate the completion is working on.
    asking: Option<Method>,
    tree_work: u64,
    /// Once a team has the tree: the work that it expects the whole tree to take.
    delegated_size: Option<f64>,
    decoder_work: u64,
    completion_work: u64,
    rejections: u64,
}

impl Attempt {
    /// `None` if no method applies. `may_go_dense` is false for a problem that is known to be sparse.
    pub fn new(
        mut problem: Problem,
        may_go_dense: bool,
        query: &mut Query,
        tools: &mut Tools,
    ) -> std::result::Result<Option<Self>, Interrupted> {
        let stop = &mut || query.callbacks.should_stop();
        let code = match Code::new(&mut problem, query.proof, stop) {
            Ok(code) => code,
            Err(interrupted) => {
                problem.release(query.proof);
                return Err(interrupted);
            }
        };
        let evenness = Evenness::tighten(&mut problem, code.as_ref(), query.proof);
        let allows = |method| [Search::Auto, method].contains(&tools.options.search());
        let can_refute = problem.can_be_refuted(&tools.options);
        let has_checks = problem.checks().any(|row| !row.columns.is_empty());
        let sparse =
            (can_refute && has_checks && allows(Search::Sparse)).then(|| Sparse::new(&problem));
        let decoder = code.clone().filter(|_| allows(Search::Decoding));
        let decoder = decoder.map(|code| Decoder::new(code, &problem.budget, tools.rng.fork()));
        let can_count = may_go_dense && can_refute && problem.budget.least_cost > 0;
        let code = code.filter(|_| can_count && allows(Search::Dense));
        let cases = &query.constraints.cases;
        let in_cube = code
            .as_ref()
            .and_then(|code| Dense::in_cube(code, &mut problem, cases, query.assumptions));
        if sparse.is_none() && decoder.is_none() && code.is_none() {
            problem.release(query.proof);
            return Ok(None);
        }
        let mut attempt = Self {
            tuning: Tuning::of(&tools.options),
            tree: sparse.map(|sparse| Box::new(sparse) as _),
            is_dense: false,
            least_dense_work: code
                .as_ref()
                .map_or(0.0, |code| Dense::least_work(code, problem.budget.max_set())),
            code,
            decoder,
            problem,
            count: None,
            evenness,
            asking: None,
            tree_work: 0,
            delegated_size: None,
            decoder_work: 0,
            completion_work: 0,
            rejections: 0,
        };
        if let Some(dense) = in_cube {
            attempt.tree = Some(Box::new(dense));
            attempt.is_dense = true;
            attempt.code = None;
        }
        attempt.choose_tree(tools, query.proof);
        Ok(Some(attempt))
    }

    fn expected_tree_work(&self) -> f64 {
        let own = || Some(self.tree.as_ref()?.expected_work(self.tree_work));
        self.delegated_size.or_else(own).unwrap_or(f64::INFINITY)
    }

    /// Turns to the dense tree once the sparse one looks slower. That estimate errs high at first, so
    /// unless the gap is wide, the sparse one gets a small part of the dense one's work to prove itself.
    fn choose_tree(&mut self, tools: &mut Tools, proof: &mut Proof) {
        let dense_work = self.least_dense_work;
        let sparse_work = self.expected_tree_work();
        let is_tried = (LESSER_PART * self.tree_work) as f64 >= dense_work;
        let margin = if is_tried { 1 } else { LESSER_PART * LESSER_PART };
        if let Some(code) = self.code.take_if(|_| margin as f64 * dense_work <= sparse_work) {
            let room = self.problem.budget.max_set();
            let dense = Dense::new(&code, room, &mut tools.rng, &mut tools.statistics.work);
            if dense.expected_work(0) <= sparse_work {
                if let Some(mut sparse) = self.tree.replace(Box::new(dense)) {
                    sparse.abandon(proof);
                }
                self.is_dense = true;
                self.tree_work = 0;
                self.delegated_size = None;
            } else {
                self.least_dense_work = dense.expected_work(0);
                self.code = Some(code);
            }
        }
    }

    /// The work that it expects to take until an answer.
    pub fn expected_work(&self) -> f64 {
        let searched = self.tree_work + self.decoder_work;
        if self.rejections >= MANY_REJECTIONS && self.completion_work > searched {
            return f64::INFINITY;
        }
        // A candidate that is hard to complete is clause learning, which may take as long again.
        if self.asking.is_some() && self.completion_work > HARD_COMPLETION * self.tuning.slice {
            return 2.0 * self.completion_work as f64 / BID_PART;
        }
        // Each trial that finds nothing makes it e times less likely that there is a model to find.
        let decoding = self.decoder.as_ref().map_or(f64::INFINITY, |decoder| {
            self.work_per_trial(decoder) * (1.0 + decoder.trials().exp())
        });
        // The estimate of a tree can be too low, so some of it is always taken to be left.
        let whole = self.expected_tree_work();
        let tree = (whole - self.tree_work as f64).max(whole / LESSER_PART as f64);
        tree.min(decoding).max(self.tuning.slice as f64)
    }

    /// Rounds take far more than the decoder expects where they meet many light words that are no candidates.
    fn work_per_trial(&self, decoder: &Decoder) -> f64 {
        let has_run = decoder.trials() > 0.0;
        let measured = if has_run { self.decoder_work as f64 / decoder.trials() } else { 0.0 };
        decoder.expected_work().max(measured)
    }

    /// The decoder's work for each unit of the tree's. It is only a shortcut to a model, which the tree
    /// would find too, so it gets as much as the tree only where it expects to be far sooner.
    fn decoder_share(&self, decoder: &Decoder) -> f64 {
        let lesser_part = LESSER_PART as f64;
        if decoder.trials() >= self.tuning.decoding_trials {
            return 1.0 / lesser_part;
        }
        let advantage = self.expected_tree_work() / self.work_per_trial(decoder);
        (advantage / lesser_part).powi(2).max(1.0 / lesser_part).min(lesser_part)
    }

    fn next_method(&self) -> Method {
        let Some(decoder) = &self.decoder else { return Method::Tree };
        let earned = self.decoder_share(decoder) * self.tree_work as f64;
        let is_decoder_next = self.tree.is_none() || self.decoder_work as f64 <= earned;
        if is_decoder_next { Method::Decoder } else { Method::Tree }
    }

    pub fn division(&mut self, tools: &mut Tools, proof: &mut Proof) -> Division {
        let is_busy = self.asking.is_some();
        if !is_busy {
            self.choose_tree(tools, proof);
        }
        let tree = if self.is_dense { Search::Dense } else { Search::Sparse };
        let may_be_found = |decoder: &Decoder| decoder.trials() < self.tuning.decoding_trials;
        let is_decoding_cheaper =
            |decoder: &Decoder| decoder.expected_work() < self.expected_tree_work();
        let decodes = self.decoder.as_ref().is_some_and(|decoder| {
            self.tree.is_none() || may_be_found(decoder) && is_decoding_cheaper(decoder)
        });
        let main = if decodes { Search::Decoding } else { tree };
        let next = match self.next_method() {
            Method::Tree => Division::of(tree, Manner::Tree),
            Method::Decoder => Division::of(Search::Decoding, Manner::Tries),
        };
        Division { main, complete: self.tree.is_some().then_some(tree), is_busy, ..next }
    }

    pub fn note_delegated(&mut self, delegated: &Delegated) {
        if delegated.search == Search::Decoding {
            self.decoder_work += delegated.work;
            if let Some(decoder) = &mut self.decoder {
                decoder.count(delegated.decoding_rounds);
            }
        } else {
            self.tree_work += delegated.work;
            self.delegated_size = Some(delegated.size.max(self.tree_work as f64));
        }
    }

    /// Works for about one slice.
    pub fn advance(&mut self, query: &mut Query, tools: &mut Tools) -> Result<Option<Outcome>> {
        if let Some(method) = self.asking {
            return self.complete(method, query, tools);
        }
        self.choose_tree(tools, query.proof);
        let method = self.next_method();
        let bound =
            if method == Method::Tree { self.bound(query, tools) } else { ConstraintId::NONE };
        let max_leaves = query.callbacks.conflicts_left();
        let effort = &mut Effort { max_work: self.tuning.slice, max_leaves, ..Effort::default() };
        let statistics = &mut tools.statistics;
        let step = match (method, &mut self.tree, &mut self.decoder) {
            (Method::Tree, Some(tree), _) => {
                let step = tree.run(&mut self.problem, bound, query.proof, effort);
                self.tree_work += effort.work;
                if self.is_dense {
                    statistics.dense_nodes += effort.nodes;
                } else {
                    statistics.sparse_nodes += effort.nodes;
                }
                step
            }
            (_, _, decoder) => {
                let decoder = decoder.as_mut().expect("some method applies");
                let candidate = decoder.run(&mut self.problem, Kernel::active(), effort);
                self.decoder_work += effort.work;
                statistics.decoding_rounds += effort.nodes;
                candidate.map_or(Step::Paused, Step::Candidate)
            }
        };
        statistics.work += effort.work;
        statistics.conflicts += effort.leaves;
        query.callbacks.count_conflicts(effort.leaves);
        Ok(match step {
            Step::Paused => None,
            Step::Candidate(set) => {
                tools.completion().start(query, &self.problem, &set);
                self.asking = Some(method);
                None
            }
            Step::Refuted(id) => Some(self.problem.refutation(id, query)),
        })
    }

    fn complete(
        &mut self,
        asker: Method,
        query: &mut Query,
        tools: &mut Tools,
    ) -> Result<Option<Outcome>> {
        let completion = tools.completion();
        let before = completion.work();
        let verdict = completion.run(query, &mut self.problem, self.tuning.slice);
        self.completion_work += completion.work() - before;
        match (verdict?, &mut self.tree) {
            (None, _) => return Ok(None),
            (Some(Verdict::Answer(outcome)), _) => return Ok(Some(outcome)),
            (Some(Verdict::Rejected(rejection)), Some(tree)) if asker == Method::Tree => {
                tree.reject(rejection);
            }
            (Some(Verdict::Rejected(rejection)), _) => query.proof.delete(rejection.id),
        }
        self.asking = None;
        self.rejections += 1;
        Ok(None)
    }

    /// The constraint that the tree searches under.
    fn bound(&mut self, query: &mut Query, tools: &mut Tools) -> ConstraintId {
        let bound = self.problem.derive_bound(&mut tools.derived, query);
        if let Some(evenness) = &mut self.evenness {
            return evenness.bound(bound, query.proof);
        }
        if self.is_dense && !self.problem.budget.is_uniform {
            return *self.count.get_or_insert_with(|| self.problem.derive_count(query.proof));
        }
        bound
    }

    /// Deletes all that it still has in the proof.
    pub fn abandon(mut self, proof: &mut Proof) {
        if let Some(tree) = &mut self.tree {
            tree.abandon(proof);
        }
        if let Some(evenness) = self.evenness {
            evenness.abandon(proof);
        }
        proof.delete(self.count.unwrap_or_default());
        self.problem.release(proof);
    }
}
