//! Writes a refutation from the [`Tape`] of the search that found it.
//!
//! A backward pass finds the clauses that the refutation needs, and the last use of each. Only those are
//! written. The tape does not say why a lemma of another search holds, so the prover searches for that.

use super::incremental::Solver;
use crate::engine::Constraints;
use crate::proof::{ConstraintId, ParityId};
use crate::schedule::Schedule;
use crate::search::{Origin, Outcome, Tape};
use crate::types::{Error, ErrorKind, Lit, Result, Search, poll_rarely};

/// The lemmas may take this part of the conflicts of the first search, and a few more. Beyond that, they
/// have drawn so much on CaDiCaL's clauses that a second search is likely to be cheaper.
const LEMMA_PART: u64 = 2;
const SPARE_CONFLICTS: u64 = 1000;

const UNUSED: u32 = u32::MAX;

/// The part of a tape that a refutation rests on.
pub struct Excerpt<'a> {
    tape: &'a Tape,
    /// The number of the clause that refutes the query.
    goal: u32,
    /// The places of the steps that are needed, from the last to the first.
    places: Vec<u32>,
    /// By clause number: the place of the last step that needs it, or `UNUSED`.
    last_uses: Vec<u32>,
}

/// A table with `value` for each clause number.
fn table<T: Clone>(tape: &Tape, value: T) -> Result<Vec<T>> {
    let len = tape.largest_number() as usize + 1;
    let mut table = Vec::new();
    table.try_reserve_exact(len)?;
    table.resize(len, value);
    Ok(table)
}

impl<'a> Excerpt<'a> {
    pub fn new(tape: &'a Tape, goal: u32, prover: &mut Solver) -> Result<Self> {
        let mut places = Vec::new();
        let mut last_uses = table(tape, UNUSED)?;
        last_uses[goal as usize] = tape.len() as u32;
        for place in (0..tape.len()).rev() {
            poll_rarely(place, &mut || prover.callbacks.is_terminated())?;
            let step = tape.step(place);
            if last_uses[step.number as usize] == UNUSED {
                continue;
            }
            places.try_reserve(1)?;
            places.push(place as u32);
            for &premise in step.premises {
                let last_use = &mut last_uses[premise as usize];
                if *last_use == UNUSED {
                    *last_use = place as u32;
                }
            }
        }
        Ok(Self { tape, goal, places, last_uses })
    }

    fn places(&self) -> impl Iterator<Item = usize> {
        self.places.iter().rev().map(|&place| place as usize)
    }

    /// Derives the goal in the proof of `prover`, which has a copy of the input in `original`. Returns
    /// `None` if the prover must refute the query itself. `conflicts` are those of the first search.
    pub fn write(
        &self,
        original: &Constraints,
        prover: &mut Solver,
        conflicts: u64,
    ) -> Result<Option<ConstraintId>> {
        let mut ids = table(self.tape, ConstraintId::NONE)?;
        prover.formula.open()?;
        let has_lemmas = self.prove_lemmas(prover, conflicts, &mut ids)?;
        // A query that follows is to be taken for the first.
        prover.schedule = None;
        prover.queries = 0;
        if !has_lemmas {
            return Ok(None);
        }
        self.write_steps(original, prover, &mut ids)?;
        Ok(Some(ids[self.goal as usize]))
    }

    /// Returns whether all that are needed have got their `ids`.
    fn prove_lemmas(
        &self,
        prover: &mut Solver,
        conflicts: u64,
        ids: &mut [ConstraintId],
    ) -> Result<bool> {
        let options = &prover.formula.options;
        let spare_conflicts = options.pick(SPARE_CONFLICTS, 0);
        prover.callbacks.start_query(conflicts / LEMMA_PART + spare_conflicts);
        // The built-in search has learned them, and finds them again with less work than CaDiCaL does.
        prover.schedule = Some(Schedule::new(&options.confined_to(Search::Builtin, true)));
        for step in self.places().map(|place| self.tape.step(place)) {
            if step.origin == Origin::Lemma {
                let Some(id) = prover.prove_lemma(step.clause)? else { return Ok(false) };
                ids[step.number as usize] = id;
            }
        }
        Ok(true)
    }

    fn write_steps(
        &self,
        original: &Constraints,
        prover: &mut Solver,
        ids: &mut [ConstraintId],
    ) -> Result<()> {
        let constraints = &prover.formula.constraints;
        let proof = &mut prover.formula.proof;
        let parities = parities_of_copy(original, constraints);
        // Input clauses stay, and so do units, since DRAT checkers ignore their deletion.
        let mut is_lasting = table(self.tape, false)?;
        let mut hints = Vec::new();
        for (count, place) in self.places().enumerate() {
            poll_rarely(count, &mut || prover.callbacks.is_terminated())?;
            proof.status()?;
            let step = self.tape.step(place);
            hints.clear();
            hints.extend(step.premises.iter().map(|&premise| ids[premise as usize]));
            if hints.contains(&ConstraintId::NONE) {
                return Err(Error::internal("a premise is not on the tape"));
            }
            let number = step.number as usize;
            is_lasting[number] = step.clause.len() <= 1;
            ids[number] = match step.origin {
                Origin::Input(clause) => constraints.clause_id(clause as usize),
                Origin::Xor(xor) => proof.parity_clause(&[parities[xor as usize]], step.clause),
                Origin::Lemma => ids[number],
                Origin::Derived => proof.derive(step.clause, &hints),
            };
            for premise in step.premises.iter().map(|&premise| premise as usize) {
                if self.last_uses[premise] as usize == place && !is_lasting[premise] {
                    proof.delete(std::mem::take(&mut ids[premise]));
                }
            }
        }
        Ok(())
    }
}

/// For each native XOR of `original`, by its place: its parity in `copy`. The places differ, because
/// recovered XORs stand among them.
fn parities_of_copy(original: &Constraints, copy: &Constraints) -> Vec<ParityId> {
    let mut parities = vec![ParityId::NONE; original.xors.len()];
    let natives = original.xors.iter().zip(&mut parities);
    let natives = natives.filter(|(input, _)| input.native_line.is_some());
    for ((_, parity), copied) in natives.zip(&copy.xors) {
        *parity = copied.parity;
    }
    parities
}

impl Solver {
    /// Derives `lemma` or a part of it. Returns `None` at the conflict limit, or if the formula is refuted.
    fn prove_lemma(&mut self, lemma: &[Lit]) -> Result<Option<ConstraintId>> {
        let opposites: Vec<Lit> = lemma.iter().map(|&lit| !lit).collect();
        self.queries += 1;
        match self.search(&opposites) {
            Ok(Outcome::Unsat { failed, .. }) if failed.is_empty() => {
                self.is_refuted = true;
                Ok(None)
            }
            Ok(Outcome::Unsat { mut failed, hints, spent }) => {
                failed.sort_unstable();
                failed.dedup();
                Ok(Some(self.formula.proof.derive_failure(&failed, &hints, &spent, None)))
            }
            Ok(Outcome::Sat(_)) => Err(Error::internal("a lemma does not hold")),
            Err(error) if error.kind() == ErrorKind::Interrupted => {
                self.status()?;
                if self.callbacks.conflicts_left() == 0 { Ok(None) } else { Err(error) }
            }
            Err(error) => Err(error),
        }
    }
}
