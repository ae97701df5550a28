//! The work on one query: set up the methods, sample them, run the better one, and prove its refutation.

use super::certify::Certifier;
use super::method::{Kind, Method, Step};
use super::proxy::TREE_WORK_PER_SWEPT;
use super::tree::Tree;
use super::tuning::Tuning;
use super::unbuilt::Unbuilt;
use crate::engine::Constraints;
use crate::gf2::Kernel;
use crate::proof::Proof;
use crate::search::division::{Delegated, Division, Manner};
use crate::search::effort::Effort;
use crate::search::query::{Callbacks, Outcome, Query};
use crate::types::{Interrupted, Options, Result, Search, Statistics};

/// A further method is built only if the best so far would take this many times as long as that does.
const WORK_PER_BUILDING: f64 = 4.0;

/// About how many times as long each method takes with its proof, which is not counted as work.
const PROVED_SWEEP_FACTOR: u64 = 64;
const PROVED_TREE_FACTOR: u64 = 8;
const PROVED_GRAY_FACTOR: u64 = 512;

/// What the next turn would do, with the work that it should take.
pub enum Stage {
    /// The set-up of a further method, and the estimate of the best one so far.
    Building(u64, Option<f64>),
    /// The estimate so far, which may still grow.
    Sampling(f64),
    Searching(f64),
    Proving,
}

pub struct Attempt {
    options: Options,
    methods: Vec<(Kind, Box<dyn Method>)>,
    unbuilt: Unbuilt,
    certifier: Option<Certifier>,
    swept_work: u64,
    searched_work: u64,
    /// The method that has refuted the query, while threads may write the proof in its place.
    unproved: Option<usize>,
    /// Once a team has the search: its work, and the part of the search that it has finished.
    delegated: Option<(u64, f64)>,
    /// The earlier queries of this attempt that a team has searched. Each team starts from the beginning, so
    /// once they may have taken as long as one thread would for everything, that carries on alone.
    team_queries: usize,
}

impl Attempt {
    /// `None` if no method applies.
    pub fn new(
        query: &mut Query,
        options: &Options,
        statistics: &mut Statistics,
    ) -> std::result::Result<Option<Self>, Interrupted> {
        let (unbuilt, sweep) = Unbuilt::look(query, options, &mut statistics.work)?;
        if unbuilt.is_empty() && sweep.is_none() {
            return Ok(None);
        }
        Ok(Some(Self {
            options: options.clone(),
            methods: Vec::from_iter(sweep.map(|sweep| (Kind::Sweep, Box::new(sweep) as _))),
            unbuilt,
            certifier: None,
            swept_work: 0,
            searched_work: 0,
            unproved: None,
            delegated: None,
            team_queries: 0,
        }))
    }

    pub fn may_resume(&mut self) -> bool {
        self.next_method().is_some_and(|index| self.methods[index].1.later_clauses().is_some())
    }

    /// Carries on with the leading method alone, in a formula that has gained clauses, such as one against
    /// the last model. Returns whether that is possible.
    pub fn resume(&mut self, constraints: &Constraints) -> bool {
        let is_settled = matches!(self.stage(), Some(Stage::Sampling(_) | Stage::Searching(_)));
        let Some(index) = self.next_method().filter(|_| is_settled) else { return false };
        let later = self.methods[index].1.later_clauses();
        if !later.is_some_and(|later| later.take_from(constraints)) {
            return false;
        }
        self.methods = vec![self.methods.swap_remove(index)];
        self.unbuilt = Unbuilt::default();
        self.team_queries += usize::from(self.delegated.take().is_some());
        true
    }

    fn build(&mut self, searching: Option<f64>, query: &mut Query, work: &mut u64) -> Result<()> {
        let (kind, _) = self.unbuilt.next_step(searching).expect("it was priced");
        if let Some(method) = self.unbuilt.build(kind, query, &self.options, work)? {
            // A later sweep has fewer inputs than the earlier one, while walks differ in their degrees.
            if kind == Kind::Sweep {
                self.methods.retain(|&(earlier, _)| earlier != Kind::Sweep);
            }
            self.methods.push((kind, method));
        }
        Ok(())
    }

    /// The one that expects to end first. An estimate starts at 0, and grows while it is sampled.
    fn next_method(&self) -> Option<usize> {
        let work = |index: usize| self.methods[index].1.remaining_work();
        (0..self.methods.len()).min_by(|&a, &b| work(a).total_cmp(&work(b)))
    }

    pub fn stage(&self) -> Option<Stage> {
        let method = self.next_method().map(|index| &self.methods[index].1);
        let searching = method.map(|method| method.remaining_work());
        let building = self.unbuilt.next_step(searching).map(|(_, work)| work);
        let is_worth =
            |work: u64| searching.is_none_or(|best| best > WORK_PER_BUILDING * work as f64);
        match (building, searching) {
            _ if self.certifier.is_some() || self.unproved.is_some() => Some(Stage::Proving),
            (Some(work), _) if is_worth(work) => Some(Stage::Building(work, searching)),
            (_, Some(work)) if method.is_some_and(|method| method.is_sampling()) => {
                Some(Stage::Sampling(work))
            }
            _ => searching.map(|work| match self.delegated {
                None => Stage::Searching(work),
                Some((done, 0.0)) => Stage::Searching((work - done as f64).abs()),
                Some((done, closed)) => Stage::Searching(done as f64 * (1.0 - closed) / closed),
            }),
        }
    }

