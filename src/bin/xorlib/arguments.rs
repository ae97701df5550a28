//! The command line.

use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::{Arg, ArgAction, ArgMatches, Command, value_parser};
use xorlib::dimacs::Kind;

use crate::command_line::{self, MAX_THREADS, parse_seconds};
use crate::failure::Result;

const MAX_PROOF_BYTES: &str = "max-proof-bytes";

/// The default of `--cubes`.
const CUBES: usize = 1024;

pub struct Counting {
    pub epsilon: Option<f64>,
    pub delta: Option<f64>,
    pub certificate: Option<PathBuf>,
}

pub struct Arguments {
    /// `None` is standard input.
    pub input: Option<PathBuf>,
    /// What the input is, if it does not tell.
    pub presumed: Kind,
    pub proof: Option<PathBuf>,
    pub formula: Option<PathBuf>,
    pub is_checked: bool,
    pub counting: Option<Counting>,
    /// Where to write cubes in place of solving, and how many.
    pub cubes: Option<(PathBuf, usize)>,
    pub max_models: u64,
    pub time_limit: Option<Duration>,
    pub options: Vec<(String, i64)>,
    pub stats: bool,
    pub quiet: bool,
    pub max_conflicts: Option<u64>,
    pub prints_models: bool,
    /// Whether to print time and memory as CryptoMiniSat does.
    pub prints_usage: bool,
    /// Whether the program was started under CryptoMiniSat's name.
    pub is_stand_in: bool,
}

impl Arguments {
    /// `None` after `--help` or `--version`.
    pub fn parse() -> Result<Option<Self>> {
        let Some(matches) = command_line::matches(command())? else { return Ok(None) };
        let path = |name| matches.get_one::<PathBuf>(name).cloned();
        let mut options: Vec<(String, i64)> =
            matches.get_many("option").into_iter().flatten().cloned().collect();
        if let Some(format) = matches.get_one::<String>("proof-format") {
            options.push(("proof-format".into(), (format == "drat").into()));
        }
        if matches.get_flag("no-gauss") {
            options.push(("gauss".into(), 0));
        }
        // `-s` is the seed to ApproxMC, and `--printsol` to CryptoMiniSat.
        let is_counting = matches.get_flag("count");
        let seed_flags: &[&str] = if is_counting { &["seed", "s"] } else { &["seed"] };
        if let Some(seed) = last_given(&matches, seed_flags) {
            let too_large = |_| format!("the seed must be at most {}, not {seed}", i64::MAX);
            options.push(("seed".into(), seed.try_into().map_err(too_large)?));
        }
        if let Some(&threads) = matches.get_one::<u64>("threads") {
            options.push(("threads".into(), threads.min(MAX_THREADS) as i64));
        }
        let program = std::env::args_os().next().unwrap_or_default();
        let is_stand_in = Path::new(&program).ends_with("cryptominisat5");
        let verbosity = matches.get_one::<u64>("verb").copied();
        let presumed = match path("INPUT") {
            _ if matches.get_flag("wcnf") => Kind::Wcnf,
            name => name.map_or(Kind::Cnf, Kind::of_name),
        };
        Ok(Some(Self {
            input: path("INPUT").filter(|path| path.as_os_str() != "-"),
            presumed,
            proof: path("PROOF"),
            formula: path("formula"),
            is_checked: matches.get_flag("check"),
            counting: is_counting.then(|| Counting {
                epsilon: matches.get_one("epsilon").copied(),
                delta: matches.get_one("delta").copied(),
                certificate: path("certificate"),
            }),
            cubes: path("write-cubes")
                .map(|path| (path, matches.get_one::<u32>("cubes").map_or(CUBES, |&n| n as usize))),
            max_models: matches.get_one("maxsol").copied().unwrap_or(1),
            time_limit: matches.get_one("time-limit").copied(),
            options,
            stats: matches.get_flag("stats"),
            quiet: matches.get_flag("quiet") || verbosity == Some(0),
            max_conflicts: matches.get_one("maxconfl").copied(),
            prints_models: is_counting || last_given(&matches, &["printsol", "s"]) != Some(0),
            prints_usage: verbosity.map_or(is_stand_in, |level| level > 0),
            is_stand_in,
        }))
    }

    /// The value that a library option was last given.
    pub fn option(&self, name: &str) -> Option<i64> {
        self.options.iter().rfind(|(given, _)| given == name).map(|&(_, value)| value)
    }

    /// Bounds the size of a proof, unless the user has.
    pub fn bound_proofs_by_default(&mut self, max_bytes: u64) {
        if self.option(MAX_PROOF_BYTES).unwrap_or(0) == 0 {
            self.options.push((MAX_PROOF_BYTES.into(), max_bytes as i64));
        }
    }

    pub fn is_drat(&self) -> bool {
        self.option("proof-format") == Some(1)
    }
}

/// The number of whichever of these `flags` came last on the command line.
fn last_given(matches: &ArgMatches, flags: &[&str]) -> Option<u64> {
    let last = flags.iter().max_by_key(|flag| matches.index_of(flag))?;
    matches.get_one(last).copied()
}

