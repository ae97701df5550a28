//! Chooses the weight bound to search under, and puts it in the proof when it is first needed.

use fastrand::Rng;
use rustc_hash::FxHashMap;

use super::counter::derive_fact;
use super::judge::Judge;
use crate::detect::{Counters, Propagation, guess_bound};
use crate::engine::Constraints;
use crate::proof::{ConstraintId, Proof};
use crate::types::{Interrupted, Lit, Stop, Term, Value};

pub enum Source {
    /// The bound was stated as such. This is its place among the input's bounds.
    Native(usize),
    /// The bound was recovered from a counter encoding. This is its place among the counter's facts.
    Counter(Box<Counters>, usize),
    /// The bound was guessed from the clauses. It has no proof, so it serves only to find models.
    Guess,
}

/// The true literals of `terms` weigh at most `limit`, as long as `condition` is true.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Claim {
    pub terms: Vec<Term>,
    pub limit: u64,
    pub condition: Option<Lit>,
}

impl Claim {
    fn counting(lits: Vec<Lit>, limit: usize, condition: Option<Lit>) -> Self {
        let terms = lits.into_iter().map(|lit| (lit, 1)).collect();
        Self { terms, limit: limit as u64, condition }
    }

    /// The weight of the literals that are true already.
    pub fn true_weight(&self, formula: &Propagation) -> u64 {
        let true_terms = self.terms.iter().filter(|&&(lit, _)| formula.value(lit) == Value::True);
        true_terms.map(|&(_, weight)| weight).sum()
    }

    /// What it tells of the literals that `counts`, if they may weigh `room`.
    fn information(&self, room: u64, counts: impl Fn(Lit) -> bool) -> f64 {
        let counted = || self.terms.iter().filter(|&&(lit, _)| counts(lit));
        let size = counted().count();
        let total: u64 = counted().map(|&(_, weight)| weight).sum();
        let typical_count = u128::from(room) * size as u128 / u128::from(total.max(1));
        information(size, typical_count.min(size as u128) as usize)
    }

    /// The same, of those of them that are not assigned.
    fn information_left(&self, formula: &Propagation, counts: impl Fn(Lit) -> bool) -> f64 {
        let room = self.limit.saturating_sub(self.true_weight(formula));
        self.information(room, |lit| !formula.is_assigned(lit.var()) && counts(lit))
    }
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
    let counts = |lit: Lit| is_in_xor[lit.var().index()];
    // Assumptions may tighten a bound, but do not make it less telling. So all cubes of a query get the same one.
    let score = |claim: &Claim, formula: &Propagation| {
        claim.information(claim.limit, counts).max(claim.information_left(formula, counts))
    };
    let native = constraints.bounds.iter().enumerate().filter_map(|(index, input)| {
        let limit = input.bound.limit.try_into().ok()?;
        let claim = Claim { terms: input.bound.terms.clone(), limit, condition: None };
        Some((claim, Source::Native(index)))
    });
    let recovered = recover(formula, is_in_xor, stop)?;
    let scored = recovered.into_iter().chain(native).map(|known| (score(&known.0, formula), known));
    let best = scored.filter(|(score, _)| *score > 0.0).max_by(|a, b| a.0.total_cmp(&b.0));
    let (best_score, best) = best.unzip();
    // A bound on few of the variables may be just one part of a larger encoding that was not recognised.
    // In that case a guess may find the whole bound.
    let xor_variables = is_in_xor.iter().filter(|&&is| is).count();
    if best.as_ref().is_some_and(|(claim, _)| 8 * claim.terms.len() >= xor_variables) {
        return Ok(best);
    }
    let guess = guess(constraints, formula, root, is_in_xor, rng, work, stop);
    // Nothing can be refuted under a guess, so it must tell much more than a known bound to replace it.
    let least_score = 2.0 * best_score.unwrap_or(0.0);
    match guess {
        Some(claim) if score(&claim, formula) > least_score => Ok(Some((claim, Source::Guess))),
        _ => Ok(best),
    }
}

/// Guesses a bound by trying out which values the clauses allow. It leaves `formula` as it found it.
fn guess(
    constraints: &Constraints,
    formula: &mut Propagation,
    root: usize,
    is_in_xor: &[bool],
    rng: &mut Rng,
    work: &mut u64,
    stop: Stop,
) -> Option<Claim> {
    let assumptions = formula.trail[root..].to_vec();
    // The judge copies the clauses, so it is made only if propagation leaves a question open.
    let mut judge = None;
    let search = &mut |lits: &[Lit]| match judge.get_or_insert_with(|| Judge::new(constraints)) {
        Ok(judge) => stop() || judge.allows(&[&assumptions, lits].concat()),
        Err(_) => true,
    };
    let is_consistent = formula.assume([]);
    let guess = if is_consistent { guess_bound(formula, is_in_xor, rng, search) } else { None };
    if let Some(Ok(judge)) = judge {
        *work += judge.work();
    }
    formula.undo(root);
    for lit in assumptions {
        formula.assign(lit);
    }
    guess.map(|(lits, limit)| Claim::counting(lits, limit, None))
}

/// The most telling bound that a counter encoding among the clauses enforces.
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
    let size = |index: usize| counters.size(&counters.facts[index]);
    let useful: Vec<usize> =
        (0..counters.facts.len()).filter(|&index| score(index) > 0.0 && size(index) > 1).collect();
    let by_score = |a: &usize, b: &usize| score(*a).total_cmp(&score(*b));
    let by_size = |a: &usize, b: &usize| size(*a).cmp(&size(*b)).then_with(|| by_score(a, b));
    // An assumption on an input tightens the bound on a part of the counter, which then scores best. But the
    // whole counter says at least as much once that input is taken off, and is the same bound in every cube,
    // so that the proof derives it only once.
    let best = useful.iter().copied().max_by(by_score);
    let widest = useful.iter().copied().max_by(by_size).filter(|&widest| Some(widest) != best);
    let claims = [best, widest].into_iter().flatten().filter_map(|index| {
        let fact = &counters.facts[index];
        let lits = counters.distinct_inputs(fact)?;
        let condition = fact.output.map(|output| !output);
        Some((Claim::counting(lits, fact.count as usize - 1, condition), index))
    });
    let left = |claim: &Claim| claim.information_left(formula, |_| true);
    let chosen = claims.max_by(|a, b| left(&a.0).total_cmp(&left(&b.0)));
    Ok(chosen.map(|(claim, index)| (claim, Source::Counter(Box::new(counters), index))))
}

/// The recovered claims that are in the proof. They stay there, for later queries.
#[derive(Default)]
pub struct Derived(FxHashMap<Claim, ConstraintId>);

impl Derived {
    /// The id of `claim`.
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
        match source {
            Source::Native(index) => constraints.bounds[*index].id,
            Source::Counter(counters, goal) => {
                let derive = || derive_fact(counters, *goal, constraints, proof);
                *self.0.entry(claim.clone()).or_insert_with(derive)
            }
            Source::Guess => unreachable!("nothing is refuted under a guess"),
        }
    }
}
