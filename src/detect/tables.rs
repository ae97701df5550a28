//! Reads XORs and gates off truth tables.
//!
//! For the variables of each clause, the table lists the assignments that are forbidden by the clauses
//! over those variables or some of them. If these include every assignment of one parity, that is an
//! XOR, however the clauses are written. If they leave one variable exactly one value for each
//! assignment of the others, that is a gate, which `cuts.rs` follows further.
//!
//! In a table, assignment number n gives the i-th variable the value of bit i of n.

use hashbrown::HashTable;
use hashbrown::hash_table::Entry;

use super::canonical::rhs;
use super::cuts::{Gate, MAX_INPUTS};
use super::simplify::{Origin, Simplified};
use crate::gf2::bits;
use crate::types::{Interrupted, Lit, Stop, Var, Xor, poll_rarely};

/// Where an odd number of the first six variables is true, in one word of a table.
const ODD: u64 = 0x6996_9669_9669_6996;

/// A set of variables has exponentially many subsets, so they are all looked up only if there are at most
/// this many for each clause over the whole set. Otherwise only the pairs are, which is enough to
/// recognise "exactly one".
const SUBSETS_PER_CLAUSE: usize = 32;

const END: u32 = u32::MAX;

#[derive(Default)]
pub struct Parities {
    pub xors: Vec<Xor>,
    /// Those that the scan has found already.
    pub known_xors: Vec<Xor>,
    /// The input clauses that one of `xors` implies.
    pub implied_clauses: Vec<u32>,
}

/// The XORs of two variables.
pub fn equivalences(input: &Simplified, stop: Stop) -> Result<Parities, Interrupted> {
    let sets = Sets::new(input, 2, stop)?;
    let mut parities = Parities::default();
    let mut window = Window::default();
    for (step, &first) in sets.firsts.iter().enumerate() {
        poll_rarely(step, stop)?;
        let has_several_clauses = sets.next[first as usize] != END;
        if !has_several_clauses {
            continue;
        }
        if window.gather(&sets, first) {
            window.find_xors(input, &mut parities);
        }
    }
    Ok(parities)
}

/// Adds the XORs of at most `max_size` variables to `parities`, and returns the gates.
pub fn read(
    input: &Simplified,
    max_size: usize,
    parities: &mut Parities,
    stop: Stop,
) -> Result<Vec<Gate>, Interrupted> {
    let sets = Sets::new(input, usize::MAX, stop)?;
    let mut gates = Vec::new();
    let mut window = Window::default();
    let mut is_in_gate = vec![false; input.clauses.len()];
    for (step, &first) in sets.firsts.iter().enumerate() {
        poll_rarely(step, stop)?;
        if !window.gather(&sets, first) {
            continue;
        }
        let is_xor =
            if window.vars.len() <= max_size { window.find_xors(input, parities) } else { false };
        // An XOR that needs shorter clauses may be an AND gate as well, as happens among four NANDs.
        // So gates are looked for unless the XOR consists of full-length clauses alone.
        let is_plain_xor = is_xor && window.clauses.len() == window.full_clauses;
        if !is_plain_xor && (3..=MAX_INPUTS + 1).contains(&window.vars.len()) {
            window.find_gates(input, &mut gates, &mut is_in_gate);
        }
    }
    // Fixing the output of a gate can leave one clause over its inputs.
    let mut is_output = vec![false; input.variables()];
    for var in gates.iter().filter_map(|gate| gate.output) {
        is_output[var.index()] = true;
    }
    for (clause, is_in_gate) in input.clauses.iter().zip(is_in_gate) {
        if !is_in_gate
            && clause.len() <= MAX_INPUTS
            && clause.iter().all(|lit| is_output[lit.var().index()])
        {
            gates.push(Gate::of_clause(clause));
        }
    }
    Ok(gates)
}

/// The clauses, grouped by their variables.
struct Sets<'a> {
    input: &'a Simplified,
    /// The hash and the first clause of each set.
    table: HashTable<(u32, u32)>,
    firsts: Vec<u32>,
    /// Another clause of the same set, or `END`.
    next: Vec<u32>,
    /// For each variable, one bit for each size of clause that it occurs in.
    sizes: Vec<u16>,
}

