//! Sorts the variables of a query by how they get their values, in time linear in its size.

use crate::detect::Gate;
use crate::engine::Constraints;
use crate::types::{Lit, Var};

/// The most plain variables that the XORs may leave free. With a constant, they fit in a word.
pub const MAX_PARAMETERS: usize = 63;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Unused,
    /// It occurs only in XORs.
    Hidden,
    /// A gate computes it.
    Product,
    /// It occurs in a clause or a bound, and no gate computes it.
    Plain,
    /// A plain variable with a value from a unit clause or an assumption.
    Fixed(bool),
}

#[derive(Clone)]
pub struct Roles {
    /// By variable.
    pub roles: Vec<Role>,
    /// The gate of each product, after the gates of its inputs.
    pub gates: Vec<Gate>,
}

impl Roles {
    /// `None` if the XORs are sure to leave too many of the plain variables free.
    pub fn find(constraints: &Constraints, assumptions: &[Lit], gates: &[Gate]) -> Option<Self> {
        let mut roles = vec![Role::Unused; constraints.vars.len()];
        for var in constraints.active_xors().flat_map(|(_, input)| &input.xor.vars) {
            roles[var.index()] = Role::Hidden;
        }
        let gates = in_order(gates, roles.len());
        let in_clauses = constraints.unabsorbed_clauses().flat_map(|(_, clause)| clause);
        let in_bounds = constraints.bounds.iter().flat_map(|input| &input.bound.terms);
        let in_gates = gates.iter().flat_map(|gate| &gate.inputs);
        for lit in in_clauses.chain(in_bounds.map(|(lit, _)| lit)).chain(in_gates) {
            roles[lit.var().index()] = Role::Plain;
        }
        let units = constraints.clauses.iter().filter(|clause| clause.len() == 1).flatten();
        for lit in units.chain(assumptions) {
            roles[lit.var().index()] = Role::Fixed(lit.is_positive());
        }
        for gate in gates.iter().rev() {
            let output = gate.output.var().index();
            if roles[output] == Role::Fixed(gate.output.is_positive()) {
                for input in &gate.inputs {
                    roles[input.var().index()] = Role::Fixed(input.is_positive());
                }
            }
            roles[output] = Role::Product;
        }
        let plain = roles.iter().filter(|&&role| role == Role::Plain).count();
        let is_viable = plain <= MAX_PARAMETERS + most_linear_equations(constraints, &roles);
        is_viable.then(|| Self { roles, gates: gates.into_iter().cloned().collect() })
    }

    pub fn of(&self, var: Var) -> Role {
        self.roles[var.index()]
    }

    pub fn all_with(&self, role: Role) -> impl Iterator<Item = Var> {
        (0..self.roles.len() as u32).map(Var).filter(move |&var| self.of(var) == role)
    }
}

/// An XOR with a product or hidden variable of its own is in no sum that has only plain variables.
fn most_linear_equations(constraints: &Constraints, roles: &[Role]) -> usize {
    let mut occurrences = vec![0_u8; roles.len()];
    for var in constraints.active_xors().flat_map(|(_, input)| &input.xor.vars) {
        occurrences[var.index()] = occurrences[var.index()].saturating_add(1);
    }
    let is_own = |var: &Var| {
        occurrences[var.index()] == 1 && matches!(roles[var.index()], Role::Hidden | Role::Product)
    };
    constraints.active_xors().filter(|(_, input)| !input.xor.vars.iter().any(is_own)).count()
}

/// One gate for each output, after the gates of its inputs. Those that depend on a cycle are left out.
fn in_order(gates: &[Gate], variables: usize) -> Vec<&Gate> {
    #[derive(Clone, Copy)]
    enum State<'a> {
        Ready,
        Waiting(&'a Gate),
        /// It is on the current path, or depends on a cycle.
        Blocked,
    }

    let mut states = vec![State::Ready; variables];
    for gate in gates {
        states[gate.output.var().index()] = State::Waiting(gate);
    }
    let mut ordered = Vec::new();
    // Each gate on the path, with the number of its inputs that are ready.
    let mut path: Vec<(&Gate, usize)> = Vec::new();
    for root in gates.iter().map(|gate| gate.output) {
        let mut next = Some(root);
        while let Some(lit) = next {
            match states[lit.var().index()] {
                State::Blocked => path.clear(),
                State::Waiting(gate) => {
                    states[lit.var().index()] = State::Blocked;
                    path.push((gate, 0));
                }
                State::Ready => {
                    if let Some((_, ready)) = path.last_mut() {
                        *ready += 1;
                    }
                }
            }
            if let Some((gate, _)) = path.pop_if(|(gate, ready)| *ready == gate.inputs.len()) {
                states[gate.output.var().index()] = State::Ready;
                ordered.push(gate);
            }
            next = path.last().map(|&(gate, ready)| gate.inputs[ready]);
        }
    }
    ordered
}
