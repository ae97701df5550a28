//! Circuits of S-boxes and XORs, in the ways that encoders write them. Each is satisfiable by construction.

use fastrand::Rng;

use crate::formulas::{Constraint, and_gate};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Style {
    /// A clause against each assignment that is no row.
    Forbidden,
    /// A clause for each value of the inputs and each output.
    ByOutput,
    /// Clauses that have no literal to spare, and just cover what is forbidden.
    Minimised,
    /// A random basis of the equations of degree two that the rows satisfy. In more than five bits, or if the
    /// box is no permutation, those need not determine its outputs.
    Implicit,
}

pub const STYLES: [Style; 4] =
    [Style::Forbidden, Style::ByOutput, Style::Minimised, Style::Implicit];

pub struct Circuit<'a> {
    pub rng: &'a mut Rng,
    pub formula: Vec<Constraint>,
    /// A model, from variable 1 on.
    pub values: Vec<bool>,
}

impl<'a> Circuit<'a> {
    pub fn new(rng: &'a mut Rng) -> Self {
        Self { rng, formula: Vec::new(), values: Vec::new() }
    }

    pub fn value(&self, var: i32) -> bool {
        self.values[var as usize - 1]
    }

    fn variable(&mut self, value: bool) -> i32 {
        self.values.push(value);
        self.values.len() as i32
    }

    pub fn inputs(&mut self, count: usize) -> Vec<i32> {
        let values = Vec::from_iter((0..count).map(|_| self.rng.bool()));
        values.into_iter().map(|value| self.variable(value)).collect()
    }

    fn parity(&self, vars: &[i32]) -> bool {
        vars.iter().fold(false, |sum, &var| sum ^ self.value(var))
    }

    /// Requires the sum that `vars` have in the model.
    pub fn hold(&mut self, vars: Vec<i32>) {
        let rhs = self.parity(&vars);
        self.formula.push(Constraint::Xor(vars, rhs));
    }

    /// A new variable for the sum of `terms` and a random constant.
    pub fn sum(&mut self, terms: &[i32]) -> i32 {
        let value = self.rng.bool();
        let var = self.variable(value);
        self.hold([terms, &[var]].concat());
        var
    }

    /// A random invertible map of `inputs`. Written backwards, no single XOR of it gives an output.
    pub fn linear_layer(&mut self, inputs: &[i32], is_backwards: bool) -> Vec<i32> {
        let size = inputs.len();
        let mut rows = Vec::from_iter((0..size).map(|place| 1_u64 << place));
        for _ in 0..4 * size {
            let source = self.rng.usize(..size);
            let target = self.rng.usize(..size);
            rows[target] ^= if source == target { 0 } else { rows[source] };
        }
        let outputs = self.inputs(size);
        let (read, written) =
            if is_backwards { (&outputs[..], inputs) } else { (inputs, &outputs[..]) };
        for (row, &result) in rows.iter().zip(written) {
            let terms = (0..size).filter(|place| row >> place & 1 == 1).map(|place| read[place]);
            self.hold(terms.chain([result]).collect());
        }
        outputs
    }

    /// `width` new variables for the entry of `table` at `inputs`. Where that is `None` there is no row, except
    /// in the style by output, and for the inputs of the model.
    pub fn lookup(
        &mut self,
        table: &[Option<u32>],
        inputs: &[i32],
        width: usize,
        style: Style,
    ) -> Vec<i32> {
        let chosen =
            inputs.iter().rev().fold(0, |bits, &var| bits << 1 | usize::from(self.value(var)));
        let mut table = table.to_vec();
        let entry = *table[chosen].get_or_insert(0);
        let outputs = Vec::from_iter((0..width).map(|bit| self.variable(entry >> bit & 1 == 1)));
        let vars = [inputs, &outputs].concat();
        let row = |(entry, input): (&Option<u32>, u32)| Some(input | (*entry)? << inputs.len());
        let rows = Vec::from_iter(table.iter().zip(0..).filter_map(row));
        let all = (1 << vars.len()) - 1;
        match style {
            Style::Forbidden => {
                for point in (0..=all).filter(|point| !rows.contains(point)) {
                    self.forbid(&vars, all, point);
                }
            }
            Style::ByOutput => {
                for (row, bit) in rows
                    .iter()
                    .flat_map(|row| (inputs.len()..vars.len()).map(move |bit| (row, bit)))
                {
                    self.forbid(&vars, ((1 << inputs.len()) - 1) | 1 << bit, row ^ 1 << bit);
                }
            }
            Style::Minimised => self.minimised(&vars, &rows),
            Style::Implicit => self.implicit(&vars, &rows),
        }
        outputs
    }

