//! Formulas whose answer is known by construction.

use std::fmt::Write;

use fastrand::Rng;

#[derive(Clone, Debug)]
pub enum Constraint {
    Clause(Vec<i32>),
    Xor(Vec<i32>, bool),
    AtMost(Vec<i32>, usize),
}

impl Constraint {
    pub fn holds(&self, is_true: impl Fn(i32) -> bool) -> bool {
        match self {
            Self::Clause(lits) => lits.iter().any(|&lit| is_true(lit)),
            Self::Xor(lits, rhs) => lits.iter().fold(false, |sum, &lit| sum ^ is_true(lit)) == *rhs,
            Self::AtMost(lits, bound) => lits.iter().filter(|&&lit| is_true(lit)).count() <= *bound,
        }
    }

    pub fn add_to(&self, solver: &mut xorlib::Solver) {
        match self {
            Self::Clause(lits) => solver.add_clause(lits),
            Self::Xor(lits, rhs) => solver.add_xor(lits, *rhs),
            Self::AtMost(lits, bound) => solver.add_at_most(lits, *bound),
        }
        .unwrap();
    }

    pub fn literals(&self) -> &[i32] {
        let (Self::Clause(lits) | Self::Xor(lits, _) | Self::AtMost(lits, _)) = self;
        lits
    }
}

pub fn encode_xor(lits: &[i32], rhs: bool) -> impl Iterator<Item = Constraint> {
    let forbidden =
        (0_u32..1 << lits.len()).filter(move |values| (values.count_ones() % 2 == 1) != rhs);
    forbidden.map(|values| {
        Constraint::Clause(
            lits.iter()
                .zip(0..)
                .map(|(&lit, i)| if values >> i & 1 == 1 { -lit } else { lit })
                .collect(),
        )
    })
}

/// The clauses that make `output` true exactly if all `inputs` are.
pub fn and_gate(output: i32, inputs: &[i32]) -> Vec<Constraint> {
    let long = inputs.iter().map(|&input| -input).chain([output]).collect();
    inputs.iter().map(|&input| vec![-output, input]).chain([long]).map(Constraint::Clause).collect()
}

/// An even number of `vertices`; unsatisfiable, as each edge is in two XORs and one XOR is odd.
pub fn tseitin(vertices: usize, degree: usize) -> Vec<Constraint> {
    let mut rng = Rng::with_seed(7);
    let mut edges = vec![Vec::new(); vertices];
    let mut order = Vec::from_iter(0..vertices);
    let mut names = 1..;
    for _ in 0..degree {
        rng.shuffle(&mut order);
        for (pair, name) in order.chunks(2).zip(&mut names) {
            for &vertex in pair {
                edges[vertex].push(name);
            }
        }
    }
    edges.iter().enumerate().flat_map(|(vertex, edges)| encode_xor(edges, vertex == 0)).collect()
}

/// One pigeon more than `holes`: unsatisfiable, and hard for any search.
pub fn pigeonhole(holes: i32) -> Vec<Constraint> {
    let seat = |pigeon: i32, hole: i32| 1 + pigeon * holes + hole;
    let mut clauses: Vec<Vec<i32>> =
        (0..=holes).map(|p| (0..holes).map(|h| seat(p, h)).collect()).collect();
    for (a, b) in (0..=holes).flat_map(|a| (0..a).map(move |b| (a, b))) {
        clauses.extend((0..holes).map(|hole| vec![-seat(a, hole), -seat(b, hole)]));
    }
    clauses.into_iter().map(Constraint::Clause).collect()
}

/// Three binary clauses per bit over random sums of `bits` bits, which needs search with XORs.
pub fn random_xnf(bits: i32, seed: u64) -> Vec<Constraint> {
    let mut rng = Rng::with_seed(seed);
    let mut formula = Vec::new();
    for name in bits + 1..=7 * bits {
        let sum = (1..=bits).filter(|_| rng.bool()).chain([name]).collect();
        formula.push(Constraint::Xor(sum, rng.bool()));
        if (name - bits) % 2 == 0 {
            formula.push(Constraint::Clause(vec![name - 1, name]));
        }
    }
    formula
}

/// Random quadratic equations in the first `bits` variables, with a variable for each product.
pub fn quadratic_system(bits: i32, equations: usize, seed: u64) -> Vec<Constraint> {
    let mut rng = Rng::with_seed(seed);
    let pairs = (1..=bits).flat_map(|a| (1..a).map(move |b| [a, b]));
    let mut formula: Vec<_> =
        pairs.zip(bits + 1..).flat_map(|(pair, product)| and_gate(product, &pair)).collect();
    for _ in 0..equations {
        let terms = (1..=bits * (bits + 1) / 2).filter(|_| rng.bool()).collect();
        formula.push(Constraint::Xor(terms, rng.bool()));
    }
    formula
}

/// Cuts the XORs into pieces of four variables, and encodes those as clauses.
pub fn as_cnf(formula: Vec<Constraint>) -> Vec<Constraint> {
    let mut links = max_variable(&formula) + 1..;
    let mut clauses = Vec::new();
    for constraint in formula {
        let Constraint::Xor(mut lits, rhs) = constraint else {
            clauses.push(constraint);
            continue;
        };
        while lits.len() > 4 {
            let link = links.next().unwrap();
            let piece: Vec<i32> = lits.splice(..3, [link]).chain([link]).collect();
            clauses.extend(encode_xor(&piece, false));
        }
        clauses.extend(encode_xor(&lits, rhs));
    }
    clauses
}

fn max_variable(formula: &[Constraint]) -> i32 {
    formula.iter().flat_map(Constraint::literals).map(|lit| lit.abs()).max().unwrap_or(0)
}

pub fn dimacs(formula: &[Constraint]) -> String {
    let mut text = format!("p cnf {} {}\n", max_variable(formula), formula.len());
    for constraint in formula {
        let mut lits = constraint.literals().to_vec();
        if let Constraint::Xor(_, rhs) = constraint {
            text += "x ";
            lits[0] *= if *rhs { 1 } else { -1 };
        } else if let Constraint::AtMost(_, bound) = constraint {
            write!(text, "k {} ", lits.len() - bound).unwrap();
            for lit in &mut lits {
                *lit *= -1;
            }
        }
        for lit in &lits {
            write!(text, "{lit} ").unwrap();
        }
        text += "0\n";
    }
    text
}

/// Reads the notation of the case lists: lines separated by `/`, each a clause or an `x` line.
pub fn parse(text: &str) -> Vec<Constraint> {
    let line = |line: &str| {
        let words = line.split_whitespace();
        let lits = words.filter_map(|word| word.parse().ok()).filter(|&lit| lit != 0).collect();
        if line.contains('x') { Constraint::Xor(lits, true) } else { Constraint::Clause(lits) }
    };
    text.split('/').map(line).collect()
}
