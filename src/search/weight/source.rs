//! Chooses the weight bound to search under, and puts it in the proof when it is first needed.

use fastrand::Rng;
use rustc_hash::FxHashMap;

use super::judge::Judge;
use crate::detect::{Counters, Origin, Propagation, guess_bound};
use crate::engine::Constraints;
use crate::proof::{ConstraintId, Proof};
use crate::types::{Interrupted, Lit, Stop, Value};

pub enum Source {
    /// Its place among the input's bounds.
    Native(usize),
    /// One of the facts of a counter.
    Counter(Box<Counters>, usize),
    /// It has no proof, so it serves only to find models.
    Guess,
}

/// At most `limit` of `lits` are true, as long as `condition` is.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Claim {
    pub lits: Vec<Lit>,
    pub limit: usize,
    pub condition: Option<Lit>,
}

/// About how many bits a bound tells of its literals; 0 if it lets half of them be true.
fn information(size: usize, limit: usize) -> f64 {
    if 2 * limit >= size {
        return 0.0;
    }
    // A parabola is near enough to the entropy, and gives the same digits on every machine.
    (size - 2 * limit).pow(2) as f64 / size as f64
}

/// The bound that tells most about the variables that `is_in_xor`. `formula` has the assumptions
/// assigned, and its first `root` literals propagated.
pub fn choose(
    constraints: &Constraints,
    formula: &mut Propagation,
    root: usize,
    is_in_xor: &[bool],
    rng: &mut Rng,
    work: &mut u64,
    stop: Stop,
) -> Result<Option<(Claim, Source)>, Interrupted> {
    let score = |claim: &Claim| {
        let in_xors = claim.lits.iter().filter(|lit| is_in_xor[lit.var().index()]).count();
        information(in_xors, claim.limit)
    };
    let native = constraints.bounds.iter().enumerate().filter_map(|(index, input)| {
        let lits = input.bound.terms.iter().map(|&(lit, _)| lit).collect();
        let limit = input.bound.limit.try_into().ok()?;
        Some((Claim { lits, limit, condition: None }, Source::Native(index)))
    });
    let recovered = recover(formula, is_in_xor, stop)?;
    let known = recovered.into_iter().chain(native).filter(|(claim, _)| score(claim) > 0.0);
    let best = known.max_by(|a, b| score(&a.0).total_cmp(&score(&b.0)));
    // A bound on few of the variables may be no more than a corner of some other encoding.
    let xor_variables = is_in_xor.iter().filter(|&&is| is).count();
    if best.as_ref().is_some_and(|(claim, _)| 8 * claim.lits.len() >= xor_variables) {
        return Ok(best);
    }
    let assumptions = formula.trail[root..].to_vec();
    let mut judge = None;
    let search = &mut |lits: &[Lit]| match judge.get_or_insert_with(|| Judge::new(constraints)) {
        Ok(judge) => stop() || judge.allows(&[&assumptions, lits].concat()),
        Err(_) => true,
    };
    let guess =
        if formula.assume([]) { guess_bound(formula, is_in_xor, rng, search) } else { None };
    *work += judge.and_then(Result::ok).as_ref().map_or(0, Judge::work);
    formula.undo(root);
    assumptions.into_iter().for_each(|lit| _ = formula.assign(lit));
    let guess = guess.map(|(lits, limit)| (Claim { lits, limit, condition: None }, Source::Guess));
    // A guess cannot refute, so it must tell much more.
    let least_score = best.as_ref().map_or(0.0, |(claim, _)| 2.0 * score(claim));
    Ok(guess.filter(|(claim, _)| score(claim) > least_score).or(best))
}

fn recover(
    formula: &Propagation,
    is_in_xor: &[bool],
    stop: Stop,
) -> Result<Option<(Claim, Source)>, Interrupted> {
    let counters = Counters::find(formula, is_in_xor, stop)?;
    let score = |index: usize| {
        let fact = &counters.facts[index];
        let is_excluded = fact.output.is_none_or(|output| formula.value(output) == Value::False);
        if is_excluded { information(counters.size(fact), fact.count as usize - 1) } else { 0.0 }
    };
    let best = (0..counters.facts.len()).max_by(|&a, &b| score(a).total_cmp(&score(b)));
    let Some(index) =
        best.filter(|&index| score(index) > 0.0 && counters.size(&counters.facts[index]) > 1)
    else {
        return Ok(None);
    };
    let fact = &counters.facts[index];
    let (limit, condition) = (fact.count as usize - 1, fact.output.map(|output| !output));
    let claim = counters.distinct_inputs(fact).map(|lits| Claim { lits, limit, condition });
    Ok(claim.map(|claim| (claim, Source::Counter(Box::new(counters), index))))
}

/// The claims that are in the proof. They stay there, for later queries.
#[derive(Default)]
pub struct Derived(FxHashMap<Claim, ConstraintId>);

impl Derived {
    /// The id of `claim`, in which each literal has the coefficient 1.
    pub fn id(
        &mut self,
        claim: &Claim,
        source: &Source,
        constraints: &Constraints,
        proof: &mut Proof,
    ) -> ConstraintId {
        if proof.veripb().is_none() {
            return ConstraintId::NONE;
        }
        *self.0.entry(claim.clone()).or_insert_with(|| match source {
            Source::Native(index) => {
                let input = &constraints.bounds[*index];
                let repeats = input.bound.terms.iter().filter(|term| term.1 > 1);
                let repeats: Vec<_> = repeats.map(|&(lit, weight)| (lit, weight - 1)).collect();
                proof.veripb().expect("checked above").add_up([(input.id, 1)], &repeats)
            }
            Source::Counter(counters, goal) => derive_fact(counters, *goal, constraints, proof),
            Source::Guess => unreachable!("nothing is refuted under a guess"),
        })
    }
}

fn derive_fact(
    counters: &Counters,
    goal: usize,
    constraints: &Constraints,
    proof: &mut Proof,
) -> ConstraintId {
    // A fact rests only on earlier ones.
    let mut is_needed = vec![false; goal + 1];
    is_needed[goal] = true;
    for index in (0..=goal).rev() {
        if let (true, Origin::Sum { links, .. }) = (is_needed[index], &counters.facts[index].origin)
        {
            links.iter().flatten().flatten().for_each(|&fact| is_needed[fact as usize] = true);
        }
    }
    let mut ids: Vec<Option<ConstraintId>> = Vec::new();
    for (fact, is_needed) in counters.facts.iter().zip(is_needed) {
        let clause_id = |&clause: &u32| constraints.clause_id(clause as usize);
        ids.push(match &fact.origin {
            Origin::Copy(clause) => Some(clause_id(clause)),
            Origin::Sum { links, clauses } if is_needed => proof.veripb().map(|writer| {
                let links = links.iter().map(|link| link.map(|fact| ids[fact? as usize]));
                let (inputs, count) = (counters.inputs(fact), fact.count as usize);
                writer.derive_count(
                    &inputs,
                    count,
                    fact.output,
                    links,
                    clauses.iter().map(clause_id),
                )
            }),
            Origin::Input | Origin::Sum { .. } => None,
        });
    }
    let id = ids.pop().flatten().expect("the goal is a sum");
    ids.into_iter().flatten().for_each(|step| proof.delete(step));
    id
}