    /// The clause against the values that `point` has in the places of `mask`.
    fn forbid(&mut self, vars: &[i32], mask: u32, point: u32) {
        let places = (0..vars.len()).filter(|place| mask >> place & 1 == 1);
        let lit = |place: usize| if point >> place & 1 == 1 { -vars[place] } else { vars[place] };
        self.formula.push(Constraint::Clause(places.map(lit).collect()));
    }

    fn minimised(&mut self, vars: &[i32], rows: &[u32]) {
        let mut left = Vec::from_iter((0..1 << vars.len()).filter(|point| !rows.contains(point)));
        let mut places = Vec::from_iter(0..vars.len());
        while let Some(&point) = self.rng.choice(&left) {
            self.rng.shuffle(&mut places);
            let mut mask = (1 << vars.len()) - 1;
            for place in &places {
                if rows.iter().all(|row| (row ^ point) & mask & !(1 << place) != 0) {
                    mask &= !(1 << place);
                }
            }
            self.forbid(vars, mask, point);
            left.retain(|other| (other ^ point) & mask != 0);
        }
    }

    fn implicit(&mut self, vars: &[i32], rows: &[u32]) {
        let column = |place: usize| {
            rows.iter().fold(0_u64, |bits, row| bits << 1 | u64::from(row >> place & 1))
        };
        let mut terms =
            Vec::from_iter((0..vars.len()).map(|place| (column(place), vec![vars[place]])));
        for (a, b) in (0..vars.len()).flat_map(|a| (0..a).map(move |b| (a, b))) {
            let product = self.variable(self.value(vars[a]) & self.value(vars[b]));
            self.formula.extend(and_gate(product, &[vars[a], vars[b]]));
            terms.push((column(a) & column(b), vec![product]));
        }
        self.rng.shuffle(&mut terms);
        // Each term that the earlier ones and the constant add up to gives an equation.
        let mut basis = vec![(u64::MAX >> (64 - rows.len()), Vec::<i32>::new())];
        for (mut values, mut sum) in terms {
            for (pivot, parts) in &basis {
                if values ^ pivot < values {
                    values ^= pivot;
                    sum.extend(parts);
                }
            }
            let is_odd = |var: &&i32| sum.iter().filter(|other| other == var).count() % 2 == 1;
            let mut sum = Vec::from_iter(sum.iter().filter(is_odd).copied());
            sum.sort_unstable();
            sum.dedup();
            if values == 0 { self.hold(sum) } else { basis.push((values, sum)) }
        }
    }

    /// Gives the variables other numbers and signs, and the constraints and their literals another order.
    pub fn shuffled(self) -> Vec<Constraint> {
        let Self { rng, mut formula, values } = self;
        let signed = |var: i32| if rng.bool() { var } else { -var };
        let mut names = Vec::<i32>::from_iter((1..=values.len() as i32).map(signed));
        rng.shuffle(&mut names);
        rng.shuffle(&mut formula);
        for constraint in &mut formula {
            let (Constraint::Clause(lits) | Constraint::Xor(lits, _) | Constraint::AtMost(lits, _)) =
                constraint;
            rng.shuffle(lits);
            for lit in lits {
                *lit = i32::signum(*lit) * names[lit.unsigned_abs() as usize - 1];
            }
        }
        formula
    }
}

pub fn random_permutation(rng: &mut Rng, bits: usize) -> Vec<Option<u32>> {
    let mut table = Vec::from_iter((0..1 << bits).map(Some));
    rng.shuffle(&mut table);
    table
}
