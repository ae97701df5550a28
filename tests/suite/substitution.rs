//! XORs whose variables are replaced by small functions, written as clauses over the inputs of those.

use fastrand::Rng;

use crate::formulas::{Constraint, encode_xor};

/// A function of `size` inputs. Bit n of `table` is its value where input i is bit i of n.
#[derive(Clone, Copy, Debug)]
pub struct Shape {
    pub size: usize,
    pub table: u32,
}

impl Shape {
    pub const PLAIN: Self = Self { size: 1, table: 0b10 };
    pub const OR: Self = Self { size: 2, table: 0b1110 };
    pub const AND: Self = Self { size: 3, table: 0x80 };
    pub const MAJORITY: Self = Self { size: 3, table: 0xe8 };
    pub const IF_THEN_ELSE: Self = Self { size: 3, table: 0xd8 };
    pub const OR_OF_ANDS: Self = Self { size: 4, table: 0xf888 };
    pub const NONLINEAR: [Self; 5] =
        [Self::OR, Self::AND, Self::MAJORITY, Self::IF_THEN_ELSE, Self::OR_OF_ANDS];

    /// Any that is not constant. It may be a sum itself, or ignore inputs.
    pub fn random(rng: &mut Rng, size: usize) -> Self {
        Self { size, table: rng.u32(1..(1 << (1 << size)) - 1) }
    }
}

/// A shape on some literals.
pub struct Function {
    pub inputs: Vec<i32>,
    shape: Shape,
}

impl Function {
    pub fn new(shape: Shape, variables: impl Iterator<Item = i32>, rng: &mut Rng) -> Self {
        let signed = |var: i32| if rng.bool() { var } else { -var };
        Self { inputs: variables.take(shape.size).map(signed).collect(), shape }
    }

    /// Clauses that say that it has `value`: one against each other row, or fewer and shorter ones.
    fn clauses(&self, value: bool, is_tabular: bool) -> Vec<Vec<i32>> {
        let size = self.shape.size;
        let is_wrong = |row: u32| (self.shape.table >> row & 1 == 1) != value;
        let mut cubes: Vec<(u32, u32)> = Vec::new();
        for row in (0..1 << size).filter(|&row| is_wrong(row)) {
            if cubes.iter().any(|&(fixed, first)| (row ^ first) & fixed == 0) {
                continue;
            }
            let mut fixed = (1 << size) - 1;
            for input in (0..size).filter(|_| !is_tabular) {
                let fewer = fixed ^ 1 << input;
                if (0..1 << size).filter(|other| (other ^ row) & fewer == 0).all(is_wrong) {
                    fixed = fewer;
                }
            }
            cubes.push((fixed, row));
        }
        let against = |&(fixed, row): &(u32, u32)| {
            let inputs = self.inputs.iter().enumerate().filter(|(at, _)| fixed >> at & 1 == 1);
            inputs.map(|(at, &lit)| if row >> at & 1 == 1 { -lit } else { lit }).collect()
        };
        cubes.iter().map(against).collect()
    }
}

/// The clauses of the XOR of `terms`.
pub fn encode_sum(terms: &[&Function], rhs: bool, is_tabular: bool) -> Vec<Constraint> {
    let names: Vec<i32> = (1..=terms.len() as i32).collect();
    let mut formula = Vec::new();
    for clause in encode_xor(&names, rhs) {
        let mut products = vec![Vec::new()];
        for &name in clause.literals() {
            let factors = terms[name.unsigned_abs() as usize - 1].clauses(name > 0, is_tabular);
            let extend = |start: &Vec<i32>| -> Vec<Vec<i32>> {
                factors.iter().map(|factor| [&start[..], factor].concat()).collect()
            };
            products = products.iter().flat_map(extend).collect();
        }
        formula.extend(products.into_iter().map(Constraint::Clause));
    }
    formula
}

/// A function for each of `shapes`, on variables of its own, which are numbered from 1 in a random order.
pub fn on_fresh_variables(shapes: &[Shape], rng: &mut Rng) -> Vec<Function> {
    let count: usize = shapes.iter().map(|shape| shape.size).sum();
    let mut variables: Vec<i32> = (1..=count as i32).collect();
    rng.shuffle(&mut variables);
    let mut variables = variables.into_iter();
    shapes.iter().map(|&shape| Function::new(shape, &mut variables, rng)).collect()
}

/// The edges at each vertex of a union of `degree` random matchings. `vertices` must be even.
pub fn random_graph(vertices: usize, degree: usize, rng: &mut Rng) -> Vec<Vec<usize>> {
    let mut edges = vec![Vec::new(); vertices];
    let mut order: Vec<usize> = (0..vertices).collect();
    for matching in 0..degree {
        rng.shuffle(&mut order);
        for (place, &vertex) in order.iter().enumerate() {
            edges[vertex].push((matching * vertices + place) / 2);
        }
    }
    edges
}
