//! Evaluation along a Gray code: systems of low degree, and listing their solutions.

use fastrand::Rng;
use xorlib::{Answer, Solver};

use crate::c_solver::CSolver;
use crate::checker::UNSAT;
use crate::formulas::{Constraint, and_gate, as_cnf, quadratic_system, random_xnf};

const GRAY: (&str, i64) = ("search", 10);

/// Each polynomial is a list of monomials, which are sets of variables, and must be 1.
fn random_polynomials(bits: u32, degree: u32, count: usize) -> Vec<Vec<u32>> {
    let mut rng = Rng::with_seed(u64::from(degree));
    let monomials = Vec::from_iter((1_u32..1 << bits).filter(|set| set.count_ones() <= degree));
    (0..count).map(|_| monomials.iter().copied().filter(|_| rng.u8(..4) == 0).collect()).collect()
}

fn solver_of(polynomials: &[Vec<u32>], bits: u32, options: &[(&str, i64)]) -> Solver {
    let mut solver = Solver::new();
    for &(name, value) in options {
        solver.set_option(name, value).unwrap();
    }
    let variable = |&set: &u32| match set.count_ones() {
        1 => set.trailing_zeros() as i32 + 1,
        _ => (bits + set) as i32,
    };
    let mut products =
        Vec::from_iter(polynomials.iter().flatten().filter(|set| set.count_ones() > 1));
    products.sort_unstable();
    products.dedup();
    for set in products {
        let factors = Vec::from_iter((1..=bits as i32).filter(|bit| set >> (bit - 1) & 1 == 1));
        for clause in and_gate(variable(set), &factors) {
            solver.add_clause(clause.literals()).unwrap();
        }
    }
    for polynomial in polynomials {
        solver.add_xor(&Vec::from_iter(polynomial.iter().map(variable)), true).unwrap();
    }
    solver
}

fn listed_points(solver: &mut Solver, bits: u32) -> Vec<u32> {
    let mut models = solver.models(&Vec::from_iter(1..=bits as i32)).unwrap();
    let mut points = Vec::new();
    while models.find_next().unwrap() == Answer::Sat {
        let is_set = |bit: &u32| models.solver().value(*bit as i32 + 1).unwrap();
        points.push((0..bits).filter(is_set).map(|bit| 1 << bit).sum());
    }
    points.sort_unstable();
    points
}

#[test]
fn all_solutions_of_each_degree_are_listed_in_one_walk() {
    let bits = 15;
    for degree in 2..=4 {
        let polynomials = random_polynomials(bits, degree, 11);
        let is_solution = |point: &u32| {
            let is_one = |sets: &Vec<u32>| sets.iter().filter(|&set| set & !point == 0).count() % 2;
            polynomials.iter().all(|polynomial| is_one(polynomial) == 1)
        };
        let expected = Vec::from_iter((0..1 << bits).filter(is_solution));
        assert!(expected.len() > 8);

        let mut solver = solver_of(&polynomials, bits, &[GRAY]);
        assert_eq!(listed_points(&mut solver, bits), expected, "degree {degree}");
        // A step covers at least 64 points.
        assert!((1..=1 << (bits - 6)).contains(&solver.statistics().gray_steps), "degree {degree}");

        let mut sweep = solver_of(&polynomials, bits, &[("search", 7)]);
        assert_eq!(listed_points(&mut sweep, bits), expected, "degree {degree}");
        assert_eq!(sweep.statistics().swept_assignments, 1 << bits, "degree {degree}");

        let mut threads = solver_of(&polynomials, bits, &[GRAY, ("threads", 2), ("stress", 1)]);
        assert_eq!(listed_points(&mut threads, bits), expected, "degree {degree}");
    }
}

#[test]
fn the_default_walks_quadratic_systems_and_clauses_over_sums() {
    let formulas =
        [quadratic_system(26, 40, 1), as_cnf(quadratic_system(26, 40, 1)), random_xnf(30, 1)];
    for formula in formulas {
        let solver = CSolver::new();
        solver.add(&formula);
        assert_eq!(solver.solve(&[]), 20);
        // Inner variables make it far fewer than one step for every 128 points.
        assert!((1..1 << 14).contains(&solver.statistic(c"gray-steps")));
        assert!(solver.statistic(c"work") < 1 << 24);
    }
}

#[test]
fn another_method_proves_what_a_walk_refutes_and_a_changed_formula_is_rejected() {
    let (solver, folder) = CSolver::loaded(&quadratic_system(16, 32, 1), &[GRAY]);
    assert_eq!((solver.solve(&[]), solver.verdict(&folder).as_str()), (20, UNSAT));
    assert!(solver.statistic(c"gray-steps") > 0);
    assert_eq!(solver.statistic(c"affine-nodes") + solver.statistic(c"swept-assignments"), 0);

    folder.write("weaker.opb", folder.read("formula.opb").replace(">= 1", ">= 0"));
    assert!(folder.veripb("weaker.opb", "proof").is_err());
}

#[test]
fn a_clause_on_a_variable_that_the_walk_leaves_open_loses_no_model() {
    // The solutions are doubled by the two values of 100 and 101, which only their sum constrains.
    let open = [Constraint::Xor(vec![1, 100, 101], true)];
    let counts = [("gauss", 0), GRAY, ("search", 7)].map(|(name, value)| {
        let solver = CSolver::new();
        solver.set_option(name, value);
        solver.add(&[&quadratic_system(10, 7, 1)[..], &open].concat());
        let mut count = 0;
        while solver.solve(&[]) == 10 {
            let others = (1..=10).chain([100]).map(|var| -solver.val(var)).collect();
            solver.add(&[Constraint::Clause(others)]);
            count += 1;
        }
        count
    });
    assert!(counts[0] > 2 && counts == [counts[0]; 3], "{counts:?}");
}
