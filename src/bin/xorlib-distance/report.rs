//! What the program prints.

use std::path::Path;
use std::time::{Duration, Instant};

use xorlib::codes::Description;
use xorlib::distance::{self, Code, Distance, Progress};

use crate::arguments::{Arguments, side_flag};
use crate::failure::Result;
use crate::inputs::Inputs;
use crate::messages::Pace;
use crate::paths::shell_word;
use crate::{process, streams};

/// Estimates from less search than this are off by many powers of ten.
const FIRST_ESTIMATE: Duration = Duration::from_millis(500);

pub fn comment(text: &str) -> Result<()> {
    streams::print(format!("c {text}\n").as_bytes())
}

pub fn how_to_check(arguments: &Arguments, certificate: &Path) -> Result<()> {
    let input = |path: &Path| if path == "-" { "-".into() } else { shell_word(path) };
    let mut words = vec![input(&arguments.first)];
    words.extend(arguments.z_checks.as_deref().map(input));
    words.push(shell_word(certificate));
    words.extend(arguments.logicals.iter().map(|path| format!("--logicals {}", input(path))));
    words.extend(side_flag(arguments.side).map(String::from));
    comment(&format!("check the distance with: xorlib-check {}", words.join(" ")))
}

pub struct Report {
    start: Instant,
    prints_progress: bool,
    prints_statistics: bool,
}

impl Report {
    pub fn new(arguments: &Arguments) -> Self {
        Self {
            start: Instant::now(),
            prints_progress: !arguments.quiet,
            prints_statistics: arguments.stats,
        }
    }

    /// For the progress lines of one stage of the run.
    pub fn pace(&self) -> Pace {
        Pace::new(self.start, self.prints_progress)
    }

    /// Says what the files were taken for. A matrix that was saved transposed shows here.
    pub fn introduce(&self, inputs: &Inputs, code: &Code) -> Result<()> {
        if !self.prints_progress {
            return Ok(());
        }
        let n = code.length();
        let k = code.dimension();
        comment(&match (&inputs.first.description, &inputs.z_checks, &inputs.logicals) {
            (Description::ErrorModel(model), ..) => {
                format!(
                    "an error model: errors {n}, detectors {}, observables {}",
                    model.detectors, model.observables
                )
            }
            (.., Some(_)) => format!("a code of length {n}, with given logicals"),
            (Description::Paulis(_), ..) => format!("a stabilizer code: [[{n},{k}]]"),
            (_, Some(_), _) => format!("a CSS code: [[{n},{k}]]"),
            _ => format!("a classical code: [{n},{k}]"),
        })
    }

    /// Prints a line whenever a bound moves, and now and then in between.
    pub fn progress(&self) -> Option<distance::Report> {
        if !self.prints_progress {
            return None;
        }
        let mut pace = self.pace();
        let mut shown = None;
        Some(Box::new(move |progress| {
            let bounds = Some([progress.lower, progress.upper]);
            if bounds != shown {
                shown = bounds;
                pace.hurry();
            }
            pace.when_due(|elapsed| describe(progress, elapsed));
        }))
    }

    pub fn answer(&self, distance: &Distance, inputs: &Inputs) -> Result<()> {
        self.statistics(distance)?;
        print_answer(distance.lower, distance, inputs)
    }

    /// With `--check`, bounds that meet would pass for a verified answer. So they meet only if it is one.
    pub fn checked_answer(
        &self,
        distance: &Distance,
        is_verified: bool,
        inputs: &Inputs,
    ) -> Result<()> {
        self.statistics(distance)?;
        if is_verified {
            comment("verified")?;
            return print_answer(distance.lower, distance, inputs);
        }
        comment("stopped before an answer was verified; the bounds are not checked")?;
        print_answer(distance.lower.min(distance.upper - 1), distance, inputs)
    }

    fn statistics(&self, distance: &Distance) -> Result<()> {
        if !self.prints_statistics {
            return Ok(());
        }
        comment(&format!("nodes {}", distance.nodes))?;
        if let Some(bytes) = process::peak_bytes() {
            comment(&format!("peak-bytes {bytes}"))?;
        }
        comment(&format!("seconds {:.4}", self.start.elapsed().as_secs_f64()))
    }
}

fn describe(progress: &Progress, elapsed: Duration) -> String {
    let bounds = format!("at least {}, at most {}", progress.lower, progress.upper);
    let activity = if progress.is_proving { "; writing the proof" } else { "" };
    match progress.remaining.filter(|left| elapsed >= FIRST_ESTIMATE && left.as_secs() > 0) {
        Some(left) => format!("{bounds}{activity}; about {} left", roughly(left)),
        None => format!("{bounds}{activity}"),
    }
}

/// In the largest unit of which there are two or more.
fn roughly(time: Duration) -> String {
    let seconds = time.as_secs();
    let units = [(365 * 86_400, "years"), (86_400, "days"), (3_600, "hours"), (60, "minutes")];
    match units.into_iter().find(|(length, _)| seconds >= 2 * length) {
        Some((length, unit)) => format!("{} {unit}", seconds / length),
        None => format!("{seconds} s"),
    }
}

fn print_answer(lower: usize, distance: &Distance, inputs: &Inputs) -> Result<()> {
    let upper = distance.upper;
    let mut text = if lower == upper {
        format!("s DISTANCE {upper}\n")
    } else {
        format!("s BOUNDS {lower} {upper}\n")
    };
    for line in witness(distance, &inputs.first.description) {
        text += &format!("v {line}\n");
    }
    streams::print(text.as_bytes())
}

/// Without their `v`, the lines for an error model are themselves an error model.
fn witness(distance: &Distance, description: &Description) -> Vec<String> {
    if let Description::ErrorModel(model) = description {
        let errors = distance.witness.iter().map(|&place| &model.errors[place]);
        return errors
            .map(|error| format!("{error} # error {}, on line {}", error.index, error.line))
            .collect();
    }
    let word = |(place, index): (usize, &usize)| match distance.paulis.get(place) {
        Some(pauli) => format!("{pauli}{index}"),
        None => index.to_string(),
    };
    vec![Vec::from_iter(distance.witness.iter().enumerate().map(word)).join(" ")]
}
