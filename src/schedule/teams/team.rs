//! The threads of one search, from one turn to the next.

use parking_lot::Mutex;

use super::board::Board;
use super::claim::effort;
use super::join::{self, Preamble};
use super::shift::{Shift, Workplace};
use super::tuning::Tuning;
use super::worker::Worker;
use crate::proof::{Proof, Woven};
use crate::schedule::cubes::tree::{CubeTree, splitter_for};
use crate::search::{Delegated, Division, Manner, Outcome, Outlook, Query, Splitter};
use crate::types::{Interrupted, Options, Result, Search, Statistics};

pub struct Team {
    division: Division,
    /// The user's.
    options: Options,
    workplace: Workplace,
    /// Each is made by its own thread, when it gets its first cube.
    workers: Vec<Option<Worker>>,
    /// It learns clauses, and has yet to try dividing the query.
    may_divide: bool,
    /// The steps that it has added to the proof, turn by turn.
    woven: Vec<Woven>,
}

impl Team {
    /// `None` if threads would gain nothing.
    pub fn new(
        division: Division,
        threads: usize,
        query: &mut Query,
        options: &Options,
    ) -> Result<Option<Self>> {
        let mut team = Self::racing(division, threads, query, options);
        if division.manner != Manner::Tree {
            return Ok(Some(team));
        }
        let Some(splitter) = splitter_for(division.next, query, options)? else { return Ok(None) };
        let is_divided = team.divide(splitter, query)?;
        Ok(is_divided.then_some(team))
    }

    /// A team in a *race*, where each worker has the whole query.
    fn racing(division: Division, threads: usize, query: &mut Query, options: &Options) -> Self {
        let learns = division.manner == Manner::Learning;
        // Unless the user has chosen, each worker finds out for itself which way to learn suits the query.
        let search =
            if learns && options.search() == Search::Auto { Search::Auto } else { division.next };
        let whole = CubeTree::new(Outlook::halving(&[], None));
        let workplace = Workplace {
            options: options.confined_to(search, true),
            preamble: Preamble::new(query),
            board: Mutex::new(Board::new(whole, &vec![CubeTree::ROOT; threads], threads)),
            splitter: None,
            inboxes: (0..if learns { threads } else { 0 }).map(|_| Mutex::default()).collect(),
        };
        Self {
            division,
            options: options.clone(),
            workplace,
            workers: (0..threads).map(|_| None).collect(),
            may_divide: learns,
            woven: Vec::new(),
        }
    }

    pub fn threads(&self) -> usize {
        self.workers.len()
    }

    fn cubes_per_thread(&self) -> usize {
        let tuning = Tuning::of(&self.options);
        if self.division.manner == Manner::Learning {
            tuning.learning_cubes
        } else {
            tuning.tree_cubes
        }
    }

    /// Returns false if the query is not worth splitting.
    fn divide(&mut self, mut splitter: Box<dyn Splitter>, query: &mut Query) -> Result<bool> {
        let count = self.threads() * self.cubes_per_thread();
        let stop = &mut || query.callbacks.should_stop();
        let (tree, leaves) = CubeTree::partition(splitter.as_mut(), count, stop)?;
        if leaves.len() == 1 {
            return Ok(false);
        }
        self.workplace.preamble.define(splitter.cases(), query.proof);
        self.workplace.board = Mutex::new(Board::new(tree, &leaves, self.threads()));
        self.workplace.splitter = Some(Mutex::new(splitter));
        Ok(true)
    }

    /// Adds workers until there are `threads`, and cubes for them.
    pub fn grow_to(&mut self, threads: usize, query: &mut Query) -> Result<()> {
        let new = threads.saturating_sub(self.threads());
        if new == 0 {
            return Ok(());
        }
        let new_cubes = new * self.cubes_per_thread();
        let Workplace { board, splitter, inboxes, .. } = &mut self.workplace;
        match splitter {
            Some(splitter) => {
                let stop = &mut || query.callbacks.should_stop();
                board.get_mut().refine(splitter.get_mut().as_mut(), new_cubes, stop)?;
            }
            None => board.get_mut().repeat_root(new),
        }
        board.get_mut().add_seats(new);
        if self.division.manner == Manner::Learning {
            inboxes.resize_with(threads, Mutex::default);
        }
        self.workers.resize_with(threads, || None);
        Ok(())
    }

