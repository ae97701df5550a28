//! What a caller may ask of a search, and what it hears meanwhile.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use crate::search::Terminate;

const REPORT_INTERVAL: Duration = Duration::from_secs(1);

/// Receives the state of a search.
pub type Report = Box<dyn FnMut(&Progress) + Send>;

/// How to search. Build it with `..Default::default()`.
#[derive(Default)]
pub struct Options {
    /// How many threads search. 0 is the same as 1.
    pub threads: usize,
    /// Decides the random choices. With one thread, a run repeats exactly.
    pub seed: u64,
    /// Polled often, on the calling thread. Once it returns true, the bounds so far are the result.
    pub terminate: Option<Terminate>,
    /// Called on the calling thread when a bound moves, and about once a second.
    pub progress: Option<Report>,
    /// The folder for a certificate, which is written once the distance is known.
    pub certificate: Option<PathBuf>,
    /// The most bytes of its proofs.
    pub certificate_limit: Option<u64>,
    /// Confines the search to one method, for tests and measurements.
    pub method: Option<Method>,
}

/// A search that can find the distance alone.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// Branching on violated checks.
    Tree,
    /// Enumeration in disjoint information sets.
    InformationSets,
    /// The tree, which for a circuit first tries each weight in a few of its rounds.
    Windows,
}

/// The state of a search.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// The distance is at least this.
    pub lower: usize,
    /// The weight of the best witness.
    pub upper: usize,
    /// The nodes of the search so far.
    pub nodes: u64,
    /// An estimate of the time until `lower` meets the present `upper`. There is none at the start.
    pub remaining: Option<Duration>,
    /// Whether the search is over, and the certificate is being written.
    pub is_proving: bool,
}

/// Runs the caller's callbacks.
pub struct Monitor {
    terminate: Option<Terminate>,
    report: Option<Report>,
    pub progress: Progress,
    reported: Progress,
    reported_at: Instant,
    is_stopped: bool,
}

impl Monitor {
    pub fn new(options: &mut Options) -> Self {
        Self {
            terminate: options.terminate.take(),
            report: options.progress.take(),
            progress: Progress::default(),
            reported: Progress::default(),
            reported_at: Instant::now(),
            is_stopped: false,
        }
    }

    /// Reports if that is due. Once this has returned true, it always does.
    pub fn should_stop(&mut self) -> bool {
        self.report();
        self.is_stopped = self.is_stopped || self.terminate.as_mut().is_some_and(|stop| stop());
        self.is_stopped
    }

    pub fn report(&mut self) {
        let Some(report) = &mut self.report else { return };
        let news = |progress: &Progress| (progress.lower, progress.upper, progress.is_proving);
        let has_news = news(&self.progress) != news(&self.reported);
        if has_news || self.reported_at.elapsed() >= REPORT_INTERVAL {
            report(&self.progress);
            self.reported = self.progress.clone();
            self.reported_at = Instant::now();
        }
    }
}