fn command() -> Command {
    let file = |name| Arg::new(name).value_parser(value_parser!(PathBuf));
    let valued =
        |name, value| Arg::new(name).long(name).value_name(value).allow_negative_numbers(true);
    let flag = |name| Arg::new(name).long(name).action(ArgAction::SetTrue);
    // A flag of CryptoMiniSat's. The help lists these together at its end.
    let borrowed = |name, least: u64| {
        valued(name, "N").value_parser(value_parser!(u64).range(least..)).hide(true)
    };
    let options = xorlib::OPTIONS.iter().map(|option| {
        let xorlib::OptionSpec { name, default, min, max, help, .. } = option;
        format!("  {name}={default} ({min} to {max})\n      {help}\n")
    });
    Command::new("xorlib")
        .version(env!("CARGO_PKG_VERSION"))
        .about("Solves or counts DIMACS CNF with x lines (XORs) and k lines (weight bounds), polynomial systems (ANF) and clauses of sums (XNF), minimises WCNF, and proves its answers")
        .override_usage("xorlib [OPTIONS] [INPUT [PROOF]]")
        .args_override_self(true)
        .args([
            file("INPUT").help("The formula as CNF, ANF, XNF, WCNF or iCNF, plain or compressed; standard input if absent or -"),
            file("PROOF").help("Where to write the proof"),
            flag("check")
                .conflicts_with("write-cubes")
                .help("Answer only once the independent xorlib-check has verified it against INPUT"),
            flag("wcnf").help("Read INPUT as WCNF even if it has no header, no h line and no such name"),
            valued("proof-format", "FORMAT")
                .value_parser(["veripb", "drat"])
                .help("The format of PROOF; veripb if absent"),
            file("formula").long("formula").value_name("FILE").help(
                "Write the formula as OPB; if the checker cannot read INPUT, the default is PROOF.opb",
            ),
            valued("maxsol", "N")
                .value_parser(value_parser!(u64).range(1..))
                .help("Print up to N models that differ on the 'c ind' or 'c p show' variables"),
            flag("count")
                .conflicts_with_all(["PROOF", "proof-format", "formula", "maxsol", "maxconfl"])
                .help("Count the models, on the 'c ind' or 'c p show' variables if there are any"),
            valued("epsilon", "E").short('e')
                .requires("count")
                .value_parser(value_parser!(f64))
                .help("The count is within a factor of 1 + E; 0.8 if absent"),
            valued("delta", "D").short('d')
                .requires("count")
                .value_parser(value_parser!(f64))
                .help("...except with probability D; 0.2 if absent"),
            file("certificate")
                .long("certificate")
                .value_name("DIR")
                .requires("count")
                .help("Write what xorlib-check-count needs to confirm the count"),
            valued("time-limit", "SECONDS")
                .alias("maxtime")
                .value_parser(parse_seconds)
                .help("Answer UNKNOWN, or with the best model of WCNF, after this much wall-clock time"),
            valued("seed", "N")
                .alias("random")
                .short_alias('r')
                .value_parser(value_parser!(u64).range(..=i64::MAX as u64))
                .help("Start the random choices of the search or the count from N; 0 if absent"),
            borrowed("threads", 1)
                .short('t')
                .hide(false)
                .help("Share a hard search between N threads; 1 if absent"),
            file("write-cubes")
                .long("write-cubes")
                .value_name("FILE")
                .conflicts_with_all(["PROOF", "formula", "maxsol", "count"])
                .help("Do not solve: write the formula with cubes that cover it, as iCNF"),
            valued("cubes", "N")
                .requires("write-cubes")
                .value_parser(value_parser!(u32).range(1..=1 << 24))
                .help("...at most this many; 1024 if absent"),
            flag("no-gauss").help("Plain CaDiCaL: no XOR recovery and no elimination"),
            valued("option", "NAME=VALUE")
                .action(ArgAction::Append)
                .value_parser(parse_option)
                .help("Set one of the library's options, listed below"),
            flag("stats").help("Print counters at the end"),
            flag("quiet").short('q').help("Print no progress lines"),
            borrowed("verb", 0),
            borrowed("printsol", 0),
            borrowed("s", 0).long(None).short('s'),
            borrowed("maxconfl", 0),
        ])
        .after_help(format!(
            "CryptoMiniSat's flags, each with a number:\n  \
             --verb, --printsol (-s), --random (-r), --maxtime, --maxconfl\n\
             With --count, -s is the seed, as in ApproxMC.\n\n\
             Library options, with their defaults:\n{}\n\
             Exit status: 10 satisfiable, 20 unsatisfiable, 30 optimum, 0 unknown, 1 error.",
            options.collect::<String>()
        ))
}

fn parse_option(text: &str) -> std::result::Result<(String, i64), &'static str> {
    let option =
        text.split_once('=').and_then(|(name, value)| Some((name.into(), value.parse().ok()?)));
    option.ok_or("expected NAME=INTEGER")
}
