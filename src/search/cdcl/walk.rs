//! Proves that a query has no model by going through a tree that another search has found.
//!
//! It propagates as clause learning does, and learns nothing. A *guess* is the first branch of a node.
//! Each leaf is a conflict, and gives a *lemma*: the guesses on its path are not all true. That lemma
//! implies the second branch of the last of them, and is deleted when that branch is closed too.

use super::input::Input;
use super::search::Searcher;
use super::trail::Reason;
use crate::engine::Settings;
use crate::proof::{ConstraintId, Proof};
use crate::search::query::Query;
use crate::types::{Interrupted, Lit, Options, Value, Var};

/// A tree of decisions. It starts at the root, where the assumptions hold.
pub trait Guide {
    /// Moves to the first child of this node, and returns its literal. `None` at a leaf.
    fn descend(&mut self) -> Option<Lit>;
    /// Moves to the second child of the ancestor at `depth`, where that literal is false.
    fn turn(&mut self, depth: usize);
    /// The variables that it may decide, roughly from the root down.
    fn order(&self) -> Vec<Var>;
}

pub enum Progress {
    Paused,
    /// The clause that the assumptions are not all true, unless set-up has derived the empty one.
    Proved(Option<ConstraintId>),
    /// Propagation found no conflict at a leaf.
    Stuck,
}

#[derive(Clone, Copy)]
enum Branch {
    /// Propagation has decided it already.
    Implied,
    First,
    Second,
}

pub struct Walk {
    searcher: Searcher,
    input: Input,
    is_set_up: bool,
    /// How many assumptions have been made.
    assumed: usize,
    /// The negations of all decisions, and of those that are assumptions or guesses.
    decisions: Vec<Lit>,
    guesses: Vec<Lit>,
    /// One for each second branch on the path.
    lemmas: Vec<ConstraintId>,
    path: Vec<Branch>,
}

impl Walk {
    /// It propagates XORs completely, whatever the options say.
    pub fn new(options: &Options) -> Self {
        let settings =
            Settings { gauss: true, matrix_budget: u64::MAX, ..Settings::new(options, false) };
        let mut searcher = Searcher::new(settings, options);
        searcher.graph.engine_pause = u64::MAX;
        Self {
            searcher,
            input: Input::default(),
            is_set_up: false,
            assumed: 0,
            decisions: Vec::new(),
            guesses: Vec::new(),
            lemmas: Vec::new(),
            path: Vec::new(),
        }
    }

    pub fn work(&self) -> u64 {
        self.searcher.work()
    }

    /// Carries on for about `budget` work. `query` must be the same each time.
    pub fn run(
        &mut self,
        query: &mut Query,
        guide: &mut dyn Guide,
        budget: u64,
    ) -> Result<Progress, Interrupted> {
        let end = self.work() + budget;
        if !self.is_set_up {
            self.is_set_up = true;
            if self.set_up_refutes(query, guide)? {
                return Ok(Progress::Proved(None));
            }
        }
        while self.work() < end {
            let Searcher { graph, certifier, .. } = &mut self.searcher;
            let conflict = graph.propagate();
            if graph.trail.level() == 0 {
                certifier.certify_root(graph, query.proof);
            }
            if let Some(conflict) = conflict {
                let negations = [&self.guesses[..], &self.decisions];
                let id =
                    certifier.certify_leaf(graph, negations, &self.lemmas, conflict, query.proof);
                if let Some(id) = self.close(id, guide, query.proof) {
                    return Ok(Progress::Proved(Some(id)));
                }
            } else if let Some(&assumption) = query.assumptions.get(self.assumed) {
                self.assumed += 1;
                match graph.trail.value(assumption) {
                    Value::Unassigned => self.guess(assumption),
                    Value::True => {}
                    Value::False => {
                        return Ok(Progress::Proved(Some(self.fail(assumption, query.proof))));
                    }
                }
            } else if !self.descend(guide) {
                return Ok(Progress::Stuck);
            }
        }
        Ok(Progress::Paused)
    }

    fn set_up_refutes(
        &mut self,
        query: &mut Query,
        guide: &dyn Guide,
    ) -> Result<bool, Interrupted> {
        let Self { searcher, input, .. } = self;
        let priorities = &mut searcher.graph.engine.priorities;
        priorities.resize(query.constraints.vars.len(), 0);
        for (var, rank) in guide.order().iter().rev().zip(1..) {
            priorities[var.index()] = rank;
        }
        input.read(query, &mut searcher.graph.engine)?;
        searcher.grow(query);
        if input.feed.plan(query, &mut searcher.graph.engine)?.is_some() {
            return Ok(true);
        }
        Ok(input.attach(query, searcher)?.is_some())
    }

    fn fail(&mut self, assumption: Lit, proof: &mut Proof) -> ConstraintId {
        let Searcher { graph, certifier, .. } = &mut self.searcher;
        let origin = graph.trail.origin(assumption.var());
        if origin.reason == Reason::NONE {
            // Fixed at level 0, or the opposite of an earlier assumption.
            return proof.derive(&[&self.guesses[..], &[!assumption]].concat(), &[]);
        }
        let source = graph.source_of(!assumption);
        self.guesses.push(!assumption);
        certifier.certify(graph, &self.guesses, source, Some(!assumption), proof)
    }

    fn guess(&mut self, lit: Lit) {
        self.guesses.push(!lit);
        self.decide(lit);
    }

    fn decide(&mut self, lit: Lit) {
        let graph = &mut self.searcher.graph;
        graph.trail.level_starts.push(graph.trail.lits.len());
        graph.engine.new_level();
        graph.trail.assign(lit, Reason::NONE);
        graph.ticks += 4;
        self.decisions.push(!lit);
    }

    fn descend(&mut self, guide: &mut dyn Guide) -> bool {
        let Some(lit) = guide.descend() else { return false };
        let value = self.searcher.graph.trail.value(lit);
        match value {
            Value::Unassigned => self.guess(lit),
            Value::False => guide.turn(self.path.len()),
            Value::True => {}
        }
        self.path.push(if value == Value::Unassigned { Branch::First } else { Branch::Implied });
        true
    }

    /// Moves on from a leaf to the next open node. If there is none, `lemma` refutes the root, and is
    /// returned.
    fn close(
        &mut self,
        lemma: ConstraintId,
        guide: &mut dyn Guide,
        proof: &mut Proof,
    ) -> Option<ConstraintId> {
        while let Some(branch) = self.path.pop() {
            match branch {
                Branch::Implied => {}
                Branch::First => {
                    self.guesses.pop();
                    let opposite = self.decisions.pop().expect("it was decided");
                    self.searcher.graph.backtrack(self.decisions.len() as u32, |_| {});
                    guide.turn(self.path.len());
                    self.path.push(Branch::Second);
                    self.lemmas.push(lemma);
                    self.decide(opposite);
                    return None;
                }
                Branch::Second => {
                    self.decisions.pop();
                    proof.delete(self.lemmas.pop().expect("it implied the branch"));
                }
            }
        }
        Some(lemma)
    }

    /// Deletes all that it still has in the proof.
    pub fn retire(self, proof: &mut Proof) {
        for lemma in self.lemmas {
            proof.delete(lemma);
        }
        self.searcher.retire(proof);
    }
}
