//! A copy of the formula in which each term of an XOR is a helper variable.
//!
//! The clauses of `a ^ b ^ (c | d)` give way to the XOR `a ^ b ^ t`, and to those of `t = c | d`. In the
//! proof, `t` is defined by these, and the clauses of the XOR follow by cases.

use std::ops::Range;

use super::cases::Cases;
use crate::detect::TermXors;
use crate::engine::{Constraints, InputXor};
use crate::proof::{ConstraintId, HelperNames, ParityId, Proof};
use crate::search::cdcl::Rewriting;
use crate::search::query::Query;
use crate::types::{Result, Var, Xor};

/// An XOR of the copy that stands for clauses of the original.
struct Group {
    /// Its place in the copy, the places of its terms, and those of its clauses in the original.
    xor: usize,
    terms: Vec<usize>,
    clauses: Vec<u32>,
    /// The ids of [`Xor::clauses`].
    encoding: Vec<ConstraintId>,
}

pub struct Named {
    /// It has no absorbed clauses and no dormant XORs. The user's variables keep their places.
    constraints: Constraints,
    /// For each term, the places of its clauses in the copy. They come after all others.
    definitions: Vec<Range<usize>>,
    groups: Vec<Group>,
    /// Set once the helpers are defined in the proof.
    names: Option<HelperNames>,
    proved_groups: usize,
}

impl Named {
    pub fn new(original: &Constraints, found: TermXors) -> Self {
        let mut is_replaced = vec![false; original.clauses.len()];
        for &clause in found.xors.iter().flat_map(|xor| &xor.clauses) {
            is_replaced[clause as usize] = true;
        }
        let mut constraints = original.without_redundancy_or(|clause| is_replaced[clause]);
        let mut helpers: Vec<Var> = Vec::new();
        let mut definitions = Vec::new();
        for term in &found.terms {
            let helper = constraints.vars.add_helper();
            let first = constraints.clauses.len();
            for clause in term.definition(helper) {
                constraints.push_clause(&clause, ConstraintId::NONE);
            }
            helpers.push(helper);
            definitions.push(first..constraints.clauses.len());
        }
        let mut groups = Vec::new();
        for mut xor in found.xors {
            xor.vars.extend(xor.terms.iter().map(|&term| helpers[term]));
            groups.push(Group {
                xor: constraints.xors.len(),
                terms: xor.terms,
                clauses: xor.clauses,
                encoding: Vec::new(),
            });
            constraints.push_native(Xor::cancelling(xor.vars, xor.rhs), ParityId::NONE);
        }
        Self { constraints, definitions, groups, names: None, proved_groups: 0 }
    }

    fn define_helpers(&mut self, proof: &mut Proof) {
        let Constraints { clauses, clause_ids, .. } = &mut self.constraints;
        let first_definition = self.definitions[0].start;
        for (place, id) in clause_ids.iter_mut().enumerate() {
            let clause = clauses.get(place);
            if place >= first_definition {
                *id = proof.define(clause);
            } else if *id == ConstraintId::NONE {
                // A host that owns the proof does not tell the ids of its clauses.
                *id = proof.derive(clause, &[]).for_host();
            }
        }
    }

    fn prove(&mut self, group: usize, original: &Constraints, proof: &mut Proof) {
        let group = &mut self.groups[group];
        let mut cases = Cases::default();
        for place in group.terms.iter().flat_map(|&term| self.definitions[term].clone()) {
            cases.add_premise(
                self.constraints.clauses.get(place),
                self.constraints.clause_id(place),
            );
        }
        let mut restated = Vec::new();
        for &place in &group.clauses {
            let clause = original.clauses.get(place as usize);
            let mut id = original.clause_id(place as usize);
            if id == ConstraintId::NONE {
                id = proof.derive(clause, &[]);
                restated.push(id);
            }
            cases.add_premise(clause, id);
        }
        let InputXor { xor, parity, .. } = &mut self.constraints.xors[group.xor];
        for clause in xor.clauses() {
            group.encoding.push(cases.derive(&clause, proof));
        }
        *parity = proof.parity_of_clauses(xor, &group.encoding);
        for id in restated {
            proof.delete(id);
        }
    }
}

impl Rewriting for Named {
    fn constraints(&self) -> &Constraints {
        &self.constraints
    }

    /// The XORs are proved before the first search, which may delete the definitions.
    fn prepare(&mut self, query: &mut Query) -> Result<()> {
        if let Some(names) = self.names {
            query.proof.use_helpers(names);
        } else if let Some(names) = query.proof.reserve_helpers(self.definitions.len()) {
            self.names = Some(names);
            query.proof.use_helpers(names);
            self.define_helpers(query.proof);
        }
        // It polls without a proof too, so that a proof does not change where a search stops.
        while self.proved_groups < self.groups.len() {
            query.poll()?;
            if query.proof.is_on() {
                self.prove(self.proved_groups, query.constraints, query.proof);
            }
            self.proved_groups += 1;
        }
        Ok(())
    }

    fn retire(self, proof: &mut Proof) {
        for group in self.groups.into_iter().filter(|group| !group.encoding.is_empty()) {
            proof.release(self.constraints.xors[group.xor].parity);
            for id in group.encoding {
                proof.delete(id);
            }
        }
    }
}
