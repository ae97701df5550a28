//! The program on WCNF, and `xorlib-check` on what it writes.

use std::io::{BufRead, BufReader, Read};
use std::process::Stdio;

use fastrand::Rng;
use xorlib::dimacs::{Dimacs, Entry, Kind, Line};

use crate::checker::{Folder, UNSAT};
use crate::formulas::{dimacs, pigeonhole};
use crate::independent::{STORED, assert_rejected, assert_verified, check};
use crate::program::{Run, run, run_in_shell};

/// The one cheapest model is `1 -2 3 -4`, which costs 7.
pub const PLAIN: &str = "2 -1 0\nh 1 2 0\n9 -2 0\n1 0\nh -1 3 0\n4 -3 4 0\n5 -4 0\n0 2 4 0\n";

/// One pigeon must stay out. A model shows that at once, and no search soon shows that none is better.
pub fn crowded() -> String {
    let text = dimacs(&pigeonhole(14));
    let clauses = text.lines().filter(|line| !line.starts_with('p'));
    let weighted =
        |line: &str| format!("{} {line}\n", if line.starts_with('-') { "h" } else { "1" });
    clauses.map(weighted).collect()
}

fn last_cost(run: &Run) -> Option<u64> {
    run.out.lines().rev().find_map(|line| line.strip_prefix("o ")?.parse().ok())
}

fn bounds(lower: impl std::fmt::Display, upper: impl std::fmt::Display) -> String {
    format!("BOUNDS {lower} <= obj <= {upper}")
}

#[test]
fn answers_follow_the_evaluations_format() {
    let folder = Folder::new();
    let ran = run(&folder, PLAIN, "-q in.cnf");
    assert!(ran.status == 30 && ran.out.ends_with("o 7\ns OPTIMUM FOUND\nv 1010\n"), "{}", ran.out);
    for (input, flags, status, ending) in [
        ("", "--wcnf", 30, "o 0\ns OPTIMUM FOUND\nv \n"),
        ("3 1 0\n2 -1 0\n", "--wcnf", 30, "o 2\ns OPTIMUM FOUND\nv 1\n"),
        ("p wcnf 3 1\n4 2 0\n", "", 30, "o 0\ns OPTIMUM FOUND\nv 010\n"),
        ("h 0\n1 1 0\n", "", 20, "s UNSATISFIABLE\n"),
        ("h -7 0\n1 7 2147483647 0\n", "", 30, "o 0\ns OPTIMUM FOUND\nv -7 2147483647 0\n"),
        (
            "h 1 0\n9223372036854775807 -1 0\n",
            "--printsol 0",
            30,
            "o 9223372036854775807\ns OPTIMUM FOUND\n",
        ),
    ] {
        let ran = run(&folder, input, &format!("-q {flags} in.cnf"));
        assert!(
            ran.status == status && ran.out.ends_with(ending),
            "{input}: {}{}",
            ran.out,
            ran.errors
        );
    }
}

fn random_wcnf(rng: &mut Rng) -> String {
    let mut text = String::new();
    for _ in 0..rng.usize(8..24) {
        let weight = rng.u64(..9).to_string();
        let (start, size) = match rng.u8(..8) {
            0 => ("h", 3),
            1 => ("x", rng.usize(2..6)),
            2 => ("k 2", 4),
            _ => (&*weight, rng.usize(..4)),
        };
        text += start;
        for _ in 0..size {
            text += &format!(" {}", rng.i32(1..=7) * if rng.bool() { 1 } else { -1 });
        }
        text += " 0\n";
    }
    text
}

