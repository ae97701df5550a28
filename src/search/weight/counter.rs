//! Derives the bound of a recovered counter from its clauses.

use crate::detect::{Counters, Origin};
use crate::engine::Constraints;
use crate::proof::{ConstraintId, Proof, Register};
use crate::types::Var;

type Link = [Option<u32>; 2];

/// Derives fact number `goal`, and deletes the steps that lead to it.
pub fn derive_fact(
    counters: &Counters,
    goal: usize,
    constraints: &Constraints,
    proof: &mut Proof,
) -> ConstraintId {
    let is_needed = needed_facts(counters, goal);
    let is_plain = has_distinct_variables(counters, goal, &is_needed);
    let mut steps = Steps { counters, constraints, ids: Vec::new() };
    let writer = proof.veripb().expect("only VeriPB proofs have a tree");
    for (index, (fact, is_needed)) in counters.facts.iter().zip(is_needed).enumerate() {
        let id = match &fact.origin {
            Origin::Copy(clause) => Some(steps.clause_id(*clause)),
            Origin::Sum { links, clauses } if is_needed => {
                let count = fact.count as usize;
                Some(match steps.registers(index, links, clauses).filter(|_| is_plain) {
                    Some((with, without)) => {
                        writer.extend_count((counters.size(fact) + 1 - count) as u64, with, without)
                    }
                    None => {
                        let links = links.iter().map(|link| link.map(|fact| steps.id(fact)));
                        let clauses = clauses.iter().map(|&clause| steps.clause_id(clause));
                        let inputs = counters.inputs(fact);
                        writer.derive_count(&inputs, count, fact.output, links, clauses)
                    }
                })
            }
            Origin::Input | Origin::Sum { .. } => None,
        };
        steps.ids.push(id);
    }
    let id = steps.ids.pop().flatten().expect("the goal is a sum");
    for step in steps.ids.into_iter().flatten() {
        proof.delete(step);
    }
    id
}

fn needed_facts(counters: &Counters, goal: usize) -> Vec<bool> {
    // A fact rests only on earlier ones.
    let mut is_needed = vec![false; goal + 1];
    is_needed[goal] = true;
    for index in (0..=goal).rev() {
        if is_needed[index]
            && let Origin::Sum { links, .. } = &counters.facts[index].origin
        {
            for &fact in links.iter().flatten().flatten() {
                is_needed[fact as usize] = true;
            }
        }
    }
    is_needed
}

/// Whether no variable has two meanings on the way to `goal`. Its terms could cancel in a sum of facts.
fn has_distinct_variables(counters: &Counters, goal: usize, is_needed: &[bool]) -> bool {
    let needed = counters.facts.iter().zip(is_needed).filter(|(_, is_needed)| **is_needed);
    let derived = needed.filter(|(fact, _)| !matches!(fact.origin, Origin::Input));
    let lits =
        derived.filter_map(|(fact, _)| fact.output).chain(counters.inputs(&counters.facts[goal]));
    let mut vars: Vec<Var> = lits.map(|lit| lit.var()).collect();
    vars.sort_unstable();
    vars.windows(2).all(|pair| pair[0] != pair[1])
}

struct Steps<'a> {
    counters: &'a Counters,
    constraints: &'a Constraints,
    /// The facts so far. One that only names an input needs no constraint.
    ids: Vec<Option<ConstraintId>>,
}

impl Steps<'_> {
    fn id(&self, fact: Option<u32>) -> Option<ConstraintId> {
        self.ids[fact? as usize]
    }

    fn clause_id(&self, clause: u32) -> ConstraintId {
        self.constraints.clause_id(clause as usize)
    }

    /// If the fact with this `index` adds one input to earlier ones, as in a sequential counter: how its
    /// count is reached with that input, and how without it.
    fn registers(
        &self,
        index: usize,
        links: &[Link],
        clauses: &[u32],
    ) -> Option<(Register, Option<Register>)> {
        let facts = &self.counters.facts;
        let fact = &facts[index];
        let size = self.counters.size(fact);
        let premises = || links.iter().flatten().flatten().map(|&at| (at, &facts[at as usize]));
        let mut inputs = premises().filter(|(_, premise)| matches!(premise.origin, Origin::Input));
        let newest = inputs.next()?.1.output?;
        if size <= 2 || inputs.next().is_some() {
            return None;
        }
        let earlier = |count: u32| {
            let is_wanted = |premise| self.counters.size(premise) == size - 1;
            premises().find(|&(_, premise)| premise.count == count && is_wanted(premise))
        };
        let register = |count: u32, needs_newest: bool| {
            let premise = if count == 0 { None } else { Some(earlier(count)?) };
            let read = premise.map(|(_, premise)| premise.output);
            let fact_id = self.id(premise.map(|(at, _)| at));
            if read == Some(None) {
                let is_ceiling = !needs_newest && fact.output.is_none();
                return is_ceiling.then_some(Register { fact: fact_id, clause: None });
            }
            let denied = read.flatten().into_iter().chain(needs_newest.then_some(newest));
            let wanted = denied.map(|lit| !lit).chain(fact.output);
            let is_wanted = |&&clause: &&u32| {
                let lits = self.constraints.clauses.get(clause as usize);
                lits.len() == wanted.clone().count()
                    && wanted.clone().all(|lit| lits.contains(&lit))
            };
            let clause = clauses.iter().find(is_wanted)?;
            Some(Register { fact: fact_id, clause: Some(self.clause_id(*clause)) })
        };
        let with = register(fact.count - 1, true)?;
        if fact.count as usize == size {
            return Some((with, None));
        }
        Some((with, Some(register(fact.count, false)?)))
    }
}
