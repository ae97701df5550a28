//! Joins again the pieces into which an encoder has cut a long XOR, which makes the matrix far smaller.
//!
//! A *link* is a hidden variable that occurs in just two XORs. Those that links connect are added up. All but
//! the first of them then only compute the link by which they were reached.

use super::roles::{Role, Roles};
use crate::engine::Constraints;
use crate::types::{Var, Xor};

/// An XOR that is solved for its first variable.
#[derive(Clone)]
pub struct Row {
    pub vars: Vec<Var>,
    pub rhs: bool,
}

pub struct Chains {
    pub sums: Vec<Xor>,
    /// Each after the rows of the links that it reads.
    pub links: Vec<Row>,
}

impl Chains {
    pub fn join(constraints: &Constraints, roles: &Roles) -> Self {
        let xors = Vec::from_iter(constraints.active_xors().map(|(_, input)| &input.xor));
        // By variable: how many XORs have it, and the exclusive or of their places.
        let mut holders = vec![(0, 0); roles.roles.len()];
        for (place, xor) in xors.iter().enumerate() {
            for var in &xor.vars {
                holders[var.index()].0 += 1;
                holders[var.index()].1 ^= place;
            }
        }
        let is_link = |var: &&Var| holders[var.index()].0 == 2 && roles.of(**var) == Role::Hidden;

        let mut chains = Self { sums: Vec::new(), links: Vec::new() };
        let mut is_reached = vec![false; xors.len()];
        for first in 0..xors.len() {
            if std::mem::replace(&mut is_reached[first], true) {
                continue;
            }
            let mut pieces = vec![first];
            let mut visited = 0;
            while let Some(&piece) = pieces.get(visited) {
                visited += 1;
                for &link in xors[piece].vars.iter().filter(is_link) {
                    let other = holders[link.index()].1 ^ piece;
                    if !std::mem::replace(&mut is_reached[other], true) {
                        pieces.push(other);
                        chains.links.push(solved_for(link, xors[other]));
                    }
                }
            }
            chains.sums.push(Xor::sum(pieces.iter().map(|&piece| xors[piece])));
        }
        chains.links.reverse();
        chains
    }
}

fn solved_for(pivot: Var, xor: &Xor) -> Row {
    let others = xor.vars.iter().copied().filter(|&var| var != pivot);
    Row { vars: [pivot].into_iter().chain(others).collect(), rhs: xor.rhs }
}
