//! The work on one query: set up the methods, sample them, run the better one, and prove its refutation.

use super::certify::Certifier;
use super::gray::Builder;
use super::method::{Method, Step};
use super::proxy::TREE_WORK_PER_SWEPT;
use super::sweep::{Sweep, TableLook};
use super::tree::{Outline, Tree};
use super::tuning::Tuning;
use crate::detect::find_gates;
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

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Sweep,
    Tree,
    Gray,
}

pub struct Attempt {
    options: Options,
    methods: Vec<(Kind, Box<dyn Method>)>,
    /// The walks along a Gray code, until all are built.
    walks: Option<Builder>,
    /// The look for a sweep through tables.
    table_look: Option<TableLook>,
    /// The tree, until it is built.
    outline: Option<Outline>,
    /// The outline of the tree when the options allow only evaluation to search. The tree may then still
    /// be built to give a shorter proof.
    spare_outline: Option<Outline>,
    certifier: Option<Certifier>,
    swept_work: u64,
    searched_work: u64,
    /// The method that has refuted the query, while threads may write the proof in its place.
    unproved: Option<usize>,
    /// Once a team has the search: its work, and the part of the search that it has finished.
    delegated: Option<(u64, f64)>,
    /// It carries on from an earlier query. A team would start from the beginning, so it gets none.
    is_resumed: bool,
}

impl Attempt {
    /// `None` if no method applies.
    pub fn new(
        query: &mut Query,
        options: &Options,
        statistics: &mut Statistics,
    ) -> std::result::Result<Option<Self>, Interrupted> {
        let Query { constraints, assumptions, callbacks, .. } = query;
        let stop = &mut || callbacks.should_stop();
        let gates = find_gates(&constraints.clauses, constraints.vars.len(), stop)?;
        let allows = |method| [Search::Auto, method].contains(&options.search());
        let mut methods: Vec<(Kind, Box<dyn Method>)> = Vec::new();
        let work = &mut statistics.work;
        let sweep = match options.search() {
            Search::Auto => Sweep::without_tables(constraints, assumptions, &gates, work, stop)?,
            Search::Evaluation => Sweep::new(constraints, assumptions, &gates, work, stop)?,
            _ => None,
        };
        let table_look = match options.search() {
            Search::Auto => {
                TableLook::new(constraints, assumptions, &gates, sweep.as_ref().map(Sweep::inputs))
            }
            _ => None,
        };
        methods.extend(sweep.map(|sweep| (Kind::Sweep, Box::new(sweep) as _)));
        let walks = match allows(Search::Gray) {
            true => Builder::new(constraints, assumptions, &gates, options),
            false => None,
        };
        let mut spare_outline = Outline::new(constraints, gates, options);
        let outline = spare_outline.take_if(|_| allows(Search::Substitution));
        if methods.is_empty() && walks.is_none() && outline.is_none() && table_look.is_none() {
            return Ok(None);
        }
        Ok(Some(Self {
            options: options.clone(),
            methods,
            walks,
            table_look,
            outline,
            spare_outline,
            certifier: None,
            swept_work: 0,
            searched_work: 0,
            unproved: None,
            delegated: None,
            is_resumed: false,
        }))
    }

    pub fn is_led_by_walk(&self) -> bool {
        self.next_method().is_some_and(|index| self.methods[index].0 == Kind::Gray)
    }

    /// Carries on with the leading method alone, in a formula that has gained clauses, such as one against
    /// the last model. Returns whether that is possible.
    pub fn resume(&mut self, constraints: &Constraints) -> bool {
        let is_proving = matches!(self.stage(), Some(Stage::Proving));
        let Some(index) = self.next_method().filter(|_| !is_proving) else { return false };
        if !self.methods[index].1.take_new_clauses(constraints) {
            return false;
        }
        self.methods = vec![self.methods.swap_remove(index)];
        self.walks = None;
        self.table_look = None;
        self.outline = None;
        self.delegated = None;
        self.is_resumed = true;
        true
    }

    /// The method that is cheapest to build, with that work.
    fn next_building(&self) -> Option<(Kind, u64)> {
        let walk = self.walks.as_ref().and_then(Builder::price).map(|work| (Kind::Gray, work));
        let tree = self.outline.as_ref().map(|outline| (Kind::Tree, outline.work));
        let searching = self.next_method().map(|index| self.methods[index].1.remaining_work());
        let look = self.table_look.as_ref().filter(|_| self.delegated.is_none());
        let sweep = look.and_then(|look| look.price(searching)).map(|work| (Kind::Sweep, work));
        walk.into_iter().chain(tree).chain(sweep).min_by_key(|&(_, work)| work)
    }

    fn build(&mut self, query: &mut Query, work: &mut u64) -> Result<()> {
        let (kind, price) = self.next_building().expect("it was priced");
        if let (Kind::Sweep, Some(look)) = (kind, &mut self.table_look) {
            let stop = &mut || query.callbacks.should_stop();
            if let Some(sweep) =
                Sweep::through_tables(look, query.constraints, query.assumptions, work, stop)?
            {
                self.methods.retain(|&(kind, _)| kind != Kind::Sweep);
                self.methods.push((kind, Box::new(sweep)));
            }
            return Ok(());
        }
        *work += price;
        let method: Option<Box<dyn Method>> = match (&mut self.walks, &self.outline) {
            (Some(walks), _) if kind == Kind::Gray => {
                let stop = &mut || query.callbacks.should_stop();
                let walk = walks.advance(query.constraints, query.assumptions, stop)?;
                walk.map(|walk| Box::new(walk) as _)
            }
            (_, outline) => {
                let tree = Tree::new(outline.as_ref().expect("it is next"), query, &self.options)?;
                self.outline = None;
                tree.map(|tree| Box::new(tree) as _)
            }
        };
        self.methods.extend(method.map(|method| (kind, method)));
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
        let building = self.next_building().map(|(_, work)| work);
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
            (Stage::Searching(work), _) if !self.is_resumed => (self.next_method()?, work),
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
        if let Some(Stage::Building(..)) = self.stage() {
            self.build(query, &mut statistics.work)?;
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
        let outline = self.outline.take();
        let spare_outline = self.spare_outline.take();
        let affordable = outline.or(spare_outline).filter(|outline| outline.work <= allowance);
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
