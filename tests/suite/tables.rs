//! Evaluation finds a short key behind S-boxes, however those are written.

use fastrand::Rng;

use crate::boxes::{Circuit, STYLES, Style, random_permutation};
use crate::c_solver::CSolver;
use crate::checker::{SAT, UNSAT};
use crate::formulas::{Constraint, as_cnf};

const EVALUATION: [(&str, i64); 2] = [("search", 7), ("matrix-budget", 0)];

#[derive(Clone, Copy, Debug)]
struct Cipher {
    style: Style,
    box_bits: usize,
    boxes: usize,
    rounds: usize,
    /// Whether its linear layers are written from their outputs to their inputs.
    is_backwards: bool,
    /// Whether XORs on the last round key rule out the right one.
    is_wrong: bool,
}

impl Cipher {
    const SMALL: Self = Self {
        style: Style::Minimised,
        box_bits: 4,
        boxes: 4,
        rounds: 10,
        is_backwards: false,
        is_wrong: false,
    };

    /// The key is as wide as a block, and its schedule has an S-box in each round.
    fn formula(self) -> Vec<Constraint> {
        let rng = &mut Rng::with_seed(2);
        let table = random_permutation(rng, self.box_bits);
        let mut circuit = Circuit::new(rng);
        let mut key = circuit.inputs(self.box_bits * self.boxes);
        let mut state = Vec::from_iter(key.iter().map(|&bit| circuit.sum(&[bit])));
        for _ in 0..self.rounds {
            let mut substitute =
                |bits: &[i32]| circuit.lookup(&table, bits, self.box_bits, self.style);
            let substituted = Vec::from_iter(state.chunks(self.box_bits).flat_map(&mut substitute));
            key = [&key[self.box_bits..], &substitute(&key[..self.box_bits])].concat();
            key.rotate_left(1);
            let mixed = circuit.linear_layer(&substituted, self.is_backwards);
            state = mixed.iter().zip(&key).map(|(&bit, &key)| circuit.sum(&[bit, key])).collect();
        }
        for bit in state {
            circuit.hold(vec![bit]);
        }
        if self.is_wrong {
            // No other key gives this ciphertext and passes these too.
            for &bit in &key {
                let rhs = circuit.value(bit) == circuit.value(key[0]);
                circuit
                    .formula
                    .extend((bit != key[0]).then(|| Constraint::Xor(vec![bit, key[0]], rhs)));
            }
        }
        circuit.shuffled()
    }
}

fn swept_to_refute(formula: &[Constraint]) -> u64 {
    let solver = CSolver::new();
    solver.set_option("search", 7);
    solver.add(formula);
    assert_eq!(solver.solve(&[]), 20);
    solver.statistic(c"swept-assignments")
}

#[test]
fn the_key_is_found_through_ten_rounds_in_every_style() {
    for style in STYLES {
        let formula = Cipher { style, is_wrong: true, ..Cipher::SMALL }.formula();
        assert!(swept_to_refute(&formula) <= 1 << 16, "{style:?}");
        assert!(swept_to_refute(&as_cnf(formula)) <= 1 << 16, "{style:?}, cut");
    }
}

#[test]
fn large_boxes_and_layers_that_are_written_backwards_define_their_outputs() {
    let wrong = Cipher { rounds: 3, is_wrong: true, ..Cipher::SMALL };
    let large = Cipher { style: Style::ByOutput, box_bits: 8, boxes: 2, ..wrong };
    for cipher in [large, Cipher { is_backwards: true, ..wrong }] {
        assert!(swept_to_refute(&cipher.formula()) <= 1 << 16, "{cipher:?}");
    }
}

#[test]
fn the_schedule_comes_to_evaluate_a_cipher() {
    let (solver, folder) = CSolver::loaded(&Cipher::SMALL.formula(), &[]);
    assert_eq!((solver.solve(&[]), solver.verdict(&folder).as_str()), (10, SAT));
    assert!(solver.statistic(c"work") < 1 << 25, "{}", solver.statistic(c"work"));
}

#[test]
fn a_refutation_through_tables_is_proved_and_needs_their_constraints() {
    for style in STYLES {
        let is_backwards = style == Style::ByOutput;
        let cipher =
            Cipher { style, boxes: 2, rounds: 5, is_backwards, is_wrong: true, ..Cipher::SMALL };
        let (solver, folder) = CSolver::loaded(&cipher.formula(), &EVALUATION);
        assert_eq!((solver.solve(&[]), solver.verdict(&folder).as_str()), (20, UNSAT));
        assert!((1..=1 << 9).contains(&solver.statistic(c"swept-assignments")), "{style:?}");

        folder.write("weaker.opb", folder.read("formula.opb").replacen(">= 1", ">= 0", 40));
        assert!(folder.veripb("weaker.opb", "proof").is_err(), "{style:?}");
    }
}
