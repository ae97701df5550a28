//! The sessions of the other testers, given to an engine whose host does nothing but lend work. That reaches
//! every search behind the call, with the proof in the engine's stream or in one that the host owns.

use std::fs::File;
use std::io::Write;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use fastrand::Rng;
use xorlib::{ConstraintId, Engine, ErrorKind, Finding, Statistics};

use super::solver::{self, Step};
use super::{Models, Verdict, affine, drive, ensure, terms, weight};
use crate::checker::{Folder, NO_CONCLUSION, UNSAT};
use crate::formulas::{Constraint, dimacs};

/// A solve gives up after this many loans. No search takes up clauses alone.
const MAX_LOANS: usize = 100;
const MAX_WORK: u64 = 1 << 15;
/// It also gives up at its second interruption, since the proof of a sweep can take minutes.
const MAX_POLLS: u64 = 400;

#[derive(Debug)]
struct Setup {
    session: solver::Setup,
    owns_proof: bool,
}

fn generate(rng: &mut Rng) -> (Setup, Vec<Step>) {
    let variables = rng.i32(1..=Models::MAX_VARIABLES);
    let (mut session, steps) = match rng.u8(..11) {
        0 | 1 => solver::generate(rng, variables),
        2..6 => weight::generate(rng),
        6 => terms::generate(rng),
        _ => affine::generate(rng),
    };
    session.options.push(("assist", rng.i64(0..3)));
    let owns_proof = !session.is_drat && rng.bool();
    (Setup { session, owns_proof }, steps)
}

/// How many constraints the checker makes of this one.
fn ids_of(constraint: &Constraint) -> u64 {
    if let Constraint::Xor(..) = constraint { 2 } else { 1 }
}

/// The proof of a host that writes VeriPB itself.
struct OwnProof {
    file: File,
    /// The id of the last constraint in the proof, and of the last that has been added as input.
    last_id: Arc<AtomicU64>,
    last_input_id: u64,
}

impl OwnProof {
    fn new(folder: &Folder, steps: &[Step], engine: &mut Engine) -> Self {
        let inputs =
            steps.iter().map(|step| if let Step::Add(added) = step { ids_of(added) } else { 0 });
        let last_id = Arc::new(AtomicU64::new(inputs.sum()));
        let mut file = folder.create("proof");
        writeln!(file, "pseudo-Boolean proof version 3.0").unwrap();
        let counter = last_id.clone();
        let next_id = move || counter.fetch_add(1, Relaxed) + 1;
        engine.set_host_proof(file.try_clone().unwrap(), next_id).unwrap();
        Self { file, last_id, last_input_id: 0 }
    }

    /// Derives `clause` from the engine's copy, and deletes that.
    fn cite(&mut self, clause: &[i32], id: ConstraintId) {
        let term = |lit: &i32| format!(" 1 {}x{}", if *lit < 0 { "~" } else { "" }, lit.abs());
        let terms: String = clause.iter().map(term).collect();
        writeln!(self.file, "rup{terms} >= 1:~ {};\ndel id {};", id.0, id.0).unwrap();
        self.last_id.fetch_add(1, Relaxed);
    }
}

struct Host {
    engine: Engine,
    own_proof: Option<OwnProof>,
    polls_left: Arc<AtomicU64>,
    propagations: u64,
    formula: Vec<Constraint>,
    oracle: Option<Models>,
    answers: Vec<i32>,
    is_refuted: bool,
}

impl Host {
    fn new(setup: &solver::Setup) -> Self {
        let mut engine = Engine::new();
        for &(name, value) in &setup.options {
            engine.set_option(name, value).unwrap();
        }
        engine.set_option("proof-format", setup.is_drat.into()).unwrap();
        let polls_left = Arc::new(AtomicU64::new(0));
        let polls = polls_left.clone();
        // It interrupts once, as the count wraps around.
        engine.set_terminate(Some(Box::new(move || polls.fetch_sub(1, Relaxed) == 0)));
        let is_small = setup.variables <= Models::MAX_VARIABLES;
        Self {
            engine,
            own_proof: None,
            polls_left,
            propagations: 0,
            formula: Vec::new(),
            oracle: is_small.then(|| Models::all(setup.variables)),
            answers: Vec::new(),
            is_refuted: false,
        }
    }

    fn add(&mut self, constraint: &Constraint) -> xorlib::Result<()> {
        self.formula.push(constraint.clone());
        if let Some(models) = &mut self.oracle {
            models.require(constraint);
        }
        let mut first_id = None;
        if let Some(proof) = &mut self.own_proof {
            first_id = Some(ConstraintId(proof.last_input_id + 1));
            proof.last_input_id += ids_of(constraint);
        }
        match (constraint, first_id) {
            (Constraint::Clause(lits), _) => self.engine.add_clause(lits).map(drop),
            (Constraint::Xor(lits, rhs), None) => self.engine.add_xor(lits, *rhs),
            (Constraint::Xor(lits, rhs), Some(id)) => {
                self.engine.add_xor_with_ids(lits, *rhs, id, ConstraintId(id.0 + 1))
            }
            (Constraint::AtMost(lits, bound), None) => self.engine.add_at_most(lits, *bound),
            (Constraint::AtMost(lits, bound), Some(id)) => {
                self.engine.add_at_most_with_id(lits, *bound, id)
            }
        }
    }