    pub fn division(&self) -> Option<Division> {
        let (index, work) = match (self.stage()?, self.unproved) {
            (Stage::Searching(work), _) if self.team_queries < self.options.threads() => {
                (self.next_method()?, work)
            }
            (_, Some(index)) => (index, self.searched_work as f64),
            _ => return None,
        };
        let (search, proof_factor) = match self.methods[index].0 {
            Kind::Sweep => (Search::Evaluation, PROVED_SWEEP_FACTOR),
            Kind::Tree => (Search::Substitution, PROVED_TREE_FACTOR),
            Kind::Gray => (Search::Gray, PROVED_GRAY_FACTOR),
        };
        let defers_proof = self.unproved.is_none();
        let certain_work = if defers_proof { work } else { work * proof_factor as f64 };
        Some(Division { certain_work, defers_proof, ..Division::of(search, Manner::Tree) })
    }

    pub fn note_delegated(&mut self, delegated: &Delegated) {
        self.unbuilt.give_up_tables();
        let earlier = self.delegated.map_or(0, |(work, _)| work);
        self.delegated = Some((earlier + delegated.work, delegated.closed));
        if delegated.awaits_proof {
            self.unproved = self.next_method();
            // The choice of a proof goes by the work of the whole search, whoever has done it.
            self.searched_work += earlier + delegated.work;
            if delegated.search == Search::Evaluation {
                self.swept_work += earlier + delegated.work;
            }
        }
    }

    /// Does what [`Self::stage`] says, for at most about `budget` work.
    pub fn advance(
        &mut self,
        query: &mut Query,
        budget: u64,
        statistics: &mut Statistics,
    ) -> Result<Option<Outcome>> {
        if let Some(certifier) = &mut self.certifier {
            return certifier.finish(query);
        }
        if let Some(index) = self.unproved.take() {
            return self.prove(index, query);
        }
        if let Some(Stage::Building(_, searching)) = self.stage() {
            self.build(searching, query, &mut statistics.work)?;
            return Ok(None);
        }
        let index = self.next_method().expect("there is a stage");
        match self.search(index, query, statistics.work + budget, statistics)? {
            Step::Paused => Ok(None),
            Step::GaveUp => {
                self.methods.remove(index);
                Ok(None)
            }
            Step::Model(mut model) => {
                model.truncate(query.constraints.vars.len());
                Ok(Some(Outcome::Sat(model)))
            }
            Step::Refuted if query.proof.is_on() && self.options.threads() > 1 => {
                self.unproved = Some(index);
                Ok(None)
            }
            Step::Refuted if query.proof.is_on() => self.prove(index, query),
            Step::Refuted => {
                let failed = query.assumptions.to_vec();
                Ok(Some(Outcome::Unsat { failed, hints: Vec::new(), spent: Vec::new() }))
            }
        }
    }

    /// Starts on the proof of what the method with this `index` has found.
    fn prove(&mut self, index: usize, query: &mut Query) -> Result<Option<Outcome>> {
        let (kind, refuter) = self.methods.swap_remove(index);
        let tree = if kind == Kind::Sweep { self.small_tree(query) } else { None };
        let replay = tree.unwrap_or(refuter).into_replay(query, &self.options);
        let certifier = Certifier::new(replay, query.constraints, &self.options);
        self.certifier.insert(certifier).finish(query)
    }

    /// The tree, if it should have a shorter proof than the sweep that has ended. This work is for the
    /// proof alone, so it is not counted, and the user's limits do not stop it.
    fn small_tree(&mut self, query: &mut Query) -> Option<Box<dyn Method>> {
        let allowance = TREE_WORK_PER_SWEPT * self.swept_work;
        let affordable = self.unbuilt.take_outline().filter(|outline| outline.work <= allowance);
        let mut tree = match affordable {
            Some(outline) => {
                let callbacks = &mut Callbacks::default();
                callbacks.start_query(u64::MAX);
                let query = &mut Query { callbacks, ..query.about(query.constraints) };
                Box::new(Tree::new(&outline, query, &self.options).ok()??)
            }
            None => {
                let place = self.methods.iter().position(|&(kind, _)| kind == Kind::Tree)?;
                self.methods.swap_remove(place).1
            }
        };
        let effort = &mut Effort { max_work: allowance, max_leaves: u64::MAX, ..Effort::default() };
        while tree.is_sampling() {
            if effort.is_spent() || tree.run(Kernel::active(), effort) != Step::Paused {
                return None;
            }
        }
        (tree.remaining_work() <= allowance as f64).then_some(tree)
    }

    /// Pauses when the work reaches `end`, and when sampling is over.
    fn search(
        &mut self,
        index: usize,
        query: &mut Query,
        end: u64,
        statistics: &mut Statistics,
    ) -> std::result::Result<Step, Interrupted> {
        let (kind, method) = &mut self.methods[index];
        let max_work = Tuning::of(&self.options).slice;
        let was_sampling = method.is_sampling();
        while statistics.work < end && method.is_sampling() == was_sampling {
            query.poll()?;
            let max_leaves = query.callbacks.conflicts_left();
            let effort = &mut Effort { max_work, max_leaves, ..Effort::default() };
            let step = method.run(Kernel::active(), effort);
            statistics.work += effort.work;
            statistics.conflicts += effort.leaves;
            self.searched_work += effort.work;
            match kind {
                Kind::Sweep => {
                    statistics.swept_assignments += effort.nodes;
                    self.swept_work += effort.work;
                }
                Kind::Tree => statistics.affine_nodes += effort.nodes,
                Kind::Gray => statistics.gray_steps += effort.nodes,
            }
            query.callbacks.count_conflicts(effort.leaves);
            if step != Step::Paused {
                return Ok(step);
            }
        }
        Ok(Step::Paused)
    }

    /// Deletes all that it still has in the proof.
    pub fn abandon(self, proof: &mut Proof) {
        if let Some(certifier) = self.certifier {
            certifier.retire(proof);
        }
    }
}
