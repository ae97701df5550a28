//! The program and the checker on XNF and ANF: against brute force, and on evidence that was changed.

use std::collections::BTreeSet;

use fastrand::Rng;

use crate::checked::{self, Bench};
use crate::checker::{Folder, SAT, UNSAT};
use crate::independent::{STORED, assert_rejected, assert_verified};
use crate::program::{Run, run};

const VARIABLES: usize = 6;
const NAMES: [&str; VARIABLES] = ["x0", "x1", "K[1]", "s[1,2]", "x9", "b_"];

/// Terms of indices into the variables.
type Terms = Vec<Vec<usize>>;

/// Variables and terms repeat often.
fn random_terms(least_size: usize, rng: &mut Rng) -> Terms {
    let term = |rng: &mut Rng| {
        Vec::from_iter((0..rng.usize(least_size..5)).map(|_| rng.usize(..VARIABLES)))
    };
    (0..rng.usize(1..6)).map(|_| term(rng)).collect()
}

fn joined(words: impl Iterator<Item = String>, separator: &str) -> String {
    Vec::from_iter(words).join(separator)
}

/// A file, and its solutions with a bit for each variable. The seed also chooses the form.
fn random_file(seed: u64) -> (String, BTreeSet<u32>) {
    let rng = &mut Rng::with_seed(seed);
    let mut solutions = BTreeSet::from_iter(0..1 << VARIABLES);
    let form = seed % 3;
    let mut text = match form {
        0 => NAMES.join(", ") + "\n",
        1 => format!("p cnf {VARIABLES} 0\n"),
        _ => format!("p xnf {VARIABLES} 0\n"),
    };
    let bit = |values: u32, index: &usize| values >> index & 1 == 1;
    for _ in 0..rng.usize(1..if form == 2 { 16 } else { 8 }) {
        let terms = random_terms((form == 2).into(), rng);
        let is_odd = |values| {
            let ones = terms.iter().filter(|term| term.iter().all(|index| bit(values, index)));
            ones.count() % 2 == 1
        };
        let numbers = |term: &[usize], separator| {
            joined(term.iter().map(|index| (index + 1).to_string()), separator)
        };
        if form == 0 {
            let monomial = |term: &Vec<usize>| match term.len() {
                0 => "1".into(),
                _ => joined(term.iter().map(|&index| NAMES[index].into()), "*"),
            };
            text += &(joined(terms.iter().map(monomial), " + ") + "\n");
            solutions.retain(|&values| !is_odd(values));
        } else if form == 1 {
            let product = |term: &Vec<usize>| match term.len() {
                0 => "T".into(),
                degree => format!(".{degree} {}", numbers(term, " ")),
            };
            text += &format!("x {} 0\n", joined(terms.iter().map(product), " "));
            solutions.retain(|&values| is_odd(values));
        } else {
            let sums = Vec::from_iter(terms.iter().map(|term| (rng.bool(), term)));
            let sum = |&(is_negated, term): &(bool, &Vec<usize>)| {
                format!("{}{}", if is_negated { "-" } else { "" }, numbers(term, "+"))
            };
            text += &format!("{} 0\n", joined(sums.iter().map(sum), " "));
            solutions.retain(|&values| {
                sums.iter().any(|(is_negated, term)| {
                    term.iter().fold(*is_negated, |sum, index| sum ^ bit(values, index))
                })
            });
        }
    }
    (text, solutions)
}

/// Each model must list just the file's own variables, in their order.
fn printed_solutions(run: &Run) -> Vec<u32> {
    let solution = |block: &str| {
        let lines = block.lines().filter_map(|line| line.strip_prefix("v "));
        let words = Vec::from_iter(lines.flat_map(|line| line.split(' ')).filter(|&w| w != "0"));
        assert_eq!(words.len(), VARIABLES, "{block}");
        let bit = |(index, word): (usize, &str)| {
            let number = index + 1;
            let name = NAMES[index];
            let spellings = [
                format!("-{number}"),
                format!("{number}"),
                format!("{name}=0"),
                format!("{name}=1"),
            ];
            (spellings.iter().position(|spelling| spelling == word).unwrap() as u32 % 2) << index
        };
        words.into_iter().enumerate().map(bit).sum()
    };
    run.out.split("s SATISFIABLE\n").skip(1).map(solution).collect()
}