    /// Returns 10, 20 or 0.
    fn solve(&mut self, assumptions: &[i32]) -> Result<i32, String> {
        let mut was_interrupted = false;
        for _ in 0..MAX_LOANS {
            let repayment = match self.engine.lend(assumptions, self.propagations, Some(MAX_WORK)) {
                Err(error) if error.kind() == ErrorKind::Interrupted => {
                    if std::mem::replace(&mut was_interrupted, true) {
                        break;
                    }
                    self.polls_left.store(MAX_POLLS / 10, Relaxed);
                    continue;
                }
                outcome => outcome.map_err(|error| error.to_string())?,
            };
            self.propagations = repayment.due;
            match repayment.finding {
                Finding::Model(model) => {
                    let is_true = |lit: i32| model.contains(&lit);
                    let holds = self.formula.iter().all(|constraint| constraint.holds(is_true));
                    ensure!(holds && assumptions.iter().all(|&lit| is_true(lit)), "a wrong model");
                    return Ok(10);
                }
                Finding::Refutation(failed) => {
                    let clause = failed.clause.to_vec();
                    let id = failed.id;
                    self.accept(&clause, id, assumptions)?;
                    return Ok(20);
                }
                _ => {}
            }
        }
        Ok(0)
    }

    fn accept(&mut self, clause: &[i32], id: ConstraintId, assumptions: &[i32]) -> Verdict {
        ensure!(clause.iter().all(|lit| assumptions.contains(&-lit)), "{clause:?} was not assumed");
        ensure!(self.oracle.as_ref().is_none_or(|models| models.imply(clause)), "{clause:?}");
        self.is_refuted |= clause.is_empty();
        if let Some(proof) = &mut self.own_proof {
            proof.cite(clause, id);
        } else {
            self.engine.log_clause(clause, &[id]).map_err(|error| error.to_string())?;
            self.engine.log_deletion(id).map_err(|error| error.to_string())?;
        }
        Ok(())
    }

    fn replay(&mut self, steps: &[Step]) -> Verdict {
        for step in steps {
            match step {
                Step::Add(constraint) => self.add(constraint).map_err(|error| error.to_string())?,
                Step::Solve { assumptions, polls } => {
                    self.polls_left.store(MAX_POLLS.min(*polls), Relaxed);
                    let answer = self.solve(assumptions)?;
                    self.answers.push(answer);
                }
                _ => {}
            }
        }
        Ok(())
    }
}

fn run(setup: &Setup, steps: &[Step]) -> Verdict {
    let folder = Folder::new();
    let mut host = Host::new(&setup.session);
    if setup.owns_proof {
        host.own_proof = Some(OwnProof::new(&folder, steps, &mut host.engine));
    } else {
        host.engine.set_proof(folder.create("proof")).unwrap();
    }
    host.engine.set_formula(folder.create("formula.opb")).unwrap();
    host.replay(steps)?;
    host.engine.finish_proof().map_err(|error| error.to_string())?;

    if setup.session.is_drat {
        folder.write("formula.cnf", dimacs(&host.formula));
        // rate itself crashes on a formula that has the empty clause, whatever the proof.
        let is_checkable = host.formula.iter().all(|clause| !clause.literals().is_empty());
        let has_refutation = host.is_refuted && is_checkable;
        return if has_refutation { folder.rate("formula.cnf", "proof") } else { Ok(()) };
    }
    if let Some(proof) = &mut host.own_proof {
        let conclusion = if host.is_refuted { "UNSAT" } else { "NONE" };
        writeln!(proof.file, "output NONE;\nconclusion {conclusion};\nend pseudo-Boolean proof;")
            .unwrap();
        ensure!(!folder.read("proof").contains(" y"), "a helper lacks the prefix xorlib_");
    }
    let verdict = folder.veripb("formula.opb", "proof")?;
    // The empty clause may be there before a loan has said so.
    let is_allowed = verdict == UNSAT || verdict == NO_CONCLUSION && !host.is_refuted;
    ensure!(is_allowed, "the proof concludes {verdict}");
    Ok(())
}

#[test]
fn loans_are_certified_in_either_kind_of_proof() {
    drive(15, generate, run);
}

#[test]
fn these_loans_reach_every_search() {
    let counters: [fn(&Statistics) -> u64; 10] = [
        |counted| counted.recovered_bounds,
        |counted| counted.sparse_nodes,
        |counted| counted.dense_nodes,
        |counted| counted.decoding_rounds,
        |counted| counted.affine_nodes,
        |counted| counted.swept_assignments,
        |counted| counted.linearised_gates,
        |counted| counted.named_terms,
        |counted| counted.gray_steps,
        |counted| counted.conflicts,
    ];
    let mut sessions = counters.map(|_| 0);
    let mut answers = Vec::new();
    for seed in 0..400 {
        let (setup, steps) = generate(&mut Rng::with_seed(seed));
        let mut host = Host::new(&setup.session);
        host.replay(&steps).unwrap();
        for (counter, count) in counters.iter().zip(&mut sessions) {
            *count += counter(&host.engine.statistics()).min(1);
        }
        answers.extend(host.answers);
    }
    assert!(sessions.iter().all(|&count| count >= 4), "{sessions:?}");
    for answer in [10, 20] {
        let count = answers.iter().filter(|&&found| found == answer).count();
        assert!(5 * count > answers.len(), "{count} of {} answers are {answer}", answers.len());
    }
}