impl<'a> Sets<'a> {
    fn new(input: &'a Simplified, longest: usize, stop: Stop) -> Result<Self, Interrupted> {
        let wanted = || input.clauses.iter().zip(0..).filter(|(clause, _)| clause.len() <= longest);
        let mut table = HashTable::with_capacity(wanted().count());
        let mut firsts = Vec::new();
        let mut next = vec![END; input.clauses.len()];
        let mut sizes = vec![0; input.variables()];
        for (step, (clause, index)) in wanted().enumerate() {
            poll_rarely(step, stop)?;
            let vars = || clause.iter().map(|lit| lit.var());
            let hash = hash(vars());
            let is_same = |&entry: &(u32, u32)| Self::has_vars(input, entry, hash, vars());
            match table.entry(spread(hash), is_same, |entry| spread(entry.0)) {
                Entry::Occupied(entry) => {
                    let first = entry.get().1 as usize;
                    next[index as usize] = next[first];
                    next[first] = index;
                }
                Entry::Vacant(entry) => {
                    entry.insert((hash, index));
                    firsts.push(index);
                    for var in vars() {
                        sizes[var.index()] |= 1 << clause.len();
                    }
                }
            }
        }
        Ok(Self { input, table, firsts, next, sizes })
    }

    fn has_vars(
        input: &Simplified,
        (entry_hash, first): (u32, u32),
        hash: u32,
        vars: impl Iterator<Item = Var>,
    ) -> bool {
        entry_hash == hash && input.clauses.get(first as usize).iter().map(|l| l.var()).eq(vars)
    }

    fn members(&self, first: u32) -> impl Iterator<Item = u32> {
        let next = |&clause: &u32| Some(self.next[clause as usize]).filter(|&next| next != END);
        std::iter::successors(Some(first), next)
    }

    /// The first clause over exactly those of `vars` that the bits of `subset` choose.
    fn find(&self, vars: &[Var], subset: u64) -> Option<u32> {
        let chosen = || bits::ones_of_word(subset).map(|position| vars[position]);
        let size = 1 << subset.count_ones();
        if chosen().any(|var| self.sizes[var.index()] & size == 0) {
            return None;
        }
        let hash = hash(chosen());
        let is_same = |&entry: &(u32, u32)| Self::has_vars(self.input, entry, hash, chosen());
        self.table.find(spread(hash), is_same).map(|entry| entry.1)
    }
}

fn hash(vars: impl Iterator<Item = Var>) -> u32 {
    let mixed = vars.fold(0, |hash, var| spread(var.0 ^ (hash >> 32) as u32).wrapping_add(hash));
    (mixed >> 32) as u32
}

/// Widens a stored hash to 64 bits, because the hash table uses both the highest and the lowest bits.
fn spread(hash: u32) -> u64 {
    u64::from(hash).wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(26)
}

/// One set of variables, and the clauses within it.
#[derive(Default)]
struct Window {
    vars: Vec<Var>,
    /// Those over all of `vars` come first.
    clauses: Vec<u32>,
    full_clauses: usize,
    forbidden: Vec<u64>,
}

impl Window {
    /// Collects the clauses over the variables of the clause `first`, or over some of them. Returns whether
    /// there are enough to be worth a table.
    fn gather(&mut self, sets: &Sets, first: u32) -> bool {
        self.vars.clear();
        self.vars.extend(sets.input.clauses.get(first as usize).iter().map(|lit| lit.var()));
        self.clauses.clear();
        self.clauses.extend(sets.members(first));
        self.full_clauses = self.clauses.len();
        let size = self.vars.len();
        if 1 << size <= SUBSETS_PER_CLAUSE * self.full_clauses {
            for subset in (3..(1_u64 << size) - 1).filter(|subset| !subset.is_power_of_two()) {
                if let Some(first) = sets.find(&self.vars, subset) {
                    self.clauses.extend(sets.members(first));
                }
            }
        } else {
            for pair in (0..size).flat_map(|high| (0..high).map(move |low| 1 << high | 1 << low)) {
                let Some(first) = sets.find(&self.vars, pair) else { return false };
                self.clauses.extend(sets.members(first));
            }
        }
        self.clauses.len() >= size
    }

