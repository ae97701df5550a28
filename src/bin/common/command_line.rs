//! What the command lines of the programs have in common.

use std::time::Duration;

use clap::{ArgMatches, Command};

use crate::failure::Result;
use crate::streams;

/// The largest value of the option `threads`. CryptoMiniSat accepts any number, so `--threads` lowers a
/// larger one to this instead of refusing it.
pub const MAX_THREADS: u64 = 1024;

/// `None` after `--help` or `--version`.
pub fn matches(command: Command) -> Result<Option<ArgMatches>> {
    match command.try_get_matches() {
        Ok(matches) => Ok(Some(matches)),
        Err(error) if error.use_stderr() => {
            Err(error.to_string().trim_start_matches("error: ").trim_end().into())
        }
        Err(text) => {
            streams::print(text.to_string().as_bytes())?;
            Ok(None)
        }
    }
}

pub fn parse_seconds(text: &str) -> std::result::Result<Duration, &'static str> {
    let seconds = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    seconds.ok_or("expected a number of seconds, 0 or more")
}
