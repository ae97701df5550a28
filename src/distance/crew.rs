//! Divides a search among threads.
//!
//! Every thread walks the top of the same tree, and so meets the same tasks in the same order. It does
//! those whose number it has drawn from a shared counter. The calling thread is one of them, and the
//! only one that runs the user's callbacks.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::thread;
use std::time::Duration;

use crate::types::{Error, Interrupted, Result, guard};

/// The work between two looks at the other threads and the callbacks.
const PULSE: u64 = 1 << 17;

#[derive(Clone, Copy, Debug, Default)]
pub struct Tally {
    pub nodes: u64,
    /// Counted effort, in units of a few nanoseconds.
    pub work: u64,
}

/// Hears what all threads have done since it was last called, and returns true to end the search.
pub type Pulse<'a> = &'a mut dyn FnMut(Tally) -> bool;

#[derive(Default)]
struct Board {
    tickets: AtomicU64,
    nodes: AtomicU64,
    work: AtomicU64,
    is_halted: AtomicBool,
    is_cut_short: AtomicBool,
}

impl Board {
    fn tell(&self, pulse: Pulse) {
        if pulse(Tally { nodes: self.nodes.swap(0, Relaxed), work: self.work.swap(0, Relaxed) }) {
            self.is_halted.store(true, Relaxed);
        }
    }
}

/// One thread's link to the others.
pub struct Hand<'a> {
    board: &'a Board,
    pulse: Option<Pulse<'a>>,
    ticket: Option<u64>,
    tasks_met: u64,
    pub tally: Tally,
}

impl<'a> Hand<'a> {
    fn new(board: &'a Board, pulse: Option<Pulse<'a>>) -> Self {
        Self { board, pulse, ticket: None, tasks_met: 0, tally: Tally::default() }
    }

    /// Whether the next task is this thread's.
    pub fn claim(&mut self) -> bool {
        let ticket = *self.ticket.get_or_insert_with(|| self.board.tickets.fetch_add(1, Relaxed));
        let is_mine = ticket == self.tasks_met;
        self.tasks_met += 1;
        if is_mine {
            self.ticket = None;
        }
        is_mine
    }

    #[inline(always)]
    pub fn poll(&mut self) -> std::result::Result<(), Interrupted> {
        if self.tally.work < PULSE {
            return Ok(());
        }
        self.hand_in();
        if self.board.is_halted.load(Relaxed) {
            self.board.is_cut_short.store(true, Relaxed);
            return Err(Interrupted);
        }
        Ok(())
    }

    /// Ends the search for all threads.
    pub fn halt(&self) {
        self.board.is_halted.store(true, Relaxed);
        self.board.is_cut_short.store(true, Relaxed);
    }

    #[cold]
    fn hand_in(&mut self) {
        let tally = std::mem::take(&mut self.tally);
        self.board.nodes.fetch_add(tally.nodes, Relaxed);
        self.board.work.fetch_add(tally.work, Relaxed);
        if let Some(pulse) = &mut self.pulse {
            self.board.tell(pulse);
        }
    }

    fn work<T>(mut self, job: impl Fn(&mut Hand) -> Option<T>) -> Result<Option<T>> {
        let found = guard(|| Ok(job(&mut self)));
        if found.is_err() {
            self.halt();
        }
        self.hand_in();
        found
    }
}

pub struct Harvest<T> {
    pub found: Vec<T>,
    /// Whether every task was done to its end.
    pub is_complete: bool,
}

/// Runs `job` on each of `threads` threads, or on as many as the system grants.
pub fn share<T: Send>(
    threads: usize,
    pulse: Pulse,
    job: impl Fn(&mut Hand) -> Option<T> + Sync,
) -> Result<Harvest<T>> {
    let board = Board::default();
    let caller = thread::current();
    let finished = AtomicU64::new(0);
    let help = || {
        let found = Hand::new(&board, None).work(&job);
        finished.fetch_add(1, Relaxed);
        caller.unpark();
        found
    };
    let found = thread::scope(|scope| {
        let spawn = |_| thread::Builder::new().spawn_scoped(scope, help).ok();
        let helpers: Vec<_> = (1..threads).map_while(spawn).collect();
        let mut results = vec![Hand::new(&board, Some(&mut *pulse)).work(&job)];
        while finished.load(Relaxed) < helpers.len() as u64 {
            thread::park_timeout(Duration::from_millis(10));
            board.tell(pulse);
        }
        for helper in helpers {
            results.push(helper.join().unwrap_or_else(|panic| Err(Error::from_panic(&*panic))));
        }
        results.into_iter().filter_map(Result::transpose).collect::<Result<Vec<T>>>()
    })?;
    board.tell(pulse);
    Ok(Harvest { found, is_complete: !board.is_cut_short.load(Relaxed) })
}
