//! One turn of a team. Each thread takes a job from the board, does a little of it, and reports, while
//! the calling thread serves the user's callbacks and writes the proof.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Duration;

use parking_lot::{Condvar, Mutex, MutexGuard};

use super::board::{Board, Job, Origin};
use super::join::Preamble;
use super::pool;
use super::tuning::Tuning;
use super::worker::{Inbox, Stretch, Verdict, Worker};
use crate::engine::Constraints;
use crate::proof::{Loom, Woven};
use crate::search::{Query, Splitter};
use crate::types::{ErrorKind, Lit, Options, Result, guard};

/// The time between two calls of the user's callbacks.
const POLL_INTERVAL: Duration = Duration::from_millis(2);

/// What the threads of a team have in common, in all turns.
pub struct Workplace {
    /// Those of the workers, apart from their seats.
    pub options: Options,
    pub preamble: Preamble,
    pub board: Mutex<Board>,
    /// `None` while each worker has the whole query.
    pub splitter: Option<Mutex<Box<dyn Splitter>>>,
    /// One for each worker, if they learn clauses.
    pub inboxes: Vec<Inbox>,
}

pub struct Shift<'a> {
    workplace: &'a Workplace,
    constraints: &'a Constraints,
    assumptions: &'a [Lit],
    /// Set if there is a proof.
    loom: Option<Arc<Loom>>,
    /// Wakes idle workers, and the calling thread.
    news: Condvar,
    departure: Condvar,
    /// Stops searches in mid-turn.
    is_halted: Arc<AtomicBool>,
    max_learned: Option<usize>,
    /// Clauses on their way to the user's callback.
    learned: Arc<Mutex<Vec<Vec<i32>>>>,
}