/// Variable 1 is the lowest of the `bits`. `None` if they are no model.
fn cost_of(file: &Dimacs, bits: u32) -> Option<u64> {
    let is_true = |literal: &&i32| (bits >> (literal.abs() - 1) & 1 == 1) == (**literal > 0);
    let count = |literals: &[i32]| literals.iter().filter(is_true).count();
    let costs = file.entries().map(|entry| match entry {
        Entry::Soft(weight, literals) => Some(if count(literals) == 0 { weight } else { 0 }),
        Entry::Hard(Line::Clause(literals)) => (count(literals) > 0).then_some(0),
        Entry::Hard(Line::Xor(literals)) => (count(literals) % 2 == 1).then_some(0),
        Entry::Hard(Line::AtLeast(least, literals)) => (count(literals) >= least).then_some(0),
        Entry::Hard(_) => unreachable!("there is no other kind of line"),
    });
    costs.sum()
}

#[test]
fn optima_of_random_files_are_those_of_brute_force_and_are_verified() {
    let folder = Folder::new();
    for seed in 0..12 {
        let text = random_wcnf(&mut Rng::with_seed(seed));
        let file = Dimacs::read_wcnf(text.as_bytes(), Kind::Wcnf).unwrap();
        let optimum = (0..128).filter_map(|bits| cost_of(&file, bits)).min();
        let ran = run(&folder, &text, &format!("--wcnf --threads {} in.cnf proof", 1 + seed % 2));
        assert_eq!((ran.status, last_cost(&ran)), (optimum.map_or(20, |_| 30), optimum), "{text}");
        let Some(optimum) = optimum else {
            assert_verified(&folder, "--wcnf in.cnf proof", UNSAT);
            continue;
        };
        assert_eq!(folder.veripb("proof.opb", "proof"), Ok(bounds(optimum, optimum)), "{text}");
        folder.write("output", &ran.out);
        assert_verified(
            &folder,
            "--wcnf --model output in.cnf proof",
            &format!("OPTIMUM {optimum}"),
        );
    }
}

#[test]
fn veripb_checks_a_plain_file_itself_and_any_other_through_its_formula() {
    let folder = Folder::new();
    let headed = format!("p wcnf 4 8 99\n{}", PLAIN.replace('h', "99"));
    for (input, formula, verdict) in [
        (PLAIN, "in.wcnf", bounds(7, 7)),
        ("h 1 0\n2 1 2 0\nh -1 0\n", "in.wcnf", bounds("INF", "INF")),
        ("1 1 0\n", "in.wcnf", bounds(0, 0)),
        (&headed, "proof.opb", bounds(7, 7)),
    ] {
        folder.write("in.wcnf", input);
        let ran = run_in_shell(&folder, "$0 in.wcnf proof");
        assert_eq!(ran.check(&folder), (formula.into(), verdict));
    }
    assert!(run(&folder, PLAIN, "in.cnf other").out.contains("with: veripb --wcnf in.cnf other\n"));
    folder.write("in.wcnf", PLAIN);
    assert_eq!(run_in_shell(&folder, "$0 in.wcnf /dev/fd/3 3>streamed").status, 30);
    assert_eq!(folder.veripb("in.wcnf", "streamed"), Ok(bounds(7, 7)));
}

#[test]
fn a_changed_optimum_model_weight_or_step_is_rejected() {
    let folder = Folder::new();
    let ran = run(&folder, PLAIN, "in.cnf proof");
    assert_verified(&folder, "in.cnf proof", "OPTIMUM 7");
    let proof = folder.read("proof");
    let (steps, conclusion) = proof.split_once("\noutput NONE").unwrap();
    let with_conclusion = |text: String| format!("{steps}\noutput NONE{text}");
    let lower = conclusion.replace("BOUNDS 7", "BOUNDS 6").replace(" 7:", " 6:");
    // This model costs 8, and all that is wrong is the lower bound.
    let higher = conclusion.replace("BOUNDS 7", "BOUNDS 8").replace(" 7:", " 8:");
    let higher = higher.replace("~x4", "x4").replace("~_b6", "_b6");
    for (changed, cause) in [
        (with_conclusion(lower), "costs 7, and not 6"),
        (with_conclusion(higher), "VeriPB does not accept"),
        (with_conclusion(conclusion.replace(" x1", " ~x1")), "does not satisfy"),
        (
            format!("{}\noutput NONE{conclusion}", proof.lines().next().unwrap()),
            "VeriPB does not accept",
        ),
        (format!("{steps}\n"), "not finished"),
    ] {
        folder.write("changed", changed);
        assert_rejected(&folder, "in.cnf changed", cause);
    }
    for (from, to, cause) in
        [("2 -1", "3 -1", "costs 8"), ("9 -2", "1 -2", "VeriPB does not accept")]
    {
        folder.write("changed", PLAIN.replace(from, to));
        assert_rejected(&folder, "changed proof", cause);
    }
    for (output, cause) in [
        (ran.out.replace("o 7", "o 6"), "the o line says"),
        (ran.out.replace("v 1010", "v 0010"), "does not satisfy"),
        (ran.out.replace("v 1010", "v 101"), "variable 4 no value"),
        ("o 8\nv 1011\n".into(), "unlike that of the proof"),
    ] {
        folder.write("output", output);
        assert_rejected(&folder, "--model output in.cnf proof", cause);
    }
}

