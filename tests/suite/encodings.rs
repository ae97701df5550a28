//! XORs as real encoders write them.

use fastrand::Rng;

use crate::formulas::{Constraint, and_gate, encode_xor};

fn and(output: i32, a: i32, b: i32) -> Vec<Constraint> {
    and_gate(output, &[a, b])
}

#[derive(Clone, Copy, Debug)]
pub enum Gates {
    ThreeAnds,
    FourNands,
    /// With a variable for each negated input.
    AndsAndInverters,
}

impl Gates {
    pub const ALL: [Self; 3] = [Self::ThreeAnds, Self::FourNands, Self::AndsAndInverters];

    /// The clauses of `output = a XOR b`, with up to four more variables from `fresh`.
    pub fn xor(
        self,
        output: i32,
        a: i32,
        b: i32,
        mut fresh: impl FnMut() -> i32,
    ) -> Vec<Constraint> {
        let p = fresh();
        let q = fresh();
        match self {
            Self::ThreeAnds => [and(p, a, b), and(q, -a, -b), and(output, -p, -q)].concat(),
            Self::FourNands => {
                let n = fresh();
                [and(-n, a, b), and(-p, a, n), and(-q, b, n), and(-output, p, q)].concat()
            }
            Self::AndsAndInverters => {
                let not_a = fresh();
                let not_b = fresh();
                let inverters = encode_xor(&[a, not_a], true).collect::<Vec<_>>();
                let gates = [and(p, a, not_b), and(q, not_a, b), and(-output, -p, -q)].concat();
                [inverters, encode_xor(&[b, not_b], true).collect(), gates].concat()
            }
        }
    }

    /// Unsatisfiable: two sums of the same inputs in different orders, and a last gate that says
    /// that they differ. With `is_negated`, that they are not equal, which fixes its other side.
    pub fn miter(self, inputs: i32, is_negated: bool) -> Vec<Constraint> {
        let mut rng = Rng::with_seed(5);
        let mut names = inputs + 1..;
        let mut formula = Vec::new();
        let mut gate = |a, b| {
            let output = names.next().unwrap();
            formula.extend(self.xor(output, a, b, || names.next().unwrap()));
            output
        };
        let mut order = Vec::from_iter(1..=inputs);
        let [first, second] = [(); 2].map(|()| {
            rng.shuffle(&mut order);
            order[1..].iter().fold(order[0], |sum, &input| gate(sum, input))
        });
        let differ = if is_negated { -gate(first, -second) } else { gate(first, second) };
        formula.push(Constraint::Clause(vec![differ]));
        rng.shuffle(&mut formula);
        formula
    }
}

/// Adds `-guard` to every clause.
pub fn guarded(formula: &[Constraint], guard: i32) -> Vec<Constraint> {
    formula
        .iter()
        .map(|clause| Constraint::Clause([clause.literals(), &[-guard]].concat()))
        .collect()
}

pub fn exactly_one(lits: &[i32]) -> Vec<Constraint> {
    let pairs = (0..lits.len()).flat_map(|i| (0..i).map(move |j| vec![-lits[i], -lits[j]]));
    pairs.chain([lits.to_vec()]).map(Constraint::Clause).collect()
}

/// Unsatisfiable for an odd number of `people`: each has exactly one partner.
pub fn pairing(people: i32) -> Vec<Constraint> {
    let pair = |a: i32, b: i32| 1 + a.max(b) * people + a.min(b);
    let partners = |a| Vec::from_iter((0..people).filter(|&b| b != a).map(|b| pair(a, b)));
    (0..people).flat_map(|person| exactly_one(&partners(person))).collect()
}

/// One XOR over some of `1..=variables`, in a random encoding that is not the canonical one.
pub fn random_encoding(rng: &mut Rng, variables: i32) -> Vec<Constraint> {
    let mut vars = Vec::from_iter(1..=variables);
    rng.shuffle(&mut vars);
    let signs: Vec<i32> = (0..8).map(|_| if rng.bool() { 1 } else { -1 }).collect();
    let mut lits = vars.into_iter().cycle().zip(signs).map(|(var, sign)| var * sign);
    let mut next = || lits.next().unwrap();
    let few = Vec::from_iter((0..rng.usize(3..5)).map(|_| next()));
    let mut clauses: Vec<_> = encode_xor(&few, rng.bool()).collect();
    match rng.u8(..4) {
        0 => clauses = Gates::ALL[rng.usize(..3)].xor(few[0], few[1], few[2], next),
        1 => clauses = exactly_one(&few),
        2 => clauses[0] = Constraint::Clause(clauses[0].literals()[1..].to_vec()),
        _ => {
            let guard = next();
            let cause = next();
            clauses = guarded(&clauses, guard);
            clauses.extend(encode_xor(&[cause, guard], false).take(1 + rng.usize(..2)));
            clauses.push(Constraint::Clause(vec![cause]));
        }
    }
    rng.shuffle(&mut clauses);
    clauses
}
