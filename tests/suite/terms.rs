//! XORs over functions that have no variable of their own are found, used and proved.

use fastrand::Rng;
use xorlib::{Answer, Solver};

use crate::c_solver::CSolver;
use crate::checker::{SAT, UNSAT};
use crate::formulas::{Constraint, dimacs, pigeonhole};
use crate::substitution::{Shape, encode_sum, on_fresh_variables, random_graph};

const TERMS: (&str, i64) = ("search", 9);

/// A Tseitin formula whose edges take turns among `shapes`. It has a model unless it `is_odd`.
fn tseitin_over(graph: &[Vec<usize>], shapes: &[Shape], is_odd: bool) -> Vec<Constraint> {
    let rng = &mut Rng::with_seed(1);
    let edges = graph.iter().map(Vec::len).sum::<usize>() / 2;
    let shapes: Vec<Shape> = shapes.iter().copied().cycle().take(edges).collect();
    let functions = on_fresh_variables(&shapes, rng);
    let mut formula = Vec::new();
    for (vertex, edges) in graph.iter().enumerate() {
        let terms: Vec<_> = edges.iter().map(|&edge| &functions[edge]).collect();
        let is_tabular = vertex % 16 == 0;
        formula.extend(encode_sum(&terms, is_odd && vertex == 0, is_tabular));
    }
    rng.shuffle(&mut formula);
    formula
}

fn cubic_graph(vertices: usize) -> Vec<Vec<usize>> {
    random_graph(vertices, 3, &mut Rng::with_seed(2))
}

#[test]
fn each_function_gets_one_variable_and_elimination_refutes_the_formula() {
    for shape in Shape::NONLINEAR {
        let formula = tseitin_over(&cubic_graph(16), &[shape, Shape::PLAIN, shape], true);
        let (solver, folder) = CSolver::loaded(&formula, &[TERMS]);
        assert_eq!((solver.solve(&[]), solver.finish()), (20, 0));
        assert_eq!(solver.statistic(c"named-terms"), 16, "{shape:?}");
        assert_eq!(solver.statistic(c"conflicts"), 0, "{shape:?}");
        assert_eq!(folder.veripb_also_trimmed("formula.opb", "proof").unwrap(), UNSAT);
    }
}

/// The ends of a ladder have degree 2, and there a plain edge beside a function makes a gate.
#[test]
fn xors_of_two_terms_are_found_beside_longer_ones() {
    let mut ladder = vec![Vec::new(); 20];
    let rungs = (0..10).map(|step| [2 * step, 2 * step + 1]);
    let rails = (0..18).map(|vertex| [vertex, vertex + 2]);
    for (edge, ends) in rungs.chain(rails).enumerate() {
        for end in ends {
            ladder[end].push(edge);
        }
    }
    let formula = tseitin_over(&ladder, &[Shape::PLAIN, Shape::OR, Shape::MAJORITY], true);
    let (solver, _folder) = CSolver::loaded(&formula, &[TERMS]);
    assert_eq!((solver.solve(&[]), solver.statistic(c"conflicts")), (20, 0));
}

#[test]
fn the_schedule_finds_them_in_either_format() {
    let graph = cubic_graph(150);
    let shapes = [Shape::OR, Shape::PLAIN, Shape::IF_THEN_ELSE];
    for is_drat in [false, true] {
        let formula = tseitin_over(&graph, &shapes, true);
        let (solver, folder) = CSolver::loaded(&[], &[("proof-format", is_drat.into())]);
        solver.add(&formula);
        assert_eq!((solver.solve(&[]), solver.finish()), (20, 0));
        assert!(solver.statistic(c"conflicts") < 20_000);
        folder.write("formula.cnf", dimacs(&formula));
        match is_drat {
            true => folder.rate("formula.cnf", "proof").unwrap(),
            false => assert_eq!(folder.veripb("formula.cnf", "proof").unwrap(), UNSAT),
        }
    }
}

#[test]
fn helpers_stay_clear_of_models_and_of_later_variables() {
    let mut formula = tseitin_over(&cubic_graph(8), &[Shape::OR], false);
    let (solver, folder) = CSolver::loaded(&formula, &[TERMS]);
    assert_eq!(solver.solve(&[]), 10);
    assert_eq!((solver.statistic(c"variables"), solver.statistic(c"named-terms")), (24, 12));
    // These are the next numbers, and the next places.
    let units: Vec<_> = (25..40).map(|var| Constraint::Clause(vec![-var])).collect();
    solver.add(&units);
    formula.extend(units);
    assert_eq!(solver.solve(&[]), 10);
    assert!(solver.satisfies(&formula));
    assert_eq!(solver.finish(), 0);
    assert_eq!(folder.veripb("formula.opb", "proof").unwrap(), SAT);
    assert!(!folder.read("formula.opb").contains('y'));
}

#[test]
fn each_model_is_listed_once() {
    let formula = tseitin_over(&cubic_graph(4), &[Shape::OR, Shape::PLAIN], false);
    let is_model = |row: u32| {
        formula
            .iter()
            .all(|clause| clause.holds(|lit| (row >> (lit.abs() - 1) & 1 == 1) == (lit > 0)))
    };
    let mut solver = Solver::new();
    solver.set_option(TERMS.0, TERMS.1).unwrap();
    for clause in &formula {
        clause.add_to(&mut solver);
    }
    let mut models = 0;
    while solver.solve(&[]).unwrap() == Answer::Sat {
        let against = |var: i32| if solver.value(var).unwrap() { -var } else { var };
        let clause: Vec<i32> = (1..=9).map(against).collect();
        solver.add_clause(&clause).unwrap();
        models += 1;
    }
    assert_eq!(models, (0..1 << 9).filter(|&row| is_model(row)).count());
    assert!(solver.statistics().named_terms > 0);
}

#[test]
fn a_corrupted_definition_is_rejected() {
    let formula = tseitin_over(&cubic_graph(16), &[Shape::MAJORITY], true);
    let (solver, folder) = CSolver::loaded(&formula, &[TERMS]);
    assert_eq!((solver.solve(&[]), solver.finish()), (20, 0));
    assert_eq!(folder.veripb("formula.opb", "proof").unwrap(), UNSAT);
    let proof = folder.read("proof");
    let definition = proof.lines().find(|line| line.starts_with("red ")).unwrap();
    let words: Vec<&str> = definition.split(' ').collect();
    let input = words[4];
    let opposite = input.strip_prefix('~').map_or(format!("~{input}"), String::from);
    let flipped = [&words[..4], &[&opposite], &words[5..]].concat().join(" ");
    let shortened = [&words[..3], &words[5..]].concat().join(" ");
    let weakened = definition.replacen(">= 1", ">= 0", 1);
    for corrupted in [flipped, shortened, weakened] {
        folder.write("corrupted", proof.replacen(definition, &corrupted, 1));
        assert!(folder.veripb("formula.opb", "corrupted").is_err(), "{corrupted}");
    }
}

#[test]
fn a_group_that_lacks_a_clause_is_no_xor() {
    let mut formula = tseitin_over(&cubic_graph(8), &[Shape::OR], true);
    formula.pop();
    let (solver, _folder) = CSolver::loaded(&formula, &[TERMS]);
    assert_eq!(solver.solve(&[]), 10);
    assert!(solver.satisfies(&formula));
}

#[test]
fn other_formulas_get_no_helpers() {
    let (solver, _folder) = CSolver::loaded(&pigeonhole(5), &[TERMS]);
    assert_eq!((solver.solve(&[]), solver.statistic(c"named-terms")), (20, 0));
}