#[test]
fn solutions_and_counts_are_those_of_brute_force() {
    let bench = Bench::new();
    let mut unsatisfiable = 0;
    for seed in 0..36 {
        let (text, solutions) = random_file(seed);
        let flag = if seed < 3 { "--check" } else { "" };
        let listed = bench.run(&text, &format!("$0 -q {flag} --maxsol 99 <in.cnf"));
        assert_eq!(listed.status, 20, "{text}{}", listed.errors);
        let mut printed = printed_solutions(&listed);
        printed.sort_unstable();
        assert!(printed.iter().eq(&solutions), "{text}");
        let counted = bench.run(&text, &format!("$0 -q {flag} --count in.cnf"));
        let count = format!("s mc {}\n", solutions.len());
        assert!(counted.out.ends_with(&count), "{text}{}{}", counted.out, counted.errors);
        unsatisfiable += usize::from(solutions.is_empty());
    }
    assert!((2..24).contains(&unsatisfiable), "{unsatisfiable}");
}

#[test]
fn a_projection_and_gaps_between_names_are_respected() {
    let bench = Bench::new();
    for (text, count) in [
        ("x2*x7 + x0\n", 4),
        ("c p show x0 y END\nx2*x7 + x0\n", 4),
        ("a, b, unused\na*b + 1\n", 2),
        ("p xnf 2 1\n1+2 5+5 0\n", 16),
    ] {
        let counted = bench.run(text, "$0 -q --check --count in.cnf");
        assert!(counted.out.ends_with(&format!("s mc {count}\n")), "{text}{}", counted.errors);
        let listed = bench.run(text, "gzip <in.cnf | $0 -q --check --maxsol 99");
        checked::assert_verified(&listed, 20);
        assert_eq!(listed.out.matches("s SATISFIABLE").count(), count, "{text}");
    }
}

#[test]
fn a_changed_model_is_rejected() {
    let folder = Folder::new();
    let solved = run(&folder, "a*K[1] + 1\nK[1] + b + x1 + x1\n", "in.cnf proof");
    assert!(solved.out.ends_with("v x1=0 a=1 K[1]=1 b=1\n"), "{}", solved.out);
    folder.write("out", &solved.out);
    assert_verified(&folder, "in.cnf proof", SAT);
    assert_verified(&folder, "--assume 'K[1]=1 b=1' in.cnf out", SAT);
    assert_rejected(&folder, "--assume 'K[1]=0' in.cnf out", "assumption");
    for (old, new, cause) in [
        ("b=1", "b=0", "constraint 2"),
        ("a=1", "a=0", "constraint 1"),
        (" b=1", "", "lacks a name"),
        ("b=1", "a=1", "twice"),
        ("b=1", "B=1", "not a name"),
    ] {
        folder.write("changed", solved.out.replace(old, new));
        assert_rejected(&folder, "in.cnf changed", cause);
    }
    // Helpers that say otherwise do not make a sum true.
    folder.write("in.cnf", "p xnf 3 1\n1+2 3 0\n");
    folder.write("out", "v 1 2 -3 500000001 0\n");
    assert_rejected(&folder, "in.cnf out", "constraint 1");
    folder.write("out", "v 1 -3 0\n");
    assert_rejected(&folder, "in.cnf out", "variable 2 no value");
}

#[test]
fn stored_evidence_verifies_but_not_once_it_or_its_input_is_changed() {
    let folder = Folder::new();
    let stored = format!("{STORED}/algebra-1");
    for (name, old, new) in
        [("names.anf", " + 1\n", "\n"), ("sums.xnf", "\n-", "\n"), ("wdsat.anf", "x T", "x")]
    {
        let input = format!("{stored}/{name}");
        assert_verified(&folder, &format!("'{input}' '{input}.pbp'"), UNSAT);
        let text = std::fs::read_to_string(&input).unwrap();
        // Today's translation is still the stored one.
        assert_eq!(run(&folder, &text, "in.cnf proof").status, 20);
        assert_eq!(folder.read("proof.opb"), folder.read(&format!("{input}.pbp.opb")));
        assert_eq!(run(&folder, text.replace(old, new), "in.cnf").status, 10, "{name}");
        assert_rejected(&folder, "in.cnf proof", "VeriPB");
        let proof = folder.read("proof");
        let (first, _) = proof.split_once('\n').unwrap();
        let (_, conclusion) = proof.split_once("output NONE").unwrap();
        folder.write("proof", format!("{first}\nrup >= 1;\noutput NONE{conclusion}"));
        assert_rejected(&folder, &format!("'{input}' proof"), "VeriPB");
    }
    assert_verified(&folder, &format!("'{stored}/count.anf' '{stored}/count'"), "COUNT 12");
    assert_rejected(&folder, &format!("'{stored}/names.anf' '{stored}/count'"), "another formula");
}

#[test]
fn no_proof_overwrites_polynomials_and_drat_refuses_them() {
    let folder = Folder::new();
    folder.write("other.anf", "# a remark\na*b + 1\n");
    run(&folder, "a + b\n", "in.cnf other.anf").assert_refused("holds a formula");
    run(&folder, "1+2+2 3 0\n", "--proof-format drat in.cnf proof").assert_refused("XNF or ANF");
}
