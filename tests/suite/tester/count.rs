//! Random counts and enumerations, compared with brute force. Every so many are certified.

use std::collections::BTreeSet;

use fastrand::Rng;
use xorlib::{Answer, Solver};

use super::{Models, Verdict, drive, ensure, random_literals, random_options, random_xor, terms};
use crate::checker::Folder;
use crate::count::counter_of;
use crate::encodings::random_encoding;
use crate::formulas::{Constraint, and_gate, dimacs};

#[derive(Debug)]
struct Setup {
    variables: i32,
    projection: Vec<i32>,
    options: Vec<(&'static str, i64)>,
    seed: u64,
    epsilon: f64,
    is_certified: bool,
    /// For each further part beside the formula: how many uncounted variables make it too large for a
    /// truth table, or not; and the seed of its constraints.
    parts: Vec<(i32, u64)>,
}

/// The variables of a further part, apart from its padding.
const PART_VARIABLES: i32 = 8;

fn random_formula(rng: &mut Rng, variables: i32) -> Vec<Constraint> {
    let mut formula = Vec::new();
    for _ in 0..rng.i32(0..=variables) {
        let size = rng.usize(1..5);
        let is_native = rng.bool();
        match rng.u8(..12) {
            0 => formula.extend(random_encoding(rng, variables)),
            1 => formula.push(Constraint::AtMost(random_literals(rng, variables, 2 * size), size)),
            2..4 => formula.extend(random_xor(rng, variables, size, is_native)),
            4..7 => {
                let lits = random_literals(rng, variables, size + 1);
                formula.extend(and_gate(lits[0], &lits[1..]));
            }
            _ => formula.push(Constraint::Clause(random_literals(rng, variables, size + 1))),
        }
    }
    formula
}

fn generate(rng: &mut Rng) -> (Setup, Vec<Constraint>) {
    let variables = rng.i32(1..=Models::MAX_VARIABLES).max(rng.i32(1..=Models::MAX_VARIABLES));
    let hidden_one_in = [2, 5, 200][rng.usize(..3)];
    let mut formula = random_formula(rng, variables);
    let mut options = random_options(rng);
    options.push(("search", [0, 0, 0, rng.i64(1..11)][rng.usize(..4)]));
    if variables >= 6 && rng.u8(..10) == 0 {
        formula.extend(terms::random_sum(rng, variables));
        options.push(("search", 9));
    }
    options.extend((rng.u8(..20) == 0).then_some(("threads", 2)));
    let setup = Setup {
        variables,
        projection: (1..=variables).filter(|_| rng.u8(..hidden_one_in) > 0).collect(),
        options,
        seed: rng.u64(..1 << 63),
        epsilon: [0.3, 0.8, 0.8, 1.0, 3.0, 20.0][rng.usize(..6)],
        // Starting Python takes far longer than all the rest.
        is_certified: rng.u8(..6) == 0,
        parts: (0..[0, 0, 1, 3][rng.usize(..4)]).map(|_| (rng.i32(0..30), rng.u64(..))).collect(),
    };
    (setup, formula)
}

/// The models of `formula`, each with only the bits of the `projection`.
fn brute_force(variables: i32, formula: &[Constraint], projection: &[i32]) -> BTreeSet<u32> {
    let mut oracle = Models::all(variables);
    for constraint in formula {
        oracle.require(constraint);
    }
    let mask: u32 = projection.iter().map(|variable| 1 << (variable - 1)).sum();
    oracle.0.iter().map(|model| model & mask).collect()
}

/// Adds a random part on the variables above `offset`, and returns its count.
fn add_part(
    (padding, seed): (i32, u64),
    offset: i32,
    formula: &mut Vec<Constraint>,
    projection: &mut Vec<i32>,
) -> u128 {
    let mut rng = Rng::with_seed(seed);
    let mut part = random_formula(&mut rng, PART_VARIABLES);
    let shown = Vec::from_iter((1..=PART_VARIABLES).filter(|_| rng.u8(..4) > 0));
    let count = brute_force(PART_VARIABLES, &part, &shown).len();
    // A tautology connects all its variables.
    part.push(Constraint::Clause(Vec::from_iter((1..=PART_VARIABLES + padding).chain([-1]))));
    for constraint in &mut part {
        let (Constraint::Clause(lits) | Constraint::Xor(lits, _) | Constraint::AtMost(lits, _)) =
            constraint;
        for lit in lits {
            *lit += lit.signum() * offset;
        }
    }
    formula.extend(part);
    projection.extend(shown.iter().map(|variable| variable + offset));
    count as u128
}

fn run(setup: &Setup, formula: &[Constraint]) -> Verdict {
    let models = brute_force(setup.variables, formula, &setup.projection);
    enumerate(setup, formula, &models)?;

    let mut truth = models.len() as u128;
    let mut formula = formula.to_vec();
    let mut projection = setup.projection.clone();
    for (&part, number) in setup.parts.iter().zip(1..) {
        truth *= add_part(part, 50 * number, &mut formula, &mut projection);
    }
    let folder = Folder::new();
    let mut counter = counter_of(&formula);
    for &(name, value) in setup.options.iter().chain(&[("seed", setup.seed as i64)]) {
        counter.set_option(name, value).unwrap();
    }
    // A forced enumeration would try every assignment of the padding, so the schedule chooses instead.
    if !setup.parts.is_empty() {
        counter.set_option("search", 0).unwrap();
    }
    counter.set_projection(Some(&projection)).unwrap();
    counter.set_tolerance(Some(setup.epsilon), None).unwrap();
    // Writing a certificate also confirms the support and the cells, on the input as it was given.
    counter.set_certificate(Some(folder.path("certificate")));
    let count = counter.count().map_err(|error| error.to_string())?;
    let is_right = count.to_u128() == Some(truth);
    ensure!(if count.is_exact() { is_right } else { truth > 22 }, "{count} for {truth}");
    // Under stress the models are hashed one by one, and otherwise a solver lists the cells.
    counter.set_option("stress", i64::from(!setup.options.contains(&("stress", 1)))).unwrap();
    counter.set_certificate(None);
    let other = counter.count().map_err(|error| error.to_string())?;
    ensure!(other == count, "the option stress changes {count} to {other}");
    if setup.is_certified {
        let shown: String = projection.iter().map(|variable| format!("{variable} ")).collect();
        folder.write("in.cnf", format!("c p show {shown}0\n{}", dimacs(&formula)));
        let checked = folder.check_count("in.cnf", "certificate", setup.seed)?;
        ensure!(checked == count.to_string(), "the checker has {checked}, not {count}");
        corrupt_a_part(&folder, setup.seed)?;
    }
    Ok(())
}

/// Takes a model from the first listed part, or else changes the count of the first part. The checker must
/// object to that part, and not merely to the product.
fn corrupt_a_part(folder: &Folder, seed: u64) -> Verdict {
    const SUMMARY: &str = "certificate/certificate.json";
    let mut lines = Vec::from_iter(folder.read(SUMMARY).lines().map(String::from));
    let is_part = |line: &String| line.starts_with("{\"variable\"");
    let listed = lines.windows(2).position(|pair| is_part(&pair[0]) && pair[1].starts_with('"'));
    let tabled = lines.iter().position(|line| is_part(line) && line.contains("count"));
    let cause = if let Some(index) = listed {
        lines.remove(index + 1);
        "does not accept certificate/part-"
    } else if let Some(index) = tabled {
        lines[index] = lines[index].replace("\"count\": ", "\"count\": 1");
        "the part with variable"
    } else {
        return Ok(());
    };
    folder.write(SUMMARY, lines.join("\n"));
    let verdict = folder.check_count("in.cnf", "certificate", seed);
    ensure!(
        matches!(&verdict, Err(printed) if printed.contains(cause)),
        "a corrupt part gave {verdict:?}"
    );
    Ok(())
}

fn enumerate(setup: &Setup, formula: &[Constraint], truth: &BTreeSet<u32>) -> Verdict {
    let mut solver = Solver::new();
    for &(name, value) in &setup.options {
        solver.set_option(name, value).unwrap();
    }
    for constraint in formula {
        constraint.add_to(&mut solver);
    }
    let mut models = solver.models(&setup.projection).unwrap();
    let mut found = BTreeSet::new();
    while models.find_next().map_err(|error| error.to_string())? == Answer::Sat {
        let is_true = |lit| models.solver().value(lit).unwrap();
        ensure!(formula.iter().all(|constraint| constraint.holds(is_true)), "a model is wrong");
        let set = setup.projection.iter().filter(|&&variable| is_true(variable));
        ensure!(found.insert(set.map(|v| 1_u32 << (v - 1)).sum::<u32>()), "a model came twice");
    }
    ensure!(found == *truth, "{} models were listed, of {}", found.len(), truth.len());
    Ok(())
}

#[test]
fn counts_and_enumerations_agree_with_brute_force() {
    drive(10, generate, run);
}
