//! Estimates against known counts, and what they may depend on.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use fastrand::Rng;
use xorlib::ErrorKind;

use super::{counter_of, determined_by_six, fibonacci};
use crate::checker::Folder;
use crate::formulas::Constraint;

/// Independent blocks of a few variables, so that the count is a product of small ones. Each has a clause
/// that the uncounted variable 100 can satisfy, which keeps them from being split off as parts.
fn blocks_with_count(rng: &mut Rng) -> (Vec<Constraint>, Vec<i32>, f64) {
    const SIZE: i32 = 7;
    let mut formula = Vec::new();
    let mut projection = Vec::new();
    let mut count = 1.0;
    for first in (0..rng.i32(3..6)).map(|block| block * SIZE) {
        let mut lits = |count| -> Vec<i32> {
            (0..count).map(|_| (first + rng.i32(1..=SIZE)) * [1, -1][rng.usize(..2)]).collect()
        };
        let mut block: Vec<_> = (0..4).map(|_| Constraint::Clause(lits(3))).collect();
        block.extend([Constraint::Xor(lits(3), true), Constraint::AtMost(lits(5), 3)]);
        let shown = rng.i32(4..=SIZE);
        let is_model = |&values: &u32| {
            let is_true = |lit: i32| (values >> (lit.abs() - first - 1) & 1 == 1) == (lit > 0);
            block.iter().all(|constraint| constraint.holds(is_true))
        };
        let seen = (0..1 << SIZE).filter(is_model).map(|values| values % (1 << shown));
        count *= std::collections::BTreeSet::from_iter(seen).len() as f64;
        projection.extend(first + 1..=first + shown);
        formula.extend(block);
        formula.push(Constraint::Clause(Vec::from_iter((first + 1..=first + SIZE).chain([100]))));
    }
    (formula, projection, count)
}

#[test]
fn estimates_miss_the_tolerance_no_more_often_than_delta() {
    for (epsilon, delta, formulas) in
        [(0.8, 0.2, 400), (0.3, 0.1, 60), (2.0, 0.05, 200), (3.5, 0.2, 200), (9.0, 0.01, 200)]
    {
        let mut estimated = 0;
        let mut misses = 0;
        let mut log_error = 0.0;
        for seed in 0..formulas {
            let (formula, projection, truth) = blocks_with_count(&mut Rng::with_seed(seed));
            let mut counter = counter_of(&formula);
            counter.set_projection(Some(&projection)).unwrap();
            counter.set_tolerance(Some(epsilon), Some(delta)).unwrap();
            counter.set_option("seed", seed as i64).unwrap();
            let count = counter.count().unwrap();
            let found = count.to_u128().unwrap() as f64;
            if count.is_exact() {
                assert_eq!(found, truth, "seed {seed}");
                continue;
            }
            estimated += 1;
            misses += u64::from(found > truth * (1.0 + epsilon) || truth > found * (1.0 + epsilon));
            log_error += (found / truth).log2();
        }
        assert!(2 * estimated > formulas, "only {estimated} were large enough");
        assert!(misses as f64 <= delta * estimated as f64, "{misses} of {estimated} at {epsilon}");
        // Coarser tolerances round most cells up.
        assert!(epsilon > 1.0 || (log_error / estimated as f64).abs() < 0.05, "{log_error}");
    }
}

#[test]
fn the_seed_decides_the_count_and_no_other_option_does() {
    let count = |options: &[(&str, i64)]| {
        let mut counter = counter_of(&fibonacci(20));
        for &(name, value) in options {
            counter.set_option(name, value).unwrap();
        }
        counter.count().unwrap()
    };
    let by_seed: Vec<_> = (0..6).map(|seed| count(&[("seed", seed)])).collect();
    assert!(by_seed.iter().any(|other| *other != by_seed[0]));
    for option in [("search", 1), ("gauss", 0), ("stress", 1)] {
        assert_eq!(count(&[("seed", 5), option]), by_seed[5]);
    }
}

#[test]
fn counts_are_exact_up_to_the_threshold() {
    for (models, is_exact) in [(0, true), (1, true), (72, true), (73, false)] {
        let against = |values: i32| {
            Constraint::Clause(
                (1..=7).map(|v| if values >> (v - 1) & 1 == 1 { -v } else { v }).collect(),
            )
        };
        let count = counter_of(&Vec::from_iter((models..128).map(against))).count().unwrap();
        assert_eq!(count.is_exact(), is_exact);
        assert!(!is_exact || count.to_u128() == Some(models as u128));
    }
}

#[test]
fn a_count_can_be_interrupted_anywhere_and_repeated() {
    let mut counter =
        counter_of(&[determined_by_six(), vec![Constraint::Clause(vec![40, 41, 42])]].concat());
    let polls = Arc::new(AtomicU64::new(u64::MAX));
    let folder = Folder::new();
    let left = polls.clone();
    counter.set_terminate(Some(Box::new(move || {
        left.fetch_update(Relaxed, Relaxed, |n| n.checked_sub(1)).is_err()
    })));
    counter.set_certificate(Some(folder.path("c")));
    let whole = counter.count().unwrap();
    let needed = u64::MAX - polls.load(Relaxed);
    for allowed in (0..needed).step_by(needed as usize / 60) {
        polls.store(allowed, Relaxed);
        assert_eq!(counter.count().unwrap_err().kind(), ErrorKind::Interrupted);
    }
    polls.store(u64::MAX, Relaxed);
    assert_eq!(counter.count().unwrap(), whole);
}
