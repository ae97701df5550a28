//! What the climbs of one search share: the best witness, the callbacks, and the account of work.

use std::time::{Duration, Instant};

use super::crew::{Pulse, Tally};
use super::ladder::Ladder;
use super::monitor::{Method, Monitor, Options};
use super::problem::Row;
use super::witness::Hunter;
use crate::types::{Result, poll};

/// Less work than this is not worth starting a thread.
const WORK_FOR_THREADS: f64 = 300_000.0;
/// Before this much work, the trees are too small to tell how they grow.
const WORK_FOR_ESTIMATE: u64 = 5_000_000;
const MAX_THREADS: usize = 1024;
/// The hunt for witnesses gets a sixth of the first so much work, and a fortieth of the rest.
const EAGER_WORK: u64 = 1 << 30;

pub struct Session<'a> {
    pub hunter: Hunter<'a>,
    pub monitor: Monitor,
    pub method: Option<Method>,
    threads: usize,
    /// The work of the exhaustive searches.
    pub work: u64,
    started: Instant,
    /// When the last forecast was made: the work until then, and the work that it expected.
    forecast: (u64, f64),
    /// The upper bound that it was made for.
    forecast_upper: usize,
}

impl<'a> Session<'a> {
    pub fn new(ladders: &'a [Ladder], options: &mut Options) -> Result<Self> {
        Ok(Self {
            hunter: Hunter::new(ladders, options.seed)?,
            monitor: Monitor::new(options),
            method: options.method,
            threads: options.threads.clamp(1, MAX_THREADS),
            work: 0,
            started: Instant::now(),
            forecast: (0, 0.0),
            forecast_upper: 0,
        })
    }

    pub fn upper(&self) -> usize {
        self.hunter.upper()
    }

    pub fn threads_for(&self, work: f64) -> usize {
        if work >= WORK_FOR_THREADS || self.method.is_some() { self.threads } else { 1 }
    }

    /// Notes the lower bound, and the work that is expected until it meets the upper one.
    pub fn expect(&mut self, lower: usize, work: f64) {
        self.monitor.progress.lower = lower;
        self.forecast = (self.work, work);
        self.forecast_upper = self.upper();
    }

    fn remaining(&self) -> Option<Duration> {
        let (before, expected) = self.forecast;
        if self.forecast_upper != self.upper() || self.work < WORK_FOR_ESTIMATE {
            return None;
        }
        let since = (self.work - before) as f64;
        let left = (expected - since).max(since / 10.0);
        let pace = self.started.elapsed().as_secs_f64() / self.work as f64;
        Duration::try_from_secs_f64(left * pace).ok()
    }

    pub fn update(&mut self) {
        self.monitor.progress.upper = self.upper();
        self.monitor.progress.remaining = self.remaining();
    }

    pub fn should_stop(&mut self) -> bool {
        self.update();
        self.monitor.should_stop()
    }

    pub fn poll(&mut self) -> Result<()> {
        Ok(poll(&mut || self.should_stop())?)
    }

    /// Gives the hunt its share of the work so far. It ends at a witness of weight `goal`.
    fn hunt(&mut self, goal: usize) -> Result<()> {
        if self.method.is_some() {
            return Ok(());
        }
        let budget = self.work.min(EAGER_WORK) / 6 + self.work.saturating_sub(EAGER_WORK) / 40;
        self.hunter.hunt(budget, goal, &mut || self.monitor.should_stop())
    }

    pub fn search_among(&mut self, side: usize, columns: Row, goal: usize) -> Result<()> {
        self.hunter.search_among(side, columns, goal, &mut || self.monitor.should_stop())
    }

    /// Runs a search for a word of `weight`, which is ended early if the hunt finds one.
    pub fn run<T>(&mut self, weight: usize, search: impl FnOnce(Pulse) -> Result<T>) -> Result<T> {
        let mut hunted = Ok(());
        let found = search(&mut |tally: Tally| {
            self.work += tally.work;
            self.monitor.progress.nodes += tally.nodes;
            if hunted.is_ok() {
                hunted = self.hunt(weight);
            }
            hunted.is_err() || self.upper() <= weight || self.should_stop()
        });
        hunted.and(found)
    }
}
