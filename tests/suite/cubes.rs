//! iCNF: writing cubes, and solving files that have them.

use crate::checker::{Folder, NO_CONCLUSION, SAT, UNSAT};
use crate::counters::noisy_parities;
use crate::formulas::{dimacs, pigeonhole, random_xnf};
use crate::program::run;
use crate::threads::{at_most, short_loops};

#[test]
fn written_cubes_refute_the_original_formula() {
    for (formula, search) in
        [(short_loops(7), 3), (random_xnf(20, 1), 6), (random_xnf(20, 1), 10), (pigeonhole(8), 1)]
    {
        let folder = Folder::new();
        let flags = format!("--option search={search} --write-cubes out.icnf --cubes 20 in.cnf");
        assert_eq!(run(&folder, dimacs(&formula), &flags).status, 0);
        let written = folder.read("out.icnf");
        assert!(
            written
                .starts_with(&format!("p inccnf\nc solve with: xorlib --option search={search}\n"))
        );
        assert_eq!(written.matches("\na ").count(), 20);

        run(&folder, dimacs(&formula), "--formula original.opb --maxconfl 1 in.cnf");
        let solved = run(&folder, &written, &format!("--option search={search} in.cnf proof"));
        assert!(solved.status == 20 && solved.errors.is_empty(), "{}", solved.errors);
        assert_eq!(folder.veripb("original.opb", "proof").as_deref(), Ok(UNSAT));
    }
}

#[test]
fn the_search_is_chosen_for_the_cubes() {
    // Decoding soon shows that it is unlikely to find a model here.
    let noisy = at_most(noisy_parities(70, 60, 1), 140, 14);
    for (formula, search) in [(noisy, 4), (random_xnf(46, 1), 10), (pigeonhole(13), 1)] {
        let folder = Folder::new();
        run(&folder, dimacs(&formula), "--write-cubes out.icnf in.cnf");
        let written = folder.read("out.icnf");
        assert!(written.contains(&format!("search={search}\n")), "{}", &written[..100]);
        assert_eq!(written.matches("\na ").count(), 1024);
    }
}

#[test]
fn a_missing_cube_refutes_nothing() {
    let folder = Folder::new();
    let formula = "p inccnf\nx 1 2 0\nk 2 1 3 4 0\n-3 0\n";
    let partial = run(&folder, format!("{formula}a -1 0\na 1 2 0\n"), "in.cnf proof");
    assert!(partial.status == 20 && partial.errors.contains("do not cover everything"));
    assert_eq!(partial.check(&folder).1, NO_CONCLUSION);
    let whole = run(&folder, format!("{formula}a -1 0\na 1 2 0\nA 1\n-2 5 0\n"), "in.cnf proof");
    assert!(whole.out.contains("c cube 3 of 3 has a model"));
    assert_eq!((whole.models(), whole.check(&folder).1), (vec![vec![1, -2, -3, 4, 5]], SAT.into()));
}

#[test]
fn cubes_see_the_constraints_above_them() {
    let folder = Folder::new();
    for (lines, status, verdict) in [
        ("1 2 0\na -1 -2 0\n-1 0\na -2 0\n-2 0\n", 20, UNSAT),
        ("1 0\na 0\n-1 0\n", 10, SAT),
        ("1 0\n-1 0\n", 20, UNSAT),
        ("", 10, SAT),
        // The cube that the clauses refute at once is left out, as other programs do.
        ("1 2 0\n1 -2 0\n-1 3 0\n-1 -3 0\na 1 0\n", 20, UNSAT),
    ] {
        let solved = run(&folder, format!("p inccnf\n{lines}"), "in.cnf proof");
        assert_eq!((solved.status, solved.check(&folder).1.as_str()), (status, verdict), "{lines}");
    }
}

#[test]
fn what_does_not_go_with_cubes_is_refused() {
    let folder = Folder::new();
    let cubes = "p inccnf\n1 2 0\na 1 0\n";
    for (input, flags, cause) in [
        (cubes, "--maxsol 2 in.cnf", "a file with cubes"),
        (cubes, "--count in.cnf", "a file with cubes"),
        (cubes, "--proof-format drat in.cnf proof", "a file with cubes"),
        (cubes, "--write-cubes out in.cnf", "has cubes already"),
        ("p cnf 1 1\n1 0\n", "--write-cubes in.cnf in.cnf", "is the input"),
        ("p cnf 1 1\n1 0\n", "--write-cubes /dev/full in.cnf", "cannot write /dev/full"),
        ("p cnf 1 1\n1 0\n", "--write-cubes out --cubes 0 in.cnf", "'0'"),
        ("p cnf 1 1\na 1 0\n1 0\n", "in.cnf", "line 2: unexpected 'a'"),
        ("p inccnf 1 1\n", "in.cnf", "has no counts"),
        ("p inccnf\n1 2\na 1 0\n", "in.cnf", "no final 0 before the a on line 3"),
        ("p inccnf\n1 2 0\na 1", "in.cnf", "truncated"),
        ("p inccnf\na 1 0\np cnf 1 1\n1 0\n", "in.cnf", "a second header"),
    ] {
        run(&folder, input, flags).assert_refused(cause);
    }
    assert!(!folder.path("out").exists() && !folder.path("proof").exists());
}
