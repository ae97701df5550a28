//! Solves the linear part of a query, which leaves a few *parameters* that determine all that matters.
//!
//! The XORs are brought to echelon form with the hidden variables first, then the products, and then the plain
//! variables. The first rows then compute hidden variables, the next are polynomial equations, and the last
//! make each plain variable a sum of the parameters.

use std::cmp::Reverse;

use super::chains::{Chains, Row};
use super::roles::{MAX_PARAMETERS, Role, Roles};
use crate::engine::Constraints;
use crate::gf2::{BitMatrix, Kernel, bits};
use crate::types::{Interrupted, Stop, Value, Var, Xor};

/// A sum of parameters, one bit for each, and of `ONE`.
pub type Form = u64;
pub const ONE: Form = 1 << MAX_PARAMETERS;

/// Says that `form` is zero. Its parameter `pivot` is in no other such equation.
pub struct Linear {
    pub pivot: usize,
    pub form: Form,
}

#[derive(Clone)]
pub struct Parameters {
    pub roles: Roles,
    /// The plain variable behind each parameter. They differ if the user prefers the variable true.
    pub vars: Vec<Var>,
    /// By variable. For all but the products and the hidden variables that an XOR computes, this is its value.
    pub forms: Vec<Form>,
    /// The rows that compute a hidden variable, each after those of the variables that it reads.
    hidden: Vec<Row>,
    /// The rows that have products and no hidden variable.
    pub equations: Vec<Row>,
}

impl Parameters {
    /// `None` if there are too many.
    pub fn solve(
        constraints: &Constraints,
        roles: Roles,
        chains: &Chains,
        stop: Stop,
    ) -> Result<Option<Self>, Interrupted> {
        let columns = elimination_order(&roles, &chains.sums);
        let rows = eliminate(&chains.sums, &roles, &columns, stop)?;
        let preferred = |var: Var| match roles.of(var) {
            Role::Fixed(value) => value,
            _ => constraints.phases.get(var) == Value::True,
        };
        let all = (0..roles.roles.len() as u32).map(Var);
        let mut forms = Vec::from_iter(all.map(|var| if preferred(var) { ONE } else { 0 }));

        let mut hidden = Vec::new();
        let mut equations = Vec::new();
        let mut linear = Vec::new();
        let mut is_pivot = vec![false; forms.len()];
        for row in rows {
            match row.vars.first().map(|&pivot| roles.of(pivot)) {
                Some(Role::Hidden) => hidden.push(row),
                Some(Role::Plain) => {
                    is_pivot[row.vars[0].index()] = true;
                    linear.push(row);
                }
                _ => equations.push(row),
            }
        }
        hidden.extend_from_slice(&chains.links);
        let vars = Vec::from_iter(roles.all_with(Role::Plain).filter(|var| !is_pivot[var.index()]));
        if vars.len() > MAX_PARAMETERS {
            return Ok(None);
        }
        for (parameter, var) in vars.iter().enumerate() {
            forms[var.index()] |= 1 << parameter;
        }
        for row in linear {
            let others = row.vars[1..].iter().map(|var| forms[var.index()]);
            let constant = if row.rhs { ONE } else { 0 };
            forms[row.vars[0].index()] = others.fold(constant, |sum, form| sum ^ form);
        }
        Ok(Some(Self { roles, vars, forms, hidden, equations }))
    }

    /// Replaces the pivot of each equation by the rest of it.
    pub fn restrict(&mut self, equations: &[Linear]) {
        let mut kept = (1 << self.vars.len()) - 1;
        for equation in equations {
            kept &= !(1 << equation.pivot);
        }
        self.vars = bits::ones_of_word(kept).map(|parameter| self.vars[parameter]).collect();
        for form in self.forms.iter_mut().filter(|form| **form & !ONE != 0) {
            let mut replaced = *form;
            for equation in equations.iter().filter(|equation| *form >> equation.pivot & 1 == 1) {
                replaced ^= equation.form;
            }
            let renumbered = bits::ones_of_word(kept).enumerate();
            *form = renumbered
                .fold(replaced & ONE, |sum, (new, old)| sum | (replaced >> old & 1) << new);
        }
    }

    /// The values of all variables, when the parameters have those of `point`.
    pub fn assignment(&self, point: u64) -> Vec<bool> {
        let value = |form: &Form| (form & (point | ONE)).count_ones() % 2 == 1;
        let mut values = Vec::from_iter(self.forms.iter().map(value));
        for gate in &self.roles.gates {
            let is_true = gate.inputs.iter().all(|input| input.is_true_in(&values));
            values[gate.output.var().index()] = is_true == gate.output.is_positive();
        }
        for xor in &self.hidden {
            let others = xor.vars[1..].iter().map(|var| values[var.index()]);
            values[xor.vars[0].index()] = others.fold(xor.rhs, |sum, value| sum ^ value);
        }
        values
    }

    /// By variable: whether two models with the same parameters agree on it.
    pub fn determined(&self) -> Vec<bool> {
        let is_computed = |role: &Role| !matches!(role, Role::Unused | Role::Hidden);
        let mut determined = Vec::from_iter(self.roles.roles.iter().map(is_computed));
        for xor in &self.hidden {
            determined[xor.vars[0].index()] =
                xor.vars[1..].iter().all(|var| determined[var.index()]);
        }
        determined
    }
}

/// Products of higher degree come first, so that as many rows as possible are free of them.
fn elimination_order(roles: &Roles, xors: &[Xor]) -> Vec<Var> {
    let mut degrees = vec![1_usize; roles.roles.len()];
    for gate in &roles.gates {
        let factors = gate.inputs.iter().map(|input| degrees[input.var().index()]);
        degrees[gate.output.var().index()] = factors.fold(0, usize::saturating_add);
    }
    let mut products = Vec::from_iter(roles.all_with(Role::Product));
    products.sort_by_key(|var| Reverse(degrees[var.index()]));
    let mut occurs = vec![false; roles.roles.len()];
    for var in xors.iter().flat_map(|xor| &xor.vars) {
        occurs[var.index()] = true;
    }
    let all = roles.all_with(Role::Hidden).chain(products).chain(roles.all_with(Role::Plain));
    all.filter(|var| occurs[var.index()]).collect()
}

/// The nonzero rows of the reduced echelon form, with their variables in the order of `columns`.
fn eliminate(
    xors: &[Xor],
    roles: &Roles,
    columns: &[Var],
    stop: Stop,
) -> Result<Vec<Row>, Interrupted> {
    let rhs = columns.len();
    let mut places = vec![rhs; roles.roles.len()];
    for (place, var) in columns.iter().enumerate() {
        places[var.index()] = place;
    }
    let rows = xors.len();
    let mut matrix = BitMatrix::new(rows, rhs + 1);
    for (row, xor) in xors.iter().enumerate() {
        for var in xor.vars.iter().filter(|&&var| roles.of(var) != Role::Fixed(false)) {
            matrix.flip(row, places[var.index()]);
        }
        if xor.rhs {
            matrix.flip(row, rhs);
        }
    }
    matrix.reduce(rhs, Kernel::active(), stop)?;
    let read_row = |row: usize| Row {
        vars: bits::ones(matrix.row(row)).filter_map(|place| columns.get(place)).copied().collect(),
        rhs: bits::get(matrix.row(row), rhs),
    };
    Ok((0..rows).map(read_row).filter(|xor| xor.rhs || !xor.vars.is_empty()).collect())
}
