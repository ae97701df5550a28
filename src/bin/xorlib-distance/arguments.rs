//! The command line.

use std::path::PathBuf;
use std::time::Duration;

use clap::{Arg, ArgAction, Command, value_parser};
use xorlib::distance::Side;

use crate::command_line::{self, MAX_THREADS, parse_seconds};
use crate::failure::Result;

const FORMATS: &str = "A matrix is in Matrix Market or alist form, or has a row of 0 and 1 on each line. \
                       Any file may be\ncompressed, and - is standard input.\n\n\
                       The answer is `s DISTANCE N`, or `s BOUNDS LOW HIGH` after a limit or Ctrl-C. The v \
                       lines have the\nlightest word found; bits, qubits and errors count from 0. The exit \
                       status is 0, or 1 after an error.";

pub struct Arguments {
    pub first: PathBuf,
    pub z_checks: Option<PathBuf>,
    pub logicals: Option<PathBuf>,
    pub side: Side,
    pub certificate: Option<PathBuf>,
    pub is_checked: bool,
    pub time_limit: Option<Duration>,
    pub threads: usize,
    pub seed: u64,
    pub stats: bool,
    pub quiet: bool,
}

impl Arguments {
    /// `None` after `--help` or `--version`.
    pub fn parse() -> Result<Option<Self>> {
        let Some(matches) = command_line::matches(command())? else { return Ok(None) };
        let path = |name| matches.get_one::<PathBuf>(name).cloned();
        let side = matches.get_one::<String>("side").map(|side| side.to_ascii_lowercase());
        Ok(Some(Self {
            first: path("FILE").expect("it is required"),
            z_checks: path("Z_CHECKS"),
            logicals: path("logicals"),
            side: match side.as_deref() {
                Some("x") => Side::X,
                Some("z") => Side::Z,
                _ => Side::Both,
            },
            certificate: path("certificate"),
            is_checked: matches.get_flag("check"),
            time_limit: matches.get_one("time-limit").copied(),
            threads: matches.get_one("threads").map_or(1, |&count| MAX_THREADS.min(count) as usize),
            seed: matches.get_one("seed").copied().unwrap_or(0),
            stats: matches.get_flag("stats"),
            quiet: matches.get_flag("quiet"),
        }))
    }
}

/// The flag that names `side` to `xorlib-check`, unless that is the default.
pub fn side_flag(side: Side) -> Option<&'static str> {
    match side {
        Side::X => Some("--side=x"),
        Side::Z => Some("--side=z"),
        Side::Both => None,
    }
}

fn command() -> Command {
    let file = |name| Arg::new(name).value_parser(value_parser!(PathBuf));
    let valued =
        |name, value| Arg::new(name).long(name).value_name(value).allow_negative_numbers(true);
    let flag = |name| Arg::new(name).long(name).action(ArgAction::SetTrue);
    Command::new("xorlib-distance")
        .version(env!("CARGO_PKG_VERSION"))
        .about("Finds the distance of a classical code, a quantum code or a detector error model, and proves it")
        .args_override_self(true)
        .args([
            file("FILE")
                .required(true)
                .help("The parity checks of a classical code, Pauli strings, or a Stim error model (.dem)"),
            file("Z_CHECKS").help("The Z checks of a CSS code; FILE then has its X checks"),
            file("logicals")
                .long("logicals")
                .value_name("FILE")
                .help("Find the lightest word that passes the checks and flips one of these"),
            valued("side", "SIDE")
                .value_parser(["x", "z", "both"])
                .ignore_case(true)
                .help("In a CSS code, count only the logical operators made of X, or of Z"),
            flag("check").help("Answer only once the independent xorlib-check has verified it against the files"),
            file("certificate")
                .long("certificate")
                .value_name("DIR")
                .help("Write what xorlib-check needs to confirm the distance"),
            valued("time-limit", "SECONDS")
                .value_parser(parse_seconds)
                .help("Answer with the bounds so far after this much wall-clock time"),
            valued("threads", "N")
                .short('t')
                .value_parser(value_parser!(u64).range(1..))
                .help("Share the search between N threads; 1 if absent"),
            valued("seed", "N")
                .value_parser(value_parser!(u64))
                .help("Start the random choices of the search from N; 0 if absent"),
            flag("stats").help("Print counters at the end"),
            flag("quiet").short('q').help("Print no progress lines"),
        ])
        .after_help(FORMATS)
}
