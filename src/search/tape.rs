//! The clauses that a search derives, noted in memory in case a proof is wanted afterwards.
//!
//! Noting costs far less than writing a proof: nothing is looked up, printed or deleted. Clauses go by the
//! search's own numbers, and whoever reads the tape works out which of them an answer needs.

use std::collections::VecDeque;

use crate::types::{Lit, can_allocate};

/// The tape grows by this part of its size, so that it reserves little more than it uses.
const GROWTH_PART: usize = 4;
const MIN_GROWTH: usize = 1 << 10;

/// Why a clause holds.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Origin {
    /// It is the input clause in this place. Its literals are not on the tape.
    Input(u32),
    /// It is a clause of the native XOR in this place among all XORs.
    Xor(u32),
    /// Another search has learned it.
    Lemma,
    /// It follows from its premises by unit propagation.
    Derived,
}

/// One clause of the tape.
pub struct Step<'a> {
    pub number: u32,
    pub origin: Origin,
    pub clause: &'a [Lit],
    pub premises: &'a [u32],
}

/// A step as it is stored. Its literals and premises start where those of the step before it end.
struct Entry {
    number: u32,
    origin: Origin,
    literals_end: u32,
    premises_end: u32,
}

#[derive(Default)]
pub struct Tape {
    entries: Vec<Entry>,
    literals: Vec<Lit>,
    premises: Vec<u32>,
    /// The places of the clauses that the search has been given, and has yet to number.
    unnumbered: VecDeque<usize>,
    largest_number: u32,
    spare_bytes: usize,
    /// The number of the empty clause.
    contradiction: Option<u32>,
    /// The last query in which assumptions failed, and the number of the clause against them.
    core: Option<(u64, u32)>,
}

/// The tape has no room for a step, and is of no more use.
pub struct Full;

impl Tape {
    pub fn new(max_bytes: u64) -> Self {
        // Within this size, every place fits into an entry.
        let max_bytes = max_bytes.min(u64::from(u32::MAX) * 4);
        Self { spare_bytes: max_bytes.try_into().unwrap_or(usize::MAX), ..Self::default() }
    }

    /// Notes a clause that the search is about to be given.
    pub fn announce(&mut self, origin: Origin, clause: &[Lit]) -> Result<(), Full> {
        let clause = if matches!(origin, Origin::Input(_)) { &[] } else { clause };
        self.unnumbered.push_back(self.entries.len());
        self.push(0, origin, clause, &[])
    }

    /// The search has taken in the oldest of the announced clauses.
    pub fn note_original(&mut self, number: i64, size: usize) -> Result<(), Full> {
        let place = self.unnumbered.pop_front().expect("each original clause is announced");
        self.entries[place].number = self.admit(number, size)?;
        Ok(())
    }

    /// `failed_query` is set if the clause is that against the failed assumptions of this query.
    pub fn note_derived(
        &mut self,
        number: i64,
        clause: &[Lit],
        premises: &[i64],
        failed_query: Option<u64>,
    ) -> Result<(), Full> {
        let number = self.admit(number, clause.len())?;
        if let Some(query) = failed_query {
            self.core = Some((query, number));
        }
        self.push(number, Origin::Derived, clause, premises)
    }

    fn admit(&mut self, number: i64, size: usize) -> Result<u32, Full> {
        let number = u32::try_from(number).map_err(|_| Full)?;
        self.largest_number = self.largest_number.max(number);
        if size == 0 {
            self.contradiction.get_or_insert(number);
        }
        Ok(number)
    }

    fn push(
        &mut self,
        number: u32,
        origin: Origin,
        clause: &[Lit],
        premises: &[i64],
    ) -> Result<(), Full> {
        reserve(&mut self.entries, 1, &mut self.spare_bytes)?;
        reserve(&mut self.literals, clause.len(), &mut self.spare_bytes)?;
        reserve(&mut self.premises, premises.len(), &mut self.spare_bytes)?;
        self.literals.extend_from_slice(clause);
        // Each premise was admitted before, so its number fits.
        self.premises.extend(premises.iter().map(|&premise| premise as u32));
        let literals_end = self.literals.len() as u32;
        let premises_end = self.premises.len() as u32;
        self.entries.push(Entry { number, origin, literals_end, premises_end });
        Ok(())
    }

    /// The number of the clause that refutes the formula, or else the assumptions of `query`.
    pub fn refutation(&self, query: Option<u64>) -> Option<u32> {
        let core = self.core.filter(|&(failed_query, _)| Some(failed_query) == query);
        self.contradiction.or(core.map(|(_, number)| number))
    }

    pub fn len(&self) -> usize {
        self.entries.len()
    }

    pub fn largest_number(&self) -> u32 {
        self.largest_number
    }

    pub fn step(&self, place: usize) -> Step<'_> {
        let entry = &self.entries[place];
        let before = place.checked_sub(1).map(|before| &self.entries[before]);
        let literals = before.map_or(0, |before| before.literals_end) as usize;
        let premises = before.map_or(0, |before| before.premises_end) as usize;
        Step {
            number: entry.number,
            origin: entry.origin,
            clause: &self.literals[literals..entry.literals_end as usize],
            premises: &self.premises[premises..entry.premises_end as usize],
        }
    }
}

#[inline]
fn reserve<T>(items: &mut Vec<T>, more: usize, spare_bytes: &mut usize) -> Result<(), Full> {
    if items.capacity() - items.len() >= more { Ok(()) } else { grow(items, more, spare_bytes) }
}

#[cold]
fn grow<T>(items: &mut Vec<T>, more: usize, spare_bytes: &mut usize) -> Result<(), Full> {
    let growth = (items.capacity() / GROWTH_PART).max(MIN_GROWTH);
    let growth = growth.min(*spare_bytes / size_of::<T>() / 2).max(more);
    *spare_bytes = spare_bytes.checked_sub(growth * size_of::<T>()).ok_or(Full)?;
    // Under a limit on memory, the search must keep room to grow as well.
    if !can_allocate(2 * size_of_val(&items[..])) {
        return Err(Full);
    }
    items.try_reserve_exact(items.capacity() - items.len() + growth).map_err(|_| Full)
}
