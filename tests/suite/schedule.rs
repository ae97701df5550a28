//! Which search gets the work, in counted work.

use xorlib::{Answer, Solver, Statistics};

use crate::c_solver::CSolver;
use crate::checker::{SAT, UNSAT};
use crate::formulas::{Constraint, and_gate, encode_xor, pigeonhole, random_xnf};
use crate::threads::short_loops;

/// The most that the default may take, over the work of the best forced setting.
const MAX_REGRET: f64 = 2.5;

fn refute(formula: &[Constraint], options: &[(&str, i64)]) -> Statistics {
    let mut solver = Solver::new();
    for &(name, value) in options {
        solver.set_option(name, value).unwrap();
    }
    for constraint in formula {
        constraint.add_to(&mut solver);
    }
    assert_eq!(solver.solve(&[]).unwrap(), Answer::Unsat);
    solver.statistics()
}

fn with_xors_as_clauses(formula: &[Constraint]) -> Vec<Constraint> {
    let expand = |constraint: &Constraint| match constraint {
        Constraint::Xor(lits, rhs) if lits.len() <= 8 => encode_xor(lits, *rhs).collect(),
        other => vec![other.clone()],
    };
    formula.iter().flat_map(expand).collect()
}

#[derive(Default)]
struct Circuit {
    formula: Vec<Constraint>,
    variables: i32,
}

impl Circuit {
    fn fresh(&mut self) -> i32 {
        self.variables += 1;
        self.variables
    }

    fn and(&mut self, a: i32, b: i32) -> i32 {
        let output = self.fresh();
        self.formula.extend(and_gate(output, &[a, b]));
        output
    }

    fn xor(&mut self, inputs: &[i32]) -> i32 {
        let output = self.fresh();
        self.formula.push(Constraint::Xor([inputs, &[output]].concat(), false));
        output
    }

    /// The low half of the product.
    fn multiply(&mut self, left: &[i32], right: &[i32]) -> Vec<i32> {
        let mut sum: Vec<i32> = right.iter().map(|&bit| self.and(left[0], bit)).collect();
        for (shift, &factor) in left.iter().enumerate().skip(1) {
            let mut carry = self.and(factor, -factor);
            for (place, &bit) in (shift..sum.len()).zip(right) {
                let inputs = [sum[place], self.and(factor, bit), carry];
                sum[place] = self.xor(&inputs);
                carry = self.fresh();
                for pair in [[0, 1], [0, 2], [1, 2]] {
                    for sign in [1, -1] {
                        let clause =
                            vec![sign * inputs[pair[0]], sign * inputs[pair[1]], -sign * carry];
                        self.formula.push(Constraint::Clause(clause));
                    }
                }
            }
        }
        sum
    }
}

/// Says that a product depends on the order of its factors. Its XORs are short, and elimination is no help.
fn commuting_product(width: usize) -> Vec<Constraint> {
    let mut circuit = Circuit::default();
    let [left, right] = [(); 2].map(|()| Vec::from_iter((0..width).map(|_| circuit.fresh())));
    let first = circuit.multiply(&left, &right);
    let second = circuit.multiply(&right, &left);
    let differences = first.iter().zip(second).map(|(&a, b)| circuit.xor(&[a, b])).collect();
    circuit.formula.push(Constraint::Clause(differences));
    circuit.formula
}

/// The output of a register with sparse linear feedback and a product in its filter, which no state gives.
fn filtered_register(width: usize) -> Vec<Constraint> {
    let mut rng = fastrand::Rng::with_seed(1);
    let mut circuit = Circuit::default();
    let mut bits: Vec<i32> = (0..width).map(|_| circuit.fresh()).collect();
    for step in 0..2 * width {
        let taps = [0, width / 3, width - 4].map(|tap| bits[step + tap]);
        let feedback = circuit.xor(&taps);
        bits.push(feedback);
        let product = circuit.and(bits[step + 5], bits[step + width / 2]);
        let output = vec![product, bits[step + 2], bits[step + width - 1]];
        circuit.formula.push(Constraint::Xor(output, rng.bool()));
    }
    circuit.formula
}

/// Each with the setting that suits it best.
fn kinds() -> [(&'static str, Vec<Constraint>, (&'static str, i64)); 4] {
    [
        ("product", commuting_product(8), ("gauss", 0)),
        ("register", filtered_register(104), ("search", 8)),
        ("loops", short_loops(14), ("search", 3)),
        ("sums", random_xnf(34, 1), ("search", 10)),
    ]
}

#[test]
fn the_default_is_near_the_setting_that_suits_the_formula() {
    for (name, formula, setting) in kinds() {
        let ours = refute(&formula, &[]).work;
        let best = refute(&formula, &[setting]).work;
        assert!(ours as f64 <= MAX_REGRET * best as f64, "{name}: {ours} against {best}");
    }
}

#[test]
fn short_xors_get_the_same_search_as_lines_and_as_clauses() {
    for (name, formula, _) in kinds() {
        let lines = refute(&formula, &[]);
        let clauses = refute(&with_xors_as_clauses(&formula), &[]);
        // Which searches have done most of the work shows in these.
        let profile = |run: Statistics| {
            let nodes = run.sparse_nodes + run.dense_nodes + run.affine_nodes + run.gray_steps;
            let is_tree = 2 * nodes > run.conflicts;
            [is_tree, !is_tree && run.pivots > 4 * run.conflicts, run.linearised_gates > 0]
        };
        assert_eq!(profile(lines), profile(clauses), "{name}");
        let ratio = lines.work as f64 / clauses.work as f64;
        assert!((0.5..2.0).contains(&ratio), "{name}: {ratio}");
    }
}

#[test]
fn cadical_gets_short_xors_as_clauses_that_the_proof_derives() {
    let (solver, folder) = CSolver::loaded(&commuting_product(4), &[("gauss", 0)]);
    assert_eq!((solver.solve(&[]), solver.verdict(&folder).as_str()), (20, UNSAT));
    assert_eq!(solver.statistic(c"xor-propagations"), 0);

    // The first of those clauses, without the rounding that makes it one.
    let proof = folder.read("proof");
    folder.write("damaged", proof.replace(" 2 d 2 *", ""));
    assert!(folder.veripb("formula.opb", "damaged").is_err());
}

#[test]
fn cadical_gets_the_engine_only_for_long_xors() {
    for (length, has_engine) in [(8, false), (9, true)] {
        let formula = [
            Constraint::Xor((1..=length).collect(), true),
            Constraint::Clause((1..=length).collect()),
        ];
        let (solver, folder) = CSolver::loaded(&formula, &[("gauss", 0)]);
        assert_eq!(solver.solve(&Vec::from_iter(1..length)), 10);
        assert_eq!(solver.statistic(c"xor-propagations") > 0, has_engine);
        assert_eq!(solver.verdict(&folder), SAT);
    }
}

#[test]
fn searches_pass_clauses_to_each_other() {
    // The XORs are beside the point, but make both searches bid.
    let mut formula = pigeonhole(7);
    for first in 100..110 {
        formula.push(Constraint::Xor(vec![first, first + 1, first + 2], true));
    }
    let (solver, folder) = CSolver::loaded(&formula, &[("stress", 1)]);
    assert_eq!((solver.solve(&[]), solver.verdict(&folder).as_str()), (20, UNSAT));
    assert!(solver.statistic(c"shared-clauses") > 10);
}