    /// Threads that have little to tell each other only repeat each other's search, so they go on in cubes.
    /// They keep what they have learned.
    fn end_race_if_due(&mut self, query: &mut Query) -> Result<()> {
        let tuning = Tuning::of(&self.options);
        let Statistics { work, conflicts, .. } = self.statistics();
        let offered: u64 = self.workers.iter().flatten().map(|worker| worker.offered).sum();
        let is_sharing = offered as f64 >= tuning.min_offered_part * conflicts as f64;
        if !self.may_divide || is_sharing || work < tuning.min_race * self.threads() as u64 {
            return Ok(());
        }
        if let Some(splitter) = splitter_for(self.division.next, query, &self.options)? {
            self.divide(splitter, query)?;
        }
        self.may_divide = false;
        Ok(())
    }

    /// Lets each thread do about `budget` work. `query` must have the same formula and assumptions each
    /// time. After an interruption it can be run again; after an answer or another error it cannot.
    pub fn run(&mut self, query: &mut Query, budget: u64) -> Result<Option<Outcome>> {
        self.end_race_if_due(query)?;
        let each = budget.max(Tuning::of(&self.options).min_turn);
        let work = each.saturating_mul(self.threads() as u64);
        self.workplace.board.get_mut().start_turn(work, query.callbacks.conflicts_left());
        Shift::run(&self.workplace, &mut self.workers, query, &mut self.woven)?;

        let board = self.workplace.board.get_mut();
        if let Some(failure) = board.failure.take() {
            return Err(failure);
        }
        if let Some(mut model) = board.model.take() {
            model.truncate(query.constraints.vars.len());
            return Ok(Some(Outcome::Sat(model)));
        }
        match board.refutation() {
            Some(goal) => {
                Ok(Some(join::conclude(board, goal, &self.workplace.preamble, query.proof)))
            }
            None if query.callbacks.has_stopped() => Err(Interrupted.into()),
            None => Ok(None),
        }
    }

    /// Deletes its steps from the proof, if they are in it.
    pub fn retire(self, proof: &mut Proof) {
        for woven in self.woven {
            proof.delete_woven(woven);
        }
        self.workplace.preamble.retire(proof);
    }

    pub fn effort(&self) -> u64 {
        let workers = self.workers.iter().flatten();
        workers.map(|worker| effort(worker.statistics().work, worker.proof_bytes())).sum()
    }

    pub fn statistics(&self) -> Statistics {
        let cubes = self.workplace.board.lock().refuted_cubes;
        let mut statistics = Statistics { cubes, ..Statistics::default() };
        for worker in self.workers.iter().flatten() {
            statistics += worker.statistics();
        }
        statistics
    }

    /// What it has done since its counters were `earlier`.
    pub fn report(&self, earlier: Statistics) -> Delegated {
        let Statistics { work, decoding_rounds, .. } = self.statistics().since(earlier);
        let (size, closed) = self.workplace.board.lock().progress();
        Delegated {
            search: self.division.next,
            work,
            decoding_rounds,
            size,
            closed,
            awaits_proof: false,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::Formula;
    use crate::search::Callbacks;
    use crate::types::{ErrorKind, Lit, Var};

    /// It proposes a variable that the formula lacks, which makes the worker that gets it panic.
    struct Broken;

    impl Splitter for Broken {
        fn look(&mut self, cube: &[Lit]) -> Outlook {
            Outlook::halving(cube, cube.is_empty().then_some(Var(1 << 20).lit(true)))
        }
    }

    #[test]
    fn a_workers_panic_becomes_an_internal_error() {
        let mut formula = Formula::default();
        formula.set_option("threads", 3).unwrap();
        formula.add_clause(&[1, 2]).unwrap();
        let Formula { constraints, proof, options, .. } = &mut formula;
        let callbacks = &mut Callbacks::default();
        callbacks.start_query(u64::MAX);
        let query = &mut Query { constraints, assumptions: &[], proof, callbacks, number: 1 };
        let mut team = Team::racing(Division::of(Search::Builtin, Manner::Tree), 3, query, options);
        assert!(team.divide(Box::new(Broken), query).unwrap());
        let error = team.run(query, 1 << 20).err().unwrap();
        assert_eq!(error.kind(), ErrorKind::Internal);
        assert!(error.to_string().contains("out of bounds"), "{error}");
    }
}
