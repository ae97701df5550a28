//! Reads `XORLIB_OPTIONS=name=value,name=value`.

use std::sync::LazyLock;

use crate::capi::warning::Warning;
use crate::types::{Error, Options, Result};

pub const VARIABLE: &str = "XORLIB_OPTIONS";

/// Each entry of the variable, or what is wrong with it.
pub static OPTIONS: LazyLock<Vec<Result<(String, i64)>>> = LazyLock::new(|| {
    let text = std::env::var_os(VARIABLE).unwrap_or_default();
    let text = text.to_string_lossy();
    // Each entry is checked together with the earlier ones, since some options exclude each other.
    let mut earlier = Options::default();
    let mut parsed = Vec::new();
    for entry in text.split(',').map(str::trim).filter(|entry| !entry.is_empty()) {
        parsed.push(parse(entry, &mut earlier));
    }
    parsed
});

fn parse(entry: &str, earlier: &mut Options) -> Result<(String, i64)> {
    let ignored = |cause: &str| Error::argument(format!("'{entry}' is ignored: {cause}"));
    let (name, value) = entry
        .split_once('=')
        .and_then(|(name, value)| Some((name.trim(), value.trim().parse().ok()?)))
        .ok_or_else(|| ignored("expected NAME=INTEGER"))?;
    earlier.set(name, value).map_err(|cause| ignored(&cause.to_string()))?;
    Ok((name.into(), value))
}

/// This option is not passed to the solver, where reaching it would fail a solve. It bounds only the file
/// that the environment names.
pub const BOUND: &str = "max-proof-bytes";

/// The last value of [`BOUND`], unless that is no bound.
pub fn max_proof_bytes() -> Option<u64> {
    let (_, bytes) = OPTIONS.iter().flatten().rfind(|(name, _)| name == BOUND)?;
    Some(*bytes as u64).filter(|&bytes| bytes > 0)
}

/// The entries that can be followed. The first call also prints a warning about the others.
pub fn valid_options() -> impl Iterator<Item = &'static (String, i64)> {
    static BAD_ENTRIES: Warning = Warning::new();
    let faults = OPTIONS.iter().filter_map(|entry| entry.as_ref().err().map(Error::to_string));
    let faults: Vec<String> = faults.collect();
    if !faults.is_empty() {
        BAD_ENTRIES.print(format_args!("{VARIABLE}: {}", faults.join("; ")));
    }
    OPTIONS.iter().flatten()
}
