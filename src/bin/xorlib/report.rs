//! What the program prints.

use std::io::Write;
use std::time::{Duration, Instant};

use xorlib::gf2::Kernel;
use xorlib::{Answer, Statistics};

use crate::arguments::Arguments;
use crate::failure::Result;
use crate::{process, streams};

const LINE_WIDTH: usize = 78;
const PROGRESS_INTERVAL: Duration = Duration::from_secs(2);

pub fn error(message: &str) {
    // With standard error gone, the exit status is all that is left to report with.
    let _ =
        streams::write_all(libc::STDERR_FILENO, format!("xorlib: error: {message}\n").as_bytes());
}

pub fn warning(message: &str) {
    let _ = streams::write_all(libc::STDERR_FILENO, format!("c warning: {message}\n").as_bytes());
}

/// Prints the progress lines, spaced ever more widely.
pub struct Pace {
    start: Instant,
    next: Duration,
}

impl Pace {
    /// `describe` gets the time since the program started.
    pub fn when_due(&mut self, describe: impl FnOnce(Duration) -> String) {
        let elapsed = self.start.elapsed();
        if elapsed >= self.next {
            self.next = elapsed + PROGRESS_INTERVAL.max(elapsed / 10);
            let line = format!("c {:7.1} s {}\n", elapsed.as_secs_f64(), describe(elapsed));
            // If standard output is broken, printing the answer will fail too, and report the error.
            let _ = streams::print(line.as_bytes());
        }
    }
}

pub fn search_progress(elapsed: Duration, conflicts: u64) -> String {
    let rate = conflicts as f64 / elapsed.as_secs_f64();
    format!("{conflicts:12} conflicts {rate:9.0} per second")
}

/// The most memory that was resident at once, where the system tells.
fn peak_bytes() -> Option<u64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let kibibytes = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?;
    Some(1024 * kibibytes.split_whitespace().next()?.parse::<u64>().ok()?)
}

/// Appends the `v` lines, each after a line break.
pub fn append_model(text: &mut Vec<u8>, model: &[i32]) {
    let mut width = LINE_WIDTH;
    let mut buffer = itoa::Buffer::new();
    for &literal in model.iter().chain(&[0]) {
        let word = buffer.format(literal);
        if width + 1 + word.len() > LINE_WIDTH {
            text.extend(b"\nv");
            width = 1;
        }
        text.push(b' ');
        text.extend(word.as_bytes());
        width += 1 + word.len();
    }
}

pub struct Report {
    text: Vec<u8>,
    start: Instant,
    prints_progress: bool,
    prints_models: bool,
    prints_statistics: bool,
    prints_usage: bool,
    /// The line and the exit status for an unknown answer.
    unknown: (&'static str, u8),
}

impl Report {
    pub fn new(arguments: &Arguments) -> Self {
        let unknown =
            if arguments.is_stand_in { ("s INDETERMINATE", 15) } else { ("s UNKNOWN", 0) };
        Self {
            text: Vec::new(),
            start: Instant::now(),
            prints_progress: !arguments.quiet,
            prints_models: arguments.prints_models,
            prints_statistics: arguments.stats,
            prints_usage: arguments.prints_usage,
            unknown,
        }
    }

    /// For the progress lines of one stage of the run.
    pub fn pace(&self) -> Pace {
        let next = if self.prints_progress { PROGRESS_INTERVAL } else { Duration::MAX };
        Pace { start: self.start, next }
    }

    pub fn comment(&mut self, comment: &str) -> Result<()> {
        for line in comment.lines() {
            writeln!(self.text, "c {line}")?;
        }
        self.print()
    }

    /// Prints counters, time and memory, as far as they were asked for.
    pub fn resources(&mut self, statistics: &Statistics) -> Result<()> {
        if self.prints_statistics {
            self.statistics(statistics)?;
        }
        if self.prints_usage { self.usage() } else { Ok(()) }
    }

    fn statistics(&mut self, statistics: &Statistics) -> Result<()> {
        for (name, value) in statistics.named() {
            writeln!(self.text, "c {name} {value}")?;
        }
        writeln!(self.text, "c kernel {}", Kernel::active().name())?;
        if let Some(bytes) = peak_bytes() {
            writeln!(self.text, "c peak-bytes {bytes}")?;
        }
        self.comment(&format!("seconds {:.4}", self.start.elapsed().as_secs_f64()))
    }

    /// Prints time and memory in CryptoMiniSat's wording, which its wrappers look for.
    fn usage(&mut self) -> Result<()> {
        let seconds = process::processor_time().as_secs_f64();
        writeln!(self.text, "c Total time (this thread) : {seconds:.3}")?;
        self.comment(&format!("Max Memory (rss) used : {} kB", peak_bytes().unwrap_or(0) / 1024))
    }

    /// Returns the exit status for `answer`.
    pub fn answer(&mut self, answer: Answer, model: &[i32]) -> Result<u8> {
        let (line, status) = match answer {
            Answer::Sat => ("s SATISFIABLE", 10),
            Answer::Unsat => ("s UNSATISFIABLE", 20),
            Answer::Unknown => self.unknown,
        };
        self.text.extend(line.as_bytes());
        if answer == Answer::Sat && self.prints_models {
            append_model(&mut self.text, model);
        }
        self.text.push(b'\n');
        self.print()?;
        Ok(status)
    }

    fn print(&mut self) -> Result<()> {
        let printed = streams::print(&self.text);
        self.text.clear();
        printed
    }
}
