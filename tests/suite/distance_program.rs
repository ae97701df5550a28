//! The program `xorlib-distance`, with the real `xorlib-check` and VeriPB.

use std::io::{BufRead, BufReader, Read};

use fastrand::Rng;

use crate::checked::{Bench, assert_verified};
use crate::program::Run;

const PROGRAM: &str = env!("CARGO_BIN_EXE_xorlib-distance");

const FILES: [(&str, &str); 11] = [
    ("hamming", "1010101\n0110011\n0001111\n"),
    ("shor-x", "111111000\n000111111\n"),
    ("shor-z", "110000000\n011000000\n000110000\n000011000\n000000110\n000000011\n"),
    ("none", "%%MatrixMarket matrix coordinate pattern general\n0 3 0\n"),
    ("repetition", "3 2\n2 2\n1 2 1\n2 2\n1 0\n1 2\n2 0\n1 2\n2 3\n"),
    ("first", "1 0 0\n"),
    ("first-z", "Z__\n"),
    ("five", "+XZZX_\n+_XZZX\n-X_XZZ\n+ZX_XZ\n"),
    ("pair", "XX\nZZ\n"),
    (
        "model",
        "error(0) L0\nerror(0.5) D0 L0\nrepeat 2 {\nerror(0.25) D0 ^ D1\nshift_detectors 1\n}\nerror(1) D0\n",
    ),
    ("circuit", "R 0\nX_ERROR(0.1) 0\nM 0\nOBSERVABLE_INCLUDE(0) rec[-1]\n"),
];

/// A folder with those files, and with a code whose distance no test could wait for.
fn with_files(bench: Bench) -> Bench {
    for (name, content) in FILES {
        bench.0.write(name, content);
    }
    let rng = &mut Rng::with_seed(1);
    let rows = (0..200).map(|_| String::from_iter((0..400).map(|_| rng.char('0'..='1'))) + "\n");
    bench.0.write("hard", String::from_iter(rows));
    bench
}

/// In `script`, `distance` is the program.
fn run(bench: &Bench, script: &str) -> Run {
    bench.run("", &format!("distance() {{ '{PROGRAM}' \"$@\"; }}; {script}"))
}

fn answer(run: &Run) -> &str {
    &run.out[run.out.find("\ns ").map_or(0, |end| end + 1)..]
}

#[test]
fn every_kind_of_code_gets_a_verified_distance_and_a_witness_in_its_own_terms() {
    let bench = with_files(Bench::new());
    for (arguments, start) in [
        ("repetition", "s DISTANCE 3\nv 0 1 2\n"),
        ("shor-x shor-z --threads 2 --seed 9", "s DISTANCE 3\nv "),
        ("none repetition", "s DISTANCE 1\nv Z"),
        ("none repetition --side X", "s DISTANCE 3\nv X0 X1 X2\n"),
        ("none repetition --logicals first-z", "s DISTANCE 3\nv "),
        ("- --logicals <(cat first) <repetition", "s DISTANCE 3\nv 0 1 2\n"),
        ("<(gzip <five)", "s DISTANCE 3\nv "),
        (
            "model",
            "s DISTANCE 4\nv error(0.5) D0 L0 # error 1, on line 2\nv error(0.25) D0 D1 # error 2, on line 4\n\
             v error(0.25) D1 D2 # error 3, on line 4\nv error(1.0) D2 # error 4, on line 7\n",
        ),
    ] {
        let checked = run(&bench, &format!("distance --check {arguments}"));
        assert_verified(&checked, 0);
        assert!(answer(&checked).starts_with(start), "{arguments}: {}", checked.out);
    }
}

#[test]
fn it_says_what_it_has_read_and_shows_the_bounds_unless_it_is_quiet() {
    let bench = with_files(Bench::new());
    let told = run(&bench, "distance shor-x shor-z --stats");
    assert!(told.out.starts_with("c a CSS code: [[9,1]]\n"), "{}", told.out);
    assert!(told.out.contains(" s at least 3, at most 3\n") && told.out.contains("\nc nodes "));
    assert_eq!(run(&bench, "distance -q repetition").out, "s DISTANCE 3\nv 0 1 2\n");
}

#[test]
fn the_printed_command_checks_a_certificate_against_these_files_only() {
    let bench = with_files(Bench::new());
    let certified = run(&bench, "distance none repetition --side x --certificate 'a folder'");
    let (_, rest) = certified.out.split_once("c check the distance with: ").unwrap();
    let checked = run(&bench, rest.lines().next().unwrap());
    assert_eq!(checked.out.lines().last(), Some("s VERIFIED DISTANCE 3"));
    for arguments in [
        "none repetition",
        "none repetition --side z",
        "repetition none --side x",
        "none first --side x",
        "none repetition --side x --seed 1",
        "none repetition first",
        "circuit",
    ] {
        run(&bench, &format!("xorlib-check {arguments} 'a folder'")).assert_refused("not verified");
    }
}