#[test]
fn an_output_shows_only_an_upper_bound() {
    let folder = Folder::new();
    folder.write("in.wcnf", PLAIN);
    for output in ["o 8\ns OPTIMUM FOUND\nv 1011\n", "v 1 -2\nv 3 4 0\n", "v 1 -2 3 4"] {
        folder.write("output", output);
        let checked = check(&folder, "in.wcnf output");
        assert!(
            checked.out.contains("costs 8") && checked.out.ends_with("s VERIFIED SATISFIABLE\n")
        );
    }
}

#[test]
fn a_limit_or_a_signal_gives_the_best_model_with_both_bounds() {
    let folder = Folder::new();
    let limited = run(&folder, crowded(), "--maxconfl 2000 in.cnf limited");

    let mut command = folder.command(env!("CARGO_BIN_EXE_xorlib"));
    let mut child = command.args(["in.cnf", "stopped"]).stdout(Stdio::piped()).spawn().unwrap();
    let mut printed = BufReader::new(child.stdout.take().unwrap());
    let mut out = String::new();
    while !out.lines().any(|line| line.starts_with("o ")) {
        assert!(printed.read_line(&mut out).unwrap() > 0);
    }
    // SAFETY: signals our own child, which has not been waited for.
    unsafe { libc::kill(child.id() as i32, libc::SIGINT) };
    printed.read_to_string(&mut out).unwrap();
    let stopped = Run { status: child.wait().unwrap().code().unwrap(), out, errors: String::new() };

    for (ran, proof) in [(limited, "limited"), (stopped, "stopped")] {
        let cost = last_cost(&ran).unwrap();
        let ending = format!("c bounds 0 {cost}\ns SATISFIABLE\nv ");
        assert!(ran.status == 10 && ran.out.contains(&ending), "{}", ran.out);
        folder.write("output", &ran.out);
        assert_verified(
            &folder,
            &format!("--model output in.cnf {proof}"),
            &format!("BOUNDS 0 {cost}"),
        );
    }
}

#[test]
fn what_knows_no_costs_refuses_wcnf() {
    let folder = Folder::new();
    folder.write("kept", "old");
    for flags in ["--count", "--maxsol 2", "--write-cubes kept", "--proof-format drat"] {
        let proof = if flags.contains("count") || flags.contains("cubes") { "" } else { "kept" };
        run(&folder, PLAIN, &format!("{flags} in.cnf {proof}")).assert_refused("WCNF");
        assert_eq!(folder.read("kept"), "old");
    }
}

#[test]
fn stored_proofs_of_optima_still_verify() {
    let folder = Folder::new();
    for (name, claim) in [("plain", "OPTIMUM 7"), ("hamming", "OPTIMUM 3"), ("odd", UNSAT)] {
        let stem = format!("{STORED}/optima-1/{name}");
        assert_verified(&folder, &format!("'{stem}.wcnf' '{stem}.pbp'"), claim);
    }
}
