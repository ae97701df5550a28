//! What the program prints.

use std::io::Write;
use std::time::{Duration, Instant};

use xorlib::gf2::Kernel;
use xorlib::{Answer, Statistics};

use crate::arguments::Arguments;
use crate::failure::Result;
use crate::messages::Pace;
pub use crate::messages::{error, warning};
use crate::steps::Costs;
use crate::{process, streams};

const LINE_WIDTH: usize = 78;

pub fn search_progress(elapsed: Duration, conflicts: u64) -> String {
    let rate = conflicts as f64 / elapsed.as_secs_f64();
    format!("{conflicts:12} conflicts {rate:9.0} per second")
}

/// A name of ANF, and its variable.
pub type Name = (String, i32);

/// Appends the `v` lines, each after a line break. With `names`, they have words such as `K[1]=0` in place of
/// literals. `model` is sorted by variable.
pub fn append_model(text: &mut Vec<u8>, model: &[i32], names: &[Name]) {
    let mut width = LINE_WIDTH;
    let mut append = |word: &str| {
        if width + 1 + word.len() > LINE_WIDTH {
            text.extend(b"\nv");
            width = 1;
        }
        text.push(b' ');
        text.extend(word.as_bytes());
        width += 1 + word.len();
    };
    if names.is_empty() {
        let mut buffer = itoa::Buffer::new();
        for &literal in model.iter().chain(&[0]) {
            append(buffer.format(literal));
        }
    }
    for (name, variable) in names {
        let place = model.partition_point(|literal| literal.abs() < *variable);
        append(&format!("{name}={}", u8::from(model[place] > 0)));
    }
}

/// Appends the `v` line of the MaxSAT Evaluation after a line break: a 0 or 1 for each variable from 1 on. A
/// model that leaves out variables lists its literals instead.
pub fn append_bits(text: &mut Vec<u8>, model: &[i32]) {
    if model.last().is_some_and(|last| last.unsigned_abs() as usize != model.len()) {
        return append_model(text, model, &[]);
    }
    text.extend(b"\nv ");
    text.extend(model.iter().map(|&literal| if literal > 0 { b'1' } else { b'0' }));
}

pub struct Report {
    text: Vec<u8>,
    start: Instant,
    /// Empty unless the input has names.
    pub names: Vec<Name>,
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
            names: Vec::new(),
            prints_progress: !arguments.quiet,
            prints_models: arguments.prints_models,
            prints_statistics: arguments.stats,
            prints_usage: arguments.prints_usage,
            unknown,
        }
    }

    /// For the progress lines of one stage of the run.
    pub fn pace(&self) -> Pace {
        Pace::new(self.start, self.prints_progress)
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
        if let Some(bytes) = process::peak_bytes() {
            writeln!(self.text, "c peak-bytes {bytes}")?;
        }
        self.comment(&format!("seconds {:.4}", self.start.elapsed().as_secs_f64()))
    }

    /// Prints time and memory in CryptoMiniSat's wording, which its wrappers look for.
    fn usage(&mut self) -> Result<()> {
        let seconds = process::processor_time().as_secs_f64();
        writeln!(self.text, "c Total time (this thread) : {seconds:.3}")?;
        let kilobytes = process::peak_bytes().unwrap_or(0) / 1024;
        self.comment(&format!("Max Memory (rss) used : {kilobytes} kB"))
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
            append_model(&mut self.text, model, &self.names);
        }
        self.text.push(b'\n');
        self.print()?;
        Ok(status)
    }

    /// Prints the answer for WCNF that has a model, and returns the exit status. The `o` line of a verified
    /// model has been held back until now.
    pub fn cheapest_model(&mut self, costs: Costs, model: &[i32], is_verified: bool) -> Result<u8> {
        if is_verified && let Some(cost) = costs.upper {
            writeln!(self.text, "o {cost}")?;
        }
        let (line, status) =
            if costs.is_optimal { ("s OPTIMUM FOUND", 30) } else { ("s SATISFIABLE", 10) };
        self.text.extend(line.as_bytes());
        if self.prints_models {
            append_bits(&mut self.text, model);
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
