//! Random IPASIR sessions. Small ones are compared with brute force; in large ones, every model is
//! evaluated and every other answer rests on the checker.

use std::cell::{Cell, RefCell};

use fastrand::Rng;

use super::{Models, Verdict, drive, ensure, random_literals, random_options, random_xor};
use crate::c_solver::{CSolver, c};
use crate::checker::{Folder, NO_CONCLUSION, SAT, UNSAT};
use crate::encodings::random_encoding;
use crate::formulas::{Constraint, dimacs};

/// The polls after which a solve counts as stuck.
pub const PATIENCE: u64 = 20_000_000;

#[derive(Debug)]
pub struct Setup {
    pub variables: i32,
    pub options: Vec<(&'static str, i64)>,
    pub is_drat: bool,
}

#[derive(Clone, Debug)]
pub enum Step {
    Add(Constraint),
    Solve {
        assumptions: Vec<i32>,
        polls: u64,
    },
    /// Excludes the last model.
    Block,
    Phase {
        lit: i32,
        is_preferred: bool,
    },
    /// For the next solve.
    LimitConflicts(i64),
}

pub fn generate(rng: &mut Rng, variables: i32) -> (Setup, Vec<Step>) {
    let is_small = variables <= Models::MAX_VARIABLES;
    let mut options = random_options(rng);
    // The searches that learn nothing would not end on the large formulas.
    let special = if is_small { rng.i64(3..9) } else { [3, 4, 5, 8][rng.usize(..4)] };
    options.push(("search", [0, 0, 1, 1, 2, 2, special][rng.usize(..7)]));
    let setup = Setup { variables, options, is_drat: rng.u8(..12) == 0 };
    let xor_percent = [0, 10, 30, 70][rng.usize(..4)];
    let native_percent = if setup.is_drat { 0 } else { [0, 50, 100][rng.usize(..3)] };
    let disguised_percent = [0, 0, 3, 20][rng.usize(..4)];
    let switched_percent = if is_small || setup.is_drat { 0 } else { [0, 10][rng.usize(..2)] };
    let bound_percent = if setup.is_drat { 0 } else { [0, 0, 5, 30][rng.usize(..4)] };
    let mut switches = Vec::new();
    // A clause over three variables removes about a fifth of a bit, and an XOR a whole one.
    let mut bits =
        f64::from(variables) * if is_small { 1.5 * rng.f64() } else { 0.75 + 0.2 * rng.f64() };
    let solve_one_in = if is_small { 6 } else { variables as u32 / 2 };
    let mut steps = Vec::new();
    while bits > 0.0 {
        let size = if is_small {
            [1, 2, 2, 3, 3, 3, 4, 5, 8][rng.usize(..9)]
        } else {
            [2, 3, 3, 3, 3, 3, 3, 4, 4][rng.usize(..9)]
        };
        let size = if rng.u16(..300) == 0 { usize::from(!is_small) } else { size };
        if rng.u8(..100) < disguised_percent {
            steps.extend(random_encoding(rng, variables).into_iter().map(Step::Add));
            bits -= 2.5;
        } else if rng.u8(..100) < bound_percent {
            let lits = random_literals(rng, variables, 2 * size);
            steps.push(Step::Add(Constraint::AtMost(
                lits,
                size - rng.usize(..2).min(size) + rng.usize(..2),
            )));
            bits -= 1.0;
        } else if rng.u8(..100) < switched_percent {
            // A small session has no variable to spare, but many of its XORs have a switch anyway.
            switches.push(variables + 1 + switches.len() as i32);
            let mut lits = random_literals(rng, variables, 3 * size);
            lits.extend(switches.last());
            steps.push(Step::Add(Constraint::Xor(lits, rng.bool())));
        } else if rng.u8(..100) < xor_percent {
            let is_native = rng.u8(..100) < native_percent;
            let size = size + rng.usize(..2) * usize::from(is_native) * rng.usize(..8);
            steps.extend(random_xor(rng, variables, size, is_native).into_iter().map(Step::Add));
            bits -= 1.0;
        } else {
            steps.push(Step::Add(Constraint::Clause(random_literals(rng, variables, size))));
            bits -= 1.5 / f64::from(1 << size);
        }
        while bits <= 0.0 && rng.u8(..3) > 0 || !setup.is_drat && rng.u32(..solve_one_in) == 0 {
            let count = rng.usize(..2) * rng.usize(..7);
            let polls = if rng.u8(..8) == 0 { rng.u64(..6) } else { PATIENCE };
            let mut assumptions = random_literals(rng, variables, count);
            // Mostly the newest switches, as a counter has them; now and then an old one.
            let newest = switches.len().saturating_sub(rng.usize(..5));
            assumptions.extend(
                switches[newest..].iter().chain(rng.choice(&switches).filter(|_| rng.bool())),
            );
            if rng.u8(..10) == 0 {
                let lits = random_literals(rng, variables + switches.len() as i32, 4);
                steps.extend(
                    lits.into_iter().map(|lit| Step::Phase { lit, is_preferred: rng.u8(..4) > 0 }),
                );
            }
            steps.extend((rng.u8(..12) == 0).then(|| Step::LimitConflicts(rng.i64(-1..8))));
            steps.push(Step::Solve { assumptions, polls });
            if let Some(&switch) = rng.choice(&switches).filter(|_| rng.u8(..6) == 0) {
                let lits = [random_literals(rng, variables, 2), vec![switch]].concat();
                let is_xor = rng.bool();
                steps.push(Step::Add(if is_xor {
                    Constraint::Xor(lits, true)
                } else {
                    Constraint::Clause(lits)
                }));
            }
            if !setup.is_drat && rng.u8(..4) == 0 {
                steps.push(Step::Block);
            }
        }
    }
    if rng.u8(..4) > 0 {
        steps.push(Step::Solve { assumptions: Vec::new(), polls: PATIENCE });
    }
    (setup, steps)
}

/// What a run leaves for the check of its proof.
#[derive(Default)]
pub struct Record {
    formula: Vec<Constraint>,
    /// The result and conflict count after each solve.
    history: Vec<(i32, u64)>,
    /// The number of each solve that failed under assumptions, with those that failed.
    cores: Vec<(usize, Vec<i32>)>,
    is_refuted: bool,
    has_model: bool,
}

pub fn replay(setup: &Setup, steps: &[Step], solver: &CSolver) -> Result<Record, String> {
    for &(name, value) in setup.options.iter().chain(&[("proof-format", setup.is_drat.into())]) {
        ensure!(solver.set_option(name, value) == 0, "option {name} was refused");
    }
    let polls_left = Cell::new(0);
    let learned = RefCell::new(Vec::new());
    solver.learn_into(&learned, 4);
    let mut oracle =
        (setup.variables <= Models::MAX_VARIABLES).then(|| Models::all(setup.variables));
    let mut record = Record::default();
    let mut is_limited = false;
    for step in steps {
        let constraint = match step {
            Step::Add(constraint) => constraint.clone(),
            Step::Block if record.has_model => {
                Constraint::Clause((1..=setup.variables).map(|v| -solver.val(v)).collect())
            }
            Step::Block => continue,
            &Step::Phase { lit, is_preferred } => {
                let status = match is_preferred {
                    true => c!(xorlib_set_phase(solver.handle, lit)),
                    false => c!(xorlib_clear_phase(solver.handle, lit)),
                };
                ensure!(status == 0, "a phase was refused: {:?}", solver.error());
                continue;
            }
            &Step::LimitConflicts(conflicts) => {
                ensure!(c!(xorlib_limit_conflicts(solver.handle, conflicts)) == 0, "no limit");
                is_limited = conflicts >= 0;
                continue;
            }
            Step::Solve { assumptions, polls } => {
                solver.stop_after(&polls_left, *polls);
                let may_stop = std::mem::take(&mut is_limited) || *polls != PATIENCE;
                solve(solver, assumptions, may_stop, oracle.as_ref(), &mut record)?;
                for clause in learned.take() {
                    let is_implied = oracle.as_ref().is_none_or(|models| models.imply(&clause));
                    ensure!(clause.len() <= 4 && is_implied, "learned {clause:?}");
                }
                continue;
            }
        };
        solver.add(std::slice::from_ref(&constraint));
        ensure!(solver.error().is_none(), "adding failed: {:?}", solver.error());
        if let Some(models) = &mut oracle {
            models.require(&constraint);
        }
        record.formula.push(constraint);
        record.has_model = false;
    }
    Ok(record)
}

fn solve(
    solver: &CSolver,
    assumptions: &[i32],
    may_stop: bool,
    oracle: Option<&Models>,
    record: &mut Record,
) -> Verdict {
    let result = solver.solve(assumptions);
    ensure!(solver.error().is_none(), "solve failed: {:?}", solver.error());
    record.history.push((result, solver.statistic(c"conflicts")));
    record.has_model = result == 10;
    match result {
        10 => {
            let holds = assumptions.iter().all(|&lit| solver.val(lit) == lit);
            ensure!(holds && solver.satisfies(&record.formula), "the model is wrong");
        }
        20 => {
            let core: Vec<i32> =
                assumptions.iter().copied().filter(|&lit| solver.failed(lit)).collect();
            ensure!(
                oracle.is_none_or(|models| models.with(&core).next().is_none()),
                "{core:?} has a model"
            );
            record.is_refuted |= core.is_empty();
            if !core.is_empty() {
                record.cores.push((record.history.len(), core));
            }
        }
        _ => ensure!(may_stop, "no answer"),
    }
    Ok(())
}

pub fn run(setup: &Setup, steps: &[Step]) -> Verdict {
    let folder = Folder::new();
    let solver = CSolver::certified(&folder);
    let record = replay(setup, steps, &solver)?;
    ensure!(solver.finish() == 0, "finishing failed: {:?}", solver.error());
    let without_proof = replay(setup, steps, &CSolver::new())?;
    let repeats = setup.options.iter().all(|&(name, _)| name != "threads");
    let mut histories = record.history.iter().zip(&without_proof.history);
    if let Some((with, without)) = histories.find(|(with, without)| repeats && with != without) {
        // A refutation that is proved after its search can be interrupted in between.
        let was_proving = (with.0, without.0) == (0, 20) && with.1 == without.1;
        ensure!(was_proving, "the proof changed the search: {with:?}, not {without:?}");
    }

    if setup.is_drat {
        folder.write("formula.cnf", dimacs(&record.formula));
        // rate itself crashes on a formula that has the empty clause, whatever the proof.
        let is_checkable = record.formula.iter().all(|clause| !clause.literals().is_empty());
        return if record.is_refuted && is_checkable {
            folder.rate("formula.cnf", "proof")
        } else {
            Ok(())
        };
    }
    let verdict = folder.veripb_also_trimmed("formula.opb", "proof")?;
    // The empty clause may be there before a solve has said so.
    let allowed: &[&str] = match (record.has_model, record.is_refuted) {
        (true, _) => &[SAT],
        (_, true) => &[UNSAT],
        _ => &[NO_CONCLUSION, UNSAT],
    };
    ensure!(allowed.contains(&verdict.as_str()), "the proof concludes {verdict}");
    let proof = folder.read("proof");
    for (query, core) in &record.cores {
        let line = proof.lines().find(|line| line.starts_with(&format!("@query{query} ")));
        let clause = line.and_then(|line| line.split(">=").next()).unwrap_or_default();
        let negated = |&lit: &i32| format!("{}x{}", if lit > 0 { "~" } else { "" }, lit.abs());
        let mut logged: Vec<String> =
            clause.split(' ').filter(|word| word.contains('x')).map(String::from).collect();
        let mut expected: Vec<String> = core.iter().map(negated).collect();
        for words in [&mut logged, &mut expected] {
            words.sort();
        }
        expected.dedup();
        ensure!(logged == expected, "query {query} failed on {core:?}, but the proof has {line:?}");
    }
    Ok(())
}

#[test]
fn small_sessions_agree_with_brute_force() {
    let generate = |rng: &mut Rng| {
        let variables = rng.i32(1..=Models::MAX_VARIABLES);
        generate(rng, variables)
    };
    drive(30, generate, run);
}

/// These reach restarts, clause reduction and inprocessing, with the `stress` option and without.
#[test]
fn large_sessions_are_certified() {
    let generate = |rng: &mut Rng| {
        let variables = if rng.u8(..10) == 0 { rng.i32(150..200) } else { rng.i32(20..120) };
        generate(rng, variables)
    };
    drive(10, generate, run);
}