#[test]
fn evidence_that_is_rejected_gives_no_answer() {
    for change in [
        r#"sed -i -E 's/("distance": *)3/\14/' "$last/certificate.json""#,
        r#"for proof in "$last"/*.pbp; do sed -i '/^\(rup\|pol\)/d' "$proof"; done"#,
        r#"sed -i -E 's/("witness": *)\[[^]]*/\1[0, 1, 3/' "$last/certificate.json""#,
        "sed -i 1d hamming",
    ] {
        let bench = with_files(Bench::tampering(change));
        let checked = run(&bench, "distance --check hamming");
        assert!(checked.errors.starts_with("xorlib-distance: error: not verified: "), "{change}");
        assert!(checked.status == 1 && !checked.out.contains("\ns "), "{}", checked.out);
        assert!(checked.out.ends_with("c search found the distance 3, which is not verified\n"));
    }
}

#[test]
fn what_is_no_code_is_refused_with_the_cause() {
    let bench = with_files(Bench::new());
    for (arguments, cause) in [
        ("", "FILE"),
        ("missing", "cannot open missing"),
        ("- <<<'1 0 2'", "standard input: line 1: entry 3 of this row is '2'"),
        ("- -", "only one file can be standard input"),
        (
            "circuit",
            "stim analyze_errors --approximate_disjoint_errors --in circuit --out model.dem",
        ),
        ("first repetition", "commute"),
        ("pair", "no logical qubit"),
        ("five five", "must both be matrices"),
        ("model --logicals first", "an error model goes alone"),
        ("hamming --side x", "CSS code"),
        ("hard --certificate five", "cannot write the certificate in five"),
        ("hamming --time-limit -1", "a number of seconds"),
    ] {
        run(&bench, &format!("distance {arguments}")).assert_refused(cause);
    }
}

fn assert_bounds(run: &Run) {
    let lines = Vec::from_iter(answer(run).lines().map(|line| Vec::from_iter(line.split(' '))));
    let ["s", "BOUNDS", lower, upper] = lines[0][..] else { panic!("{}", run.out) };
    let upper: usize = upper.parse().unwrap();
    assert!(lower.parse::<usize>().unwrap() < upper && lines[1].len() == 1 + upper);
    assert!(run.status == 0 && !run.out.contains("c verified"));
}

#[test]
fn a_limit_gives_the_bounds_so_far() {
    let bench = with_files(Bench::new());
    assert_bounds(&run(&bench, "distance hard --time-limit 0"));
    assert_bounds(&run(&bench, "distance hard --time-limit 0.3 --threads 2 --certificate kept"));
    assert!(!bench.0.path("kept/certificate.json").exists());
    assert_eq!(answer(&run(&bench, "distance --time-limit 0 <(echo 11)")), "s UNKNOWN\n");
}

#[test]
fn a_distance_whose_check_is_stopped_is_not_given_as_exact() {
    let bench = with_files(Bench::tampering("kill -TERM $PPID; sleep 60"));
    let stopped = run(&bench, "distance --check hamming");
    assert_bounds(&stopped);
    assert!(stopped.out.contains("c search found the distance 3, which is not verified\n"));
}

#[test]
fn ctrl_c_gives_the_bounds_so_far() {
    let bench = with_files(Bench::new());
    let mut child = bench.shell(&format!("exec '{PROGRAM}' hard")).spawn().unwrap();
    let mut output = BufReader::new(child.stdout.take().unwrap());
    let mut out = String::new();
    while !out.contains("at least") {
        assert!(output.read_line(&mut out).unwrap() > 0);
    }
    assert_eq!(run(&bench, &format!("kill -INT {}", child.id())).status, 0);
    output.read_to_string(&mut out).unwrap();
    let status = child.wait().unwrap().code().unwrap();
    assert_bounds(&Run { status, out, errors: String::new() });
}

#[test]
fn the_commands_of_the_manual_do_what_it_says() {
    let page = include_str!("../../docs/distance.md");
    let blocks = |kind| page.split(kind).skip(1).map(|rest| rest.split_once("```").unwrap().0);
    let script = String::from_iter(blocks("```sh\n")).replace("xorlib-distance", "distance");
    let out = run(&Bench::new(), &format!("set -e; {script}")).out;
    let mut promised = blocks("```text\n")
        .flat_map(str::lines)
        .filter(|line| !line.starts_with('v') && !line.contains("at least"));
    assert!(promised.all(|line| out.contains(line)), "{out}");
    assert!(out.ends_with("s VERIFIED DISTANCE 3\n"), "{out}");
}
