//! Seeded random call sequences through the C ABI, compared with brute force and proof-checked.
//!
//! `XORLIB_SEQUENCES` sets how many there are in all, and `XORLIB_SEED` the first seed. Any subset
//! of a script's steps is a valid script, so a failure is shrunk by leaving steps out.

mod affine;
mod count;
mod cubes;
mod deferred;
mod distance;
mod engine;
mod gray;
mod lending;
mod minimize;
mod sharing;
mod solver;
mod tables;
mod tape;
mod terms;
mod weight;

use std::fmt::Debug;

use fastrand::Rng;

use crate::formulas::{Constraint, encode_xor};

const QUICK_SEQUENCES: u64 = 3000;

type Verdict = Result<(), String>;

/// Fails a sequence without a panic, which would be printed at every step of shrinking.
macro_rules! ensure {
    ($condition:expr, $($message:tt)*) => {
        if !$condition {
            return Err(format!($($message)*));
        }
    };
}

use ensure;

/// Runs `percent` of the sequences.
fn drive<Setup: Debug, Step: Clone + Debug>(
    percent: u64,
    generate: impl Fn(&mut Rng) -> (Setup, Vec<Step>),
    run: impl Fn(&Setup, &[Step]) -> Verdict,
) {
    let setting = |name| std::env::var(name).ok().and_then(|text| text.parse::<u64>().ok());
    let first = setting("XORLIB_SEED").unwrap_or(0);
    let count = (setting("XORLIB_SEQUENCES").unwrap_or(QUICK_SEQUENCES) * percent).div_ceil(100);
    for seed in first..first + count {
        let (setup, steps) = generate(&mut Rng::with_seed(seed));
        let attempt = |steps: &[Step]| {
            let outcome =
                std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| run(&setup, steps)));
            outcome.unwrap_or_else(|_| Err("a call failed; its message is above".into()))
        };
        if let Err(first) = attempt(&steps) {
            // Shrinking can take long, and with threads a failure need not come back.
            eprintln!("seed {seed}: {first}\n{setup:?}");
            let steps = shrink(steps, |steps| attempt(steps).is_err());
            let script: String = steps.iter().map(|step| format!("  {step:?}\n")).collect();
            panic!("seed {seed}: {}\n{setup:?}\n{script}", attempt(&steps).err().unwrap_or(first));
        }
    }
}

fn shrink<Step: Clone>(mut steps: Vec<Step>, fails: impl Fn(&[Step]) -> bool) -> Vec<Step> {
    let mut width = steps.len().div_ceil(2);
    while width > 0 {
        let before = steps.len();
        let mut start = 0;
        while start < steps.len() {
            let shorter = [&steps[..start], &steps[(start + width).min(steps.len())..]].concat();
            if fails(&shorter) { steps = shorter } else { start += width }
        }
        if width > 1 || steps.len() == before {
            width /= 2;
        }
    }
    steps
}

#[test]
fn shrinking_keeps_only_the_steps_that_matter() {
    let fails = |steps: &[u32]| steps.contains(&13) && steps.contains(&71);
    assert_eq!(shrink((0..100).collect(), fails), [13, 71]);
}

fn random_literal(rng: &mut Rng, variables: i32) -> i32 {
    rng.i32(1..=variables) * if rng.bool() { 1 } else { -1 }
}

fn random_literals(rng: &mut Rng, variables: i32, count: usize) -> Vec<i32> {
    (0..count).map(|_| random_literal(rng, variables)).collect()
}

/// One XOR, as itself or as its shuffled clauses.
fn random_xor(rng: &mut Rng, variables: i32, size: usize, is_native: bool) -> Vec<Constraint> {
    let mut lits = random_literals(rng, variables, size);
    if is_native {
        return vec![Constraint::Xor(lits, rng.bool())];
    }
    if rng.u8(..20) > 0 {
        lits.sort_by_key(|lit| lit.abs());
        lits.dedup_by_key(|lit| lit.abs());
        rng.shuffle(&mut lits);
    }
    lits.truncate(6);
    let mut clauses: Vec<_> = encode_xor(&lits, rng.bool()).collect();
    rng.shuffle(&mut clauses);
    clauses
}

fn random_options(rng: &mut Rng) -> Vec<(&'static str, i64)> {
    let choices = [
        ("gauss", 0, 10),
        ("stress", 1, 2),
        ("max-xor-size", rng.i64(0..5), 8),
        ("matrix-budget", rng.i64(0..20), 8),
    ];
    choices
        .into_iter()
        .filter(|&(_, _, one_in)| rng.u8(..one_in) == 0)
        .map(|(name, value, _)| (name, value))
        .collect()
}

/// The assignments of a few variables that satisfy the constraints so far.
struct Models(Vec<u32>);

impl Models {
    const MAX_VARIABLES: i32 = 12;

    fn all(variables: i32) -> Self {
        Self((0..1 << variables).collect())
    }

    fn is_true(model: u32, lit: i32) -> bool {
        (model >> (lit.abs() - 1) & 1 == 1) == (lit > 0)
    }

    fn require(&mut self, constraint: &Constraint) {
        self.0.retain(|&model| constraint.holds(|lit| Self::is_true(model, lit)));
    }

    fn with<'a>(&'a self, lits: &'a [i32]) -> impl Iterator<Item = u32> + 'a {
        self.0.iter().copied().filter(|&model| lits.iter().all(|&lit| Self::is_true(model, lit)))
    }

    fn imply(&self, clause: &[i32]) -> bool {
        self.0.iter().all(|&model| clause.iter().any(|&lit| Self::is_true(model, lit)))
    }
}