    /// Where `clause` is false, in word number `word` of the table.
    fn falsifying(&self, clause: &[Lit], word: usize) -> u64 {
        let mut position = 0;
        clause.iter().fold(u64::MAX, |rows, lit| {
            while self.vars[position] != lit.var() {
                position += 1;
            }
            let is_true = match bits::LANES.get(position) {
                Some(&projection) => projection,
                None => 0_u64.wrapping_sub((word >> (position - 6) & 1) as u64),
            };
            rows & if lit.is_positive() { !is_true } else { is_true }
        })
    }

    /// Adds the XORs over all variables of the window to `parities`, and returns whether there was one.
    /// With fewer than six variables, a table repeats to fill its word.
    fn find_xors(&mut self, input: &Simplified, parities: &mut Parities) -> bool {
        let size = self.vars.len();
        let mut forbidden = std::mem::take(&mut self.forbidden);
        forbidden.clear();
        forbidden.extend((0..1 << size.saturating_sub(6)).map(|word| {
            let clauses = self.clauses.iter().map(|&clause| input.clauses.get(clause as usize));
            clauses.fold(0, |rows, clause| rows | self.falsifying(clause, word))
        }));
        let rows = u64::MAX >> (64 - (1 << size.min(6)));
        let mut is_found = false;
        for parity in [false, true] {
            let is_covered = |(word, forbidden): (usize, &u64)| {
                let violating = if parity == (word.count_ones() % 2 == 1) { ODD } else { !ODD };
                violating & rows & !forbidden == 0
            };
            if forbidden.iter().enumerate().all(is_covered) {
                self.report(Xor { vars: self.vars.clone(), rhs: parity }, input, parities);
                is_found = true;
            }
        }
        self.forbidden = forbidden;
        is_found
    }

    fn report(&self, xor: Xor, input: &Simplified, parities: &mut Parities) {
        let full = self.clauses[..self.full_clauses].iter().map(|&clause| clause as usize);
        let origins =
            full.filter(|&c| rhs(input.clauses.get(c)) == xor.rhs).map(|c| input.origins[c]);
        if origins.clone().any(|origin| origin == Origin::Canonical) {
            parities.known_xors.push(xor);
            return;
        }
        parities.implied_clauses.extend(origins.filter_map(|origin| match origin {
            Origin::Input(clause) => Some(clause),
            Origin::Canonical | Origin::Rewritten => None,
        }));
        parities.xors.push(xor);
    }

    fn find_gates(&self, input: &Simplified, gates: &mut Vec<Gate>, is_in_gate: &mut [bool]) {
        // A clause without the output takes no part in its definition.
        let mut forbidden = [0; MAX_INPUTS + 1];
        for &clause in &self.clauses {
            let clause = input.clauses.get(clause as usize);
            let rows = self.falsifying(clause, 0);
            for (position, &var) in self.vars.iter().enumerate() {
                if clause.iter().any(|lit| lit.var() == var) {
                    forbidden[position] |= rows;
                }
            }
        }
        for (position, &output) in self.vars.iter().enumerate() {
            let is_true = bits::LANES[position];
            let must_be_true = forbidden[position] & !is_true;
            let must_be_false = (forbidden[position] & is_true) >> (1 << position);
            if must_be_true ^ must_be_false != !is_true {
                continue;
            }
            let below = (1 << position) - 1;
            let table = (0..1_u32 << (self.vars.len() - 1)).fold(0, |table, inputs| {
                let row = inputs & below | (inputs & !below) << 1;
                table | ((must_be_true >> row & 1) as u16) << inputs
            });
            let inputs = self.vars.iter().copied().filter(|&var| var != output);
            gates.push(Gate::new(Some(output), inputs, table));
            for &clause in &self.clauses {
                is_in_gate[clause as usize] = true;
            }
        }
    }
}
