//! The options that are set on top of CaDiCaL's defaults.

use std::ffi::CStr;

use crate::types::Options;

type Setting = (&'static CStr, i32);

/// With these, formulas of a dozen variables already reach its simplifications.
const STRESS: &[Setting] = &[
    (c"lucky", 0),
    (c"terminateint", 0),
    (c"elimint", 1),
    (c"inprobeint", 1),
    (c"reduceinit", 2),
    (c"reduceint", 2),
    (c"restartint", 1),
    (c"rephaseint", 5),
    (c"stabilizeinit", 10),
    (c"compactint", 1),
    (c"compactmin", 1),
    (c"chronolevelim", 1),
];

/// For every thread of a team. Each meets only a part of the conflicts, by which elimination is
/// timed. So it comes sooner.
const IN_A_TEAM: &[Setting] = &[(c"elimint", 500)];

/// Threads take these in turn, since the seed alone changes little of the search. CaDiCaL's stable mode finds
/// models, but learns few clauses that help the others, so the second does without it.
const SEATS: &[&[Setting]] = &[
    &[],
    &[(c"stabilize", 0), (c"phase", 0), (c"chrono", 0), (c"sweep", 0), (c"eagersubsume", 0)],
    &[(c"stabilizeonly", 1), (c"sweep", 0)],
    &[(c"stabilize", 0), (c"reverse", 1), (c"restartint", 20)],
    &[(c"shuffle", 1), (c"shufflerandom", 1), (c"phase", 0)],
    &[(c"shuffle", 1), (c"shufflerandom", 1), (c"stabilize", 0)],
];

/// CaDiCaL takes no larger one.
const MAX_SEED: u64 = 2_000_000_000;

pub fn settings(options: &Options) -> Vec<Setting> {
    let mut settings = Vec::new();
    if let Some(seat) = options.seat {
        settings.extend(IN_A_TEAM);
        settings.extend(SEATS[seat % SEATS.len()]);
    }
    if options.is_stressed() {
        settings.extend(STRESS);
    }
    // It would add variables, by steps that unit propagation cannot check.
    settings.push((c"factor", 0));
    settings.push((c"seed", (options.seed() % MAX_SEED) as i32));
    settings
}
