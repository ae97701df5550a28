//! XORs that are not written out clause by clause are found, used and proved.

use xorlib::{Engine, Event};

use crate::bindings::XORLIB_OK;
use crate::c_solver::CSolver;
use crate::checker::{Folder, UNSAT};
use crate::encodings::{Gates, guarded, pairing};
use crate::formulas::{Constraint, dimacs, parse, tseitin};

/// Each is refuted by elimination, and is far beyond clause learning.
fn disguised_contradictions() -> Vec<Vec<Constraint>> {
    let miters = Gates::ALL.into_iter().flat_map(|gates| [false, true].map(|n| gates.miter(40, n)));
    let switched = guarded(&tseitin(60, 4), 1000);
    let switches = ["1000 0", "1001 0 / -1001 1000 0", "1001 0 / -1001 1000 0 / 1001 -1000 0"];
    let mut formulas: Vec<_> = miters.collect();
    formulas.extend(switches.map(|text| [switched.clone(), parse(text)].concat()));
    formulas.push(pairing(9));
    formulas
}

fn assert_verified(folder: &Folder, formula: &[Constraint], is_drat: bool) {
    folder.write("formula.cnf", dimacs(formula));
    match is_drat {
        true => folder.rate("formula.cnf", "proof").unwrap(),
        false => assert_eq!(folder.veripb("formula.cnf", "proof").unwrap(), UNSAT),
    }
}

#[test]
fn the_solver_refutes_them_without_a_conflict() {
    for formula in disguised_contradictions() {
        for is_drat in [false, true] {
            let folder = Folder::new();
            let solver = CSolver::certified(&folder);
            solver.set_option("proof-format", is_drat.into());
            solver.add(&formula);
            assert_eq!((solver.solve(&[]), solver.finish()), (20, XORLIB_OK));
            assert_eq!(solver.statistic(c"conflicts"), 0);
            assert_verified(&folder, &formula, is_drat);
        }
    }
}

#[test]
fn an_attached_host_refutes_them_at_level_zero() {
    for formula in disguised_contradictions() {
        for is_drat in [false, true] {
            let folder = Folder::new();
            let mut engine = Engine::new();
            engine.set_option("proof-format", is_drat.into()).unwrap();
            engine.set_proof(folder.create("proof")).unwrap();
            for clause in &formula {
                engine.add_clause(clause.literals()).unwrap();
            }
            let units = formula.iter().map(Constraint::literals).filter(|lits| lits.len() == 1);
            for unit in units {
                engine.assign(unit).unwrap();
            }
            let mut events = Vec::new();
            engine.propagate(|event| events.push(event)).unwrap();
            assert_eq!(events.last(), Some(&Event::Conflict { level: 0 }));
            let id = engine.conflict().unwrap().id;
            assert_ne!(id, xorlib::ConstraintId::NONE);
            engine.log_clause(&[], &[]).unwrap();
            engine.conclude_unsat().unwrap();
            assert_verified(&folder, &formula, is_drat);
        }
    }
}

#[test]
fn the_proof_fails_without_a_clause_of_a_gate() {
    let folder = Folder::new();
    let formula = Gates::FourNands.miter(12, false);
    let solver = CSolver::certified(&folder);
    solver.add(&formula);
    assert_eq!((solver.solve(&[]), solver.finish()), (20, XORLIB_OK));
    let gate = formula.iter().position(|clause| clause.literals().len() == 3).unwrap();
    let mut weaker = formula.clone();
    weaker[gate] = Constraint::Clause([formula[gate].literals(), &[999]].concat());
    folder.write("weaker.cnf", dimacs(&weaker));
    assert!(folder.veripb("weaker.cnf", "proof").is_err());
}

#[test]
fn a_large_circuit_is_refuted_in_work_near_its_size() {
    let work = |inputs| {
        let solver = CSolver::new();
        solver.add(&Gates::ThreeAnds.miter(inputs, false));
        assert_eq!(solver.solve(&[]), 20);
        solver.statistic(c"work")
    };
    assert!(work(5000) < 15 * work(500));
}

#[test]
fn a_guard_that_is_fixed_after_many_solves() {
    let folder = Folder::new();
    let solver = CSolver::certified(&folder);
    solver.add(&guarded(&tseitin(400, 4), 1000));
    for var in 1..50 {
        assert_eq!(solver.solve(&[var, -1000]), 10);
    }
    solver.add(&parse("1000 0"));
    assert_eq!((solver.solve(&[]), solver.verdict(&folder).as_str()), (20, UNSAT));
}

#[test]
fn small_encodings_are_counted_as_recovered() {
    let exactly_one = "1 2 3 4 0 / -1 -2 0 / -1 -3 0 / -1 -4 0 / -2 -3 0 / -2 -4 0 / -3 -4 0";
    for text in ["1 2 0 / 1 -2 -3 0 / -1 2 -3 0 / -1 -2 3 0", exactly_one] {
        for (max_size, expected) in [(10, 1), (2, 0)] {
            let solver = CSolver::new();
            solver.set_option("max-xor-size", max_size);
            solver.add(&parse(text));
            assert_eq!((solver.solve(&[]), solver.statistic(c"recovered-xors")), (10, expected));
        }
    }
}
