//! What spares the counter work: a small support, walks in place of search, and independent parts.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::{chain, counter_of, determined_by_six};
use crate::checker::Folder;
use crate::formulas::{Constraint, dimacs, pigeonhole};
use crate::program::run;

#[test]
fn the_support_drops_what_gates_elimination_and_search_determine() {
    let folder = Folder::new();
    let counted = run(&folder, dimacs(&determined_by_six()), "--count --certificate c in.cnf");
    assert_eq!(counted.count(), "63");
    assert!(folder.read("c/certificate.json").contains("\"support\": [1, 2, 3, 4, 5, 6],"));
    assert_eq!(folder.check_count("in.cnf", "c", 0).as_deref(), Ok("63"));
}

#[test]
fn a_wide_support_with_few_models_takes_no_search_in_its_rounds() {
    let one_hot = (1..=300).flat_map(|a| (1..a).map(move |b| Constraint::Clause(vec![-a, -b])));
    let halved = [chain(1, 1000), vec![Constraint::Xor(vec![1, 500], true)]].concat();
    for (formula, models) in [(chain(1, 4000), 4001.0), (one_hot.collect(), 301.0), (halved, 499.0)]
    {
        let (estimate, most_rows) = estimate_and_most_rows(&formula);
        assert!(estimate < 1.8 * models && models < 1.8 * estimate, "{estimate}");
        assert_eq!(most_rows, 0);
    }
    let folder = Folder::new();
    let counted = run(&folder, dimacs(&chain(1, 200)), "--count --certificate c in.cnf");
    assert_eq!(folder.check_count("in.cnf", "c", 0).as_deref(), Ok(counted.count()));
}

#[test]
fn a_wide_support_with_more_models_gets_no_large_matrix() {
    // The variables that only a tautology has are in the support too, and each takes one more XOR.
    let free = Constraint::Clause(Vec::from_iter((450..=490).chain([-450])));
    let (estimate, most_rows) = estimate_and_most_rows(&[chain(1, 450), vec![free]].concat());
    assert!((451.0 / 1.8..451.0 * 1.8).contains(&(estimate / 2_f64.powi(40))), "{estimate}");
    assert!((40..=56).contains(&most_rows), "{most_rows}");
}

/// The count, and the most XORs of any cell that a solver was asked for.
fn estimate_and_most_rows(formula: &[Constraint]) -> (f64, u64) {
    let mut counter = counter_of(formula);
    let most_rows = Arc::new(AtomicU64::new(0));
    let seen = most_rows.clone();
    counter.set_status(Some(Box::new(move |status| {
        if let Some((_, rows)) = status.split_once("the cell of ") {
            seen.fetch_max(rows.trim_end_matches(" XORs").parse().unwrap(), Relaxed);
        }
    })));
    let estimate = counter.count().unwrap().to_u128().unwrap() as f64;
    (estimate, most_rows.load(Relaxed))
}

#[test]
fn independent_parts_are_counted_exactly_and_with_little_work() {
    let pairs = Vec::from_iter((1..=60).map(|n| Constraint::Clause(vec![2 * n - 1, 2 * n])));
    let chains = Vec::from_iter((0..20).flat_map(|n| chain(30 * n + 1, 30 * n + 30)));
    for (formula, models) in [(pairs, 3_u128.pow(60)), (chains, 31_u128.pow(20))] {
        let mut counter = counter_of(&formula);
        let count = counter.count().unwrap();
        assert!(count.is_exact() && count.to_u128() == Some(models), "{count}");
        assert!(counter.statistics().work < 1 << 20, "{}", counter.statistics().work);
        let folder = Folder::new();
        run(&folder, dimacs(&formula), "--count --certificate c in.cnf");
        assert_eq!(folder.check_count("in.cnf", "c", 0), Ok(models.to_string()));
    }
}

#[test]
fn a_part_without_a_model_settles_the_count_beside_a_hard_one() {
    for last in [1002, 1030] {
        let mut formula = [pigeonhole(14), chain(1001, last)].concat();
        formula.extend([Constraint::Clause(vec![1001]), Constraint::Clause(vec![-last])]);
        let folder = Folder::new();
        let counted = run(&folder, dimacs(&formula), "--count --certificate c in.cnf");
        assert!(counted.status == 20 && counted.out.contains("c s exact arb int 0\n"));
        assert_eq!(folder.check_count("in.cnf", "c", 0).as_deref(), Ok("0"));
    }
}