impl Shift<'_> {
    /// Runs a thread for each of `workers` until the board ends the turn. Adds their steps to `woven`.
    pub fn run(
        workplace: &Workplace,
        workers: &mut [Option<Worker>],
        query: &mut Query,
        woven: &mut Vec<Woven>,
    ) -> Result<()> {
        let (loom, mut steps) = query.proof.open_loom().unzip();
        let shift = &Shift {
            workplace,
            constraints: query.constraints,
            assumptions: query.assumptions,
            loom,
            news: Condvar::new(),
            departure: Condvar::new(),
            is_halted: Arc::new(AtomicBool::new(false)),
            max_learned: query.callbacks.max_learned(),
            learned: Arc::default(),
        };
        let jobs =
            workers.iter_mut().enumerate().map(|(seat, worker)| move || shift.work(seat, worker));
        pool::run(jobs.collect(), || shift.supervise(query, steps.as_mut()))?;
        woven.extend(steps);
        Ok(())
    }

    /// Passes the workers' conflicts and clauses to the user's callbacks, their steps to the proof, and a
    /// request to stop back to them, until all workers have left.
    fn supervise(&self, query: &mut Query, mut steps: Option<&mut Woven>) {
        let _in_case_of_panic = Dismissal(self);
        let mut counted = 0;
        loop {
            let mut board = self.workplace.board.lock();
            if board.present > 0 {
                self.departure.wait_for(&mut board, POLL_INTERVAL);
            }
            let conflicts = board.conflicts;
            let is_over = board.present == 0;
            drop(board);
            if let (Some(loom), Some(steps)) = (&self.loom, &mut steps) {
                query.proof.weave(loom, steps);
            }
            query.callbacks.count_conflicts(conflicts - counted);
            counted = conflicts;
            let learned = std::mem::take(&mut *self.learned.lock());
            if let Some((_, learn)) = &mut query.callbacks.learn {
                for clause in learned {
                    learn(&clause);
                }
            }
            if is_over {
                return;
            }
            let has_failed = query.proof.status().is_err();
            if !self.is_halted.load(Relaxed) && (has_failed || query.callbacks.is_terminated()) {
                self.halt();
            }
        }
    }

    fn halt(&self) {
        self.is_halted.store(true, Relaxed);
        self.workplace.board.lock().end_turn();
        self.news.notify_all();
    }

    /// The whole turn of the thread in `seat`.
    fn work(&self, seat: usize, worker: &mut Option<Worker>) {
        let failure = guard(|| self.take_jobs(seat, worker)).err();
        let mut board = self.workplace.board.lock();
        if let Some(failure) = failure {
            // What it was doing may be half done, so not even its counters are read again.
            drop(guard(|| Ok(worker.take())));
            if board.failure.is_none() || failure.kind() == ErrorKind::Internal {
                board.failure = Some(failure);
            }
        }
        self.is_halted.fetch_or(board.is_decided(), Relaxed);
        board.present -= 1;
        self.news.notify_all();
        self.departure.notify_one();
    }

    fn take_jobs(&self, seat: usize, worker: &mut Option<Worker>) -> Result<()> {
        if let Some(worker) = worker {
            self.connect(worker);
        }
        let min_reports = Tuning::of(&self.workplace.options).min_reports;
        let mut board = self.workplace.board.lock();
        loop {
            match board.next_job(seat, min_reports) {
                Job::Leave => return Ok(()),
                Job::Wait => self.news.wait(&mut board),
                Job::Split(node, lit) => {
                    let cube = board.tree.cube(node);
                    let splitter =
                        self.workplace.splitter.as_ref().expect("it proposed the literal");
                    let look = || splitter.lock().look_at_halves(&cube, lit);
                    let halves = MutexGuard::unlocked(&mut board, look);
                    board.split(node, lit, halves);
                    self.news.notify_one();
                }
                Job::Search(node) => {
                    let cube = board.tree.cube(node);
                    let max_conflicts = board.conflicts_for_one();
                    let search = || self.search(seat, worker, &cube, max_conflicts);
                    let stretch = MutexGuard::unlocked(&mut board, search)?;
                    board.report(seat, stretch.work, stretch.conflicts);
                    match stretch.verdict {
                        Some(Verdict::Model(model)) => board.model = Some(model),
                        Some(Verdict::Refuted(core, id)) => {
                            board.close(node, core, Origin::Worker(id));
                        }
                        None => {
                            self.news.notify_one();
                        }
                    }
                }
            }
        }
    }

    fn search(
        &self,
        seat: usize,
        worker: &mut Option<Worker>,
        cube: &[Lit],
        max_conflicts: u64,
    ) -> Result<Stretch> {
        let Workplace { options, preamble, inboxes, .. } = self.workplace;
        let worker = match worker {
            Some(worker) => worker,
            None => {
                let formula =
                    preamble.copy(self.constraints, options.for_worker(seat), self.loom.clone())?;
                let new = worker.insert(Worker::new(formula, !inboxes.is_empty()));
                self.connect(new);
                new
            }
        };
        let stretch = worker.search([self.assumptions, cube].concat(), max_conflicts)?;
        worker.exchange(seat, inboxes);
        Ok(stretch)
    }

    /// Gives `worker` the callbacks for this turn.
    fn connect(&self, worker: &mut Worker) {
        let is_halted = self.is_halted.clone();
        worker.callbacks.terminate = Some(Box::new(move || is_halted.load(Relaxed)));
        let learned = self.learned.clone();
        let learn = Box::new(move |clause: &[i32]| learned.lock().push(clause.to_vec()));
        worker.callbacks.learn = self.max_learned.map(|max_size| (max_size, learn as _));
    }
}

/// Sends the workers home if a callback of the user panics, so that they are not waited for in vain.
struct Dismissal<'a>(&'a Shift<'a>);

impl Drop for Dismissal<'_> {
    fn drop(&mut self) {
        self.0.halt();
        if let Some(loom) = &self.0.loom
            && std::thread::panicking()
        {
            loom.abandon();
        }
    }
}
