//! Counting: estimates against known counts, the program's files and output, and certificates.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use fastrand::Rng;
use xorlib::dimacs::Dimacs;
use xorlib::{Counter, ErrorKind};

use crate::checker::Folder;
use crate::formulas::{Constraint, and_gate, dimacs, encode_xor, pigeonhole};
use crate::program::{Run, run};

pub fn counter_of(formula: &[Constraint]) -> Counter {
    let mut counter = Counter::new();
    for constraint in formula {
        match constraint {
            Constraint::Clause(lits) => counter.add_clause(lits),
            Constraint::Xor(lits, rhs) => counter.add_xor(lits, *rhs),
            Constraint::AtMost(lits, bound) => counter.add_at_most(lits, *bound),
        }
        .unwrap();
    }
    counter
}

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

/// No two neighbours among `bits` are set.
fn fibonacci(bits: i32) -> Vec<Constraint> {
    (1..bits).map(|bit| Constraint::Clause(vec![-bit, -(bit + 1)])).collect()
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

/// Six inputs, and many variables that follow from them: by gates, by elimination alone, and by search.
fn determined_by_six() -> Vec<Constraint> {
    let mut formula = vec![Constraint::Clause(vec![1, 2, 3, 4, 5, 6])];
    formula.extend(and_gate(7, &[1, -2]));
    formula.extend(encode_xor(&[8, 7, 3], true));
    let sums = [vec![9, 10, 11, 1], vec![9, 10, 2], vec![10, 11, 3]];
    formula.extend(sums.map(|lits| Constraint::Xor(lits, true)));
    for output in 12..40 {
        let a = output % 6 + 1;
        let b = (output + 1) % 6 + 1;
        let c = output - 1;
        // The majority of three.
        for (sign, pair) in
            [1, -1].into_iter().flat_map(|s| [[a, b], [a, c], [b, c]].map(|p| (s, p)))
        {
            formula.push(Constraint::Clause(vec![sign * output, -sign * pair[0], -sign * pair[1]]));
        }
    }
    formula
}

impl Run {
    fn count(&self) -> &str {
        self.out.lines().find_map(|line| line.strip_prefix("s mc ")).expect(&self.errors)
    }
}

#[test]
fn the_support_drops_what_gates_elimination_and_search_determine() {
    let folder = Folder::new();
    let counted = run(&folder, dimacs(&determined_by_six()), "--count --certificate c in.cnf");
    assert_eq!(counted.count(), "63");
    assert!(folder.read("c/certificate.json").contains("\"support\": [1, 2, 3, 4, 5, 6],"));
    assert_eq!(folder.check_count("in.cnf", "c", 0).as_deref(), Ok("63"));
}

#[test]
fn output_follows_the_competitions_format() {
    let folder = Folder::new();
    let exact = run(
        &folder,
        "c t pmc\np cnf 9 1\nc p show 1 2 0\nc p show 9 0\n1 2 3 0\n",
        "--count in.cnf",
    );
    let lines = "s SATISFIABLE\nc s type pmc\nc s log10-estimate 0.903089987\nc s exact arb int 8\ns mc 8\n";
    assert_eq!((exact.status, exact.out.as_str()), (10, lines));
    let none = run(&folder, "p cnf 3 2\nx 1 2 0\nx -1 2 0\n", "--count in.cnf");
    let lines =
        "s UNSATISFIABLE\nc s type mc\nc s log10-estimate -inf\nc s exact arb int 0\ns mc 0\n";
    assert_eq!((none.status, none.out.as_str()), (20, lines));
    let large = run(&folder, dimacs(&fibonacci(24)), "--count --epsilon 0.2 --delta 0.01 in.cnf");
    assert!(large.out.contains(&format!("c s approx arb int {}\n", large.count())));
    assert!((101_000..146_000).contains(&large.count().parse().unwrap()));
}

#[test]
fn approxmcs_short_flags_set_the_seed_and_the_tolerance() {
    let folder = Folder::new();
    let summary = |flags: &str| {
        let counted =
            run(&folder, dimacs(&fibonacci(14)), &format!("{flags} --certificate c in.cnf"));
        assert_eq!(counted.status, 10, "{}", counted.errors);
        folder.read("c/certificate.json")
    };
    let expected = summary("--count --seed 3 --epsilon 2 --delta 0.1");
    assert!(expected.contains("\"seed\": 3,\n\"epsilon\": 2.0,\n\"delta\": 0.1,"));
    for flags in [
        "--count -s 3 -e 2 -d 0.1",
        "-s3 -e2 -d0.1 --count",
        "--count --seed 9 -s 3 -e 2 -d 0.1 --printsol 0",
        "--count -s 9 --seed 3 -e 2 -d 0.1",
    ] {
        assert_eq!(summary(flags), expected, "{flags}");
    }
    for (flags, prints_model) in
        [("-s 0", false), ("-s 3", true), ("-s 0 --printsol 1", true), ("--printsol 1 -s 0", false)]
    {
        let solved = run(&folder, "p cnf 1 1\n1 0\n", &format!("{flags} in.cnf"));
        assert_eq!(solved.out.contains("v 1 0"), prints_model, "{flags}");
    }
}

#[test]
fn files_say_what_to_count() {
    let folder = Folder::new();
    let ten_to_50 = format!("1{}", "0".repeat(50));
    for (input, count) in [
        ("p cnf 130 1\n1 2 0\n", "1020847100762815390390123822295304634368"),
        ("p cnf 0 0\n", "1"),
        ("p cnf 3 1\nc p show 0\n1 2 0\n", "1"),
        ("p cnf 1 1\nc ind 1 2000000000 0\n1 -1999999999 0\n", "4"),
        ("c t mc\np knf 4 2\nk 3 1 2 3 4 0\nx 1 2 0\n", "2"),
        ("p cnf 3 1\nc ind 1 0 2 0\n1 2 3 0\n", "4"),
        ("p cnf 4 1\nc p show 0 1 00 +2 0 4\n1 2 3 0\n", "8"),
        ("p cnf 3 1\nc ind 1 0 but not 2\n1 2 3 0\n", "2"),
        ("p cnf 2 1\nk 3 1 2 0\n", "0"),
        ("p cnf 2 1\n1 2 0\nc MUST MULTIPLY BY 2**7\n", "384"),
        ("p cnf 2 1\nc p optshow 1 0\nc ind is no list\n1 2 0\nc MUST MULTIPLY BY 5 0\n", "15"),
        (&format!("p cnf 1 1\n1 0\nc MUST MULTIPLY BY {ten_to_50}\n"), &ten_to_50),
        ("\u{feff}P CNF 3 2\r\n1 2 c a comment\r\n0 X1 3 0\r\n%\r\n0\r\n", "3"),
    ] {
        assert_eq!(run(&folder, input, "--count --certificate c in.cnf").count(), count, "{input}");
        assert_eq!(folder.check_count("in.cnf", "c", 0).as_deref(), Ok(count), "{input}");
    }
}

#[test]
fn what_cannot_be_counted_is_refused_and_can_still_be_solved() {
    let folder = Folder::new();
    for (line, cause) in [
        ("c t wmc", "line 2: 'c t wmc' asks for a weighted count"),
        ("c t pwmc", "weighted"),
        ("c p weight 1 0.3 0", "weighted"),
        ("c weights 0.5 0.5 0.1 0.9", "weighted"),
        ("c MUST MULTIPLY BY 3/8 0", "whole number"),
        ("c MUST MULTIPLY BY 2**99999999", "the limit is"),
        ("c MUST\u{a0}MULTIPLY BY 8", "not ASCII"),
        ("c MUST MULTIPLY BY\u{a0}8", "whole number"),
        ("c\u{a0}p weight 1 0.3 0", "not ASCII"),
        ("c t pmc", "no 'c p show' line"),
        ("c p show 1 -2 0", "not '-2'"),
    ] {
        let input = format!("p cnf 2 1\n{line}\n1 2 0\n");
        run(&folder, &input, "--count in.cnf").assert_refused(cause);
        assert_eq!(run(&folder, &input, "in.cnf").status, 10);
    }
    run(&folder, "p cnf 1 1\nw 1 0.5\n1 0\n", "--count in.cnf").assert_refused("weighted");
    run(&folder, "p cnf 2000000000 1\n1 0\n", "--count in.cnf").assert_refused("the limit is");
    for (flags, cause) in [
        ("--count --epsilon 0", "epsilon must be"),
        ("--count --epsilon nan", "epsilon must be"),
        ("--count --delta 1", "delta must be"),
        ("--epsilon 1", "--count"),
        ("-d 0.1", "--count"),
        ("--count -s 9223372036854775808", "the seed must be at most"),
        ("--count --maxsol 2", "cannot be used with"),
        ("--count --certificate in.cnf/c", "cannot write the certificate in in.cnf/c"),
    ] {
        run(&folder, "p cnf 1 1\n1 0\n", &format!("{flags} in.cnf")).assert_refused(cause);
    }
}

#[test]
fn the_program_and_the_checker_refuse_a_line_that_they_would_read_in_part() {
    let folder = Folder::new();
    run(&folder, "p cnf 3 1\nc ind 1 0\n1 2 3 0\n", "--count --certificate c in.cnf");
    for (line, cause) in [
        ("c ind 1 0 -2 0", "not '-2'"),
        ("c ind 1 0 2 and 3", "not 'and'"),
        ("c ind 1 0 2,3", "not '2,3'"),
        ("c ind 1 0 c ind 2 0", "not 'c'"),
        ("c p show 1 0 2147483648 0", "not '2147483648'"),
        ("c ind 1 0\nc MUST MULTIPLY BY 1 0 3 0", "whole number"),
        ("c ind 1 0\nc MUST MULTIPLY BY 1 * 3", "whole number"),
        ("c ind 1 0\nc MUST MULTIPLY 3", "whole number"),
    ] {
        let input = format!("p cnf 3 1\n{line}\n1 2 3 0\n");
        run(&folder, input, "--count in.cnf").assert_refused(cause);
        let printed = folder.check_count("in.cnf", "c", 0).unwrap_err();
        assert!(printed.contains("cannot read") || printed.contains("too large"), "{printed}");
    }
}

fn count_text(
    text: &str,
    terminate: impl FnMut() -> bool + Send + 'static,
) -> xorlib::Result<xorlib::Count> {
    let mut counter = Counter::new();
    counter.set_terminate(Some(Box::new(terminate)));
    counter.add_dimacs(&Dimacs::parse(text.as_bytes()).unwrap())?;
    counter.count()
}

#[test]
fn huge_multipliers_are_refused_before_any_arithmetic() {
    let folder = Folder::new();
    run(&folder, "p cnf 1 1\n1 0\n", "--count --certificate c in.cnf");
    for (variables, multiplier) in [
        (1, "7".repeat(8_000_000)),
        (1, "7".repeat(9_000_000)),
        (1, "3**16000000".into()),
        (1, "2**16777218".into()),
        (1, format!("2**{}", "9".repeat(30))),
        (1, "3**6000000\nc MUST MULTIPLY BY 3**6000000".into()),
        (16_000_000, "2**16000000".into()),
    ] {
        let input = format!("p cnf {variables} 1\n1 0\nc MUST MULTIPLY BY {multiplier}\n");
        // Arithmetic polls before each step, so here it would end in an interruption instead.
        let refusal = count_text(&input, || true).unwrap_err().to_string();
        assert!(refusal.contains("the limit is"), "{refusal}");
        folder.write("in.cnf", input);
        assert!(folder.check_count("in.cnf", "c", 0).unwrap_err().contains("the limit is"));
    }
}

#[test]
fn large_multipliers_are_exact_and_can_be_interrupted() {
    let file = |multiplier: &str| format!("p cnf 1 1\n1 0\nc MUST MULTIPLY BY {multiplier}\n");
    let decimal = |multiplier: &str| {
        let count = count_text(&file(multiplier), || false).unwrap();
        assert_eq!(count.to_decimal(&mut || false).unwrap(), count.to_string());
        count.to_string()
    };
    let mut rng = Rng::with_seed(1);
    for length in [1, 4094, 4095, 4096, 4097, 8191, 8192, 8193, 12288, 40000] {
        let random: String = (0..length).map(|_| rng.digit(10)).collect();
        for digits in [format!("1{random}"), "9".repeat(length)] {
            assert_eq!(decimal(&format!("00{digits}")), digits);
        }
        assert_eq!(decimal(&format!("10**{length}")), format!("1{}", "0".repeat(length)));
    }
    let huge = "9".repeat(30);
    assert_eq!(decimal(&format!("1**{huge}")), "1");
    assert_eq!(decimal(&format!("0**{huge}")), "0");
    assert_eq!(decimal(&format!("{}**0", "7".repeat(8_000_000))), "1");

    for multiplier in ["7".repeat(5_000_000), "3**10000000".into()] {
        let stopped = count_text(&file(&multiplier), || true).unwrap_err();
        assert_eq!(stopped.kind(), ErrorKind::Interrupted);
    }
    let largest = count_text("p cnf 16777216 0\n", || false).unwrap();
    assert_eq!(largest.to_decimal(&mut || true).unwrap_err().kind(), ErrorKind::Interrupted);
}

#[test]
fn a_time_limit_keeps_the_old_certificate_and_long_runs_show_progress() {
    let folder = Folder::new();
    run(&folder, "p cnf 1 1\n1 0\n", "--count --certificate c in.cnf");
    let contents =
        || (folder.read("c/certificate.json"), folder.path("c").read_dir().unwrap().count());
    let old = contents();
    let stopped =
        run(&folder, dimacs(&pigeonhole(14)), "--count --certificate c --time-limit 2.5 in.cnf");
    assert!(stopped.status == 0 && stopped.out.ends_with("\ns UNKNOWN\n"), "{}", stopped.out);
    assert!(stopped.out.contains(" s round 1 of 3") || stopped.out.contains(" s support"));
    assert_eq!(contents(), old);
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

/// A certificate with a support proof and three rounds.
fn certified() -> (Folder, String) {
    let mut formula = fibonacci(14);
    formula.extend(and_gate(15, &[1, 3]));
    formula
        .extend([Constraint::Xor(vec![16, 5, 7], true), Constraint::AtMost(vec![2, 4, 6, 8], 3)]);
    let folder = Folder::new();
    let counted = run(&folder, dimacs(&formula), "--count --seed 7 --certificate c in.cnf");
    assert!(
        counted.out.starts_with("c check the count with: xorlib-check-count in.cnf c --seed 7\n")
    );
    assert_eq!(folder.check_count("in.cnf", "c", 7).as_deref(), Ok(counted.count()));
    (folder, counted.count().into())
}

#[track_caller]
fn assert_rejected(
    folder: &Folder,
    seed: u64,
    file: &str,
    change: impl FnOnce(&str) -> String,
    cause: &str,
) {
    let original = folder.read(file);
    let changed = change(&original);
    assert_ne!(changed, original);
    folder.write(file, changed);
    let printed = folder.check_count("in.cnf", "c", seed).unwrap_err();
    assert!(printed.contains(cause) && !printed.contains("VERIFIED COUNT"), "{printed}");
    folder.write(file, original);
}

#[test]
fn the_checker_rejects_a_changed_summary() {
    let (folder, count) = certified();
    let summary = folder.read("c/certificate.json");
    let reject = |seed, old: &str, new: &str, cause| {
        assert_rejected(
            &folder,
            seed,
            "c/certificate.json",
            |text| text.replacen(old, new, 1),
            cause,
        );
    };
    reject(7, &format!("\"{count}\""), &format!("\"{count}0\""), "another count");
    reject(7, "\"seed\": 7", "\"seed\": 8", "made with the seed 8");
    reject(8, "\"seed\": 7", "\"seed\": 8", "not in its cell");
    reject(7, "\"support\": [1, ", "\"support\": [", "does not accept c/support.pbp");
    reject(7, "\"support\": [1, ", "\"support\": [1, 1, ", "not a part of the projection");
    reject(7, "\"delta\": 0.2", "\"delta\": 0.01", "this tolerance takes");
    reject(7, "\"epsilon\": 0.8", "\"epsilon\": 0.5", "does not show that it needs");
    reject(7, "\"version\": 1", "\"version\": 3", "cannot read the format");
    reject(7, "\n]\n}", "", "malformed");
    reject(7, "\"xors\": 4", "\"xors\": 5", "not in its cell");
    reject(7, "\"xors\": 4", "\"xors\": 3", "does not accept c/round");

    let models: Vec<&str> =
        summary.lines().skip_while(|line| !line.contains("xors")).skip(1).collect();
    reject(7, models[0], &format!("\"11{}", &models[0][3..]), "does not satisfy the input");
    reject(7, models[0], models[1], "two models are the same");
    reject(7, models[0], &models[0].replacen('0', "", 1), "a 0 or 1 for each variable");
    reject(7, &format!("{}\n", models[0]), "", "does not show that it needs");
}

#[test]
fn the_checker_rejects_a_changed_proof_or_input() {
    let (folder, _) = certified();
    let frame = |steps: &str, conclusion: &str| {
        format!(
            "pseudo-Boolean proof version 3.0\n{steps}output NONE;\nconclusion {conclusion};\nend pseudo-Boolean proof;\n"
        )
    };
    for file in ["c/support.pbp", "c/round-1.pbp", "c/round-3.pbp"] {
        let cause = &format!("does not accept {file}");
        assert_rejected(&folder, 7, file, |_| folder.read("c/round-2.pbp"), cause);
        assert_rejected(&folder, 7, file, |proof| proof[..proof.len() / 2].into(), cause);
        assert_rejected(&folder, 7, file, |_| frame("", "NONE"), cause);
        assert_rejected(&folder, 7, file, |_| frame("a >= 1;\n", "UNSAT: -1"), "unchecked");
    }
    for (old, new) in [("-1 -2 0", "-1 2 0"), ("p cnf 16", "p cnf 17"), ("\n", "\nc ind 1 2 0\n")] {
        assert_rejected(
            &folder,
            7,
            "in.cnf",
            |input| input.replacen(old, new, 1),
            "another formula",
        );
    }

    // The fingerprint is only for a clear message: without it, the models and proofs still fail.
    let input_line =
        |summary: String| summary.lines().find(|l| l.contains("input")).unwrap().to_owned();
    let weaker = folder.read("in.cnf").replacen("-9 -10 0", "-9 9 0", 1);
    run(&folder, &weaker, "--count --certificate weaker in.cnf");
    let [own, other] =
        ["c", "weaker"].map(|c| input_line(folder.read(&format!("{c}/certificate.json"))));
    assert_rejected(
        &folder,
        7,
        "c/certificate.json",
        |text| text.replace(&own, &other),
        "does not accept",
    );
}

/// Each of the variables from `first` to `last` implies the next, which leaves one more model than variables.
fn chain(first: i32, last: i32) -> Vec<Constraint> {
    (first..last).map(|variable| Constraint::Clause(vec![-variable, variable + 1])).collect()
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

#[test]
fn the_checker_rejects_changed_parts() {
    // The rest is the last of these, and the first, which has too many models to be listed.
    let wide = [chain(1, 22), vec![Constraint::Clause(vec![22, 23, 24])]].concat();
    let pair = vec![Constraint::Clause(vec![31, 32])];
    let formula = [wide, pair, chain(41, 65), chain(71, 150)].concat();
    let folder = Folder::new();
    let counted = run(&folder, dimacs(&formula), "--count --certificate c in.cnf");
    assert_eq!(folder.check_count("in.cnf", "c", 0).as_deref(), Ok(counted.count()));
    let tabled = "{\"variable\": 31, \"count\": 3},";
    let summary = folder.read("c/certificate.json");
    let model =
        summary.lines().skip_while(|line| !line.contains("\"variable\": 41")).nth(1).unwrap();
    for (old, new, cause) in [
        ("\"count\": 3}", "\"count\": 4}", "has 3 models"),
        (tabled, &tabled.repeat(2), "two parts are connected"),
        (tabled, &format!("{tabled}{}", tabled.replace("31", "32")), "two parts are connected"),
        (tabled, "", "c/support.pbp is missing"),
        ("\"variable\": 31", "\"variable\": 33", "no variable that occurs"),
        ("\"variable\": 31", "\"variable\": 1", "too large to go without a proof"),
        (&format!("{model}\n"), "", "does not accept c/part-41.pbp"),
        (model, &model.repeat(2), "two models are the same"),
        (model, &format!("\"1{}\",", "0".repeat(24)), "does not satisfy the input"),
        ("\"version\": 2", "\"version\": 1", "c/support.pbp is missing"),
    ] {
        assert_rejected(&folder, 0, "c/certificate.json", |text| text.replacen(old, new, 1), cause);
    }
    let truncate = |proof: &str| proof[..proof.len() / 2].into();
    assert_rejected(&folder, 0, "c/part-41.pbp", truncate, "does not accept c/part-41.pbp");
}

/// It has a part from a truth table, a listed part, and a round on the rest.
#[test]
fn a_stored_certificate_of_version_2_still_verifies() {
    let stored = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/stored/count-2");
    let checked = Folder::new().check_count(&format!("{stored}/input.cnf"), stored, 1);
    assert_eq!(checked.as_deref(), Ok("4800"));
}

/// Written by the first release that could count. Every later checker must accept it.
#[test]
fn a_stored_certificate_of_version_1_still_verifies() {
    let stored = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/stored/count-1");
    assert_eq!(
        Folder::new().check_count(&format!("{stored}/input.cnf"), stored, 1).as_deref(),
        Ok("480")
    );
}
