//! Finds the groups, first by windows and then by the terms that these have shown.

use rustc_hash::FxHashMap;

use super::supports::{MIN_LENGTH, Supports};
use super::table::{MAX_VARIABLES, Sum, Table, Term};
use super::window::Window;
use crate::types::{ClauseStore, Interrupted, Stop, Var, poll};

/// Windows that turn out to be no XOR may together take this much work for each literal, and `SPARE_WORK`.
const VAIN_WORK_PER_LITERAL: u64 = 8;
const SPARE_WORK: u64 = 1 << 14;
/// Work between two polls, well under a millisecond.
const WORK_PER_POLL: u64 = 1 << 14;

/// The XOR of `vars` and of the terms with the places `terms` equals `rhs`.
pub struct TermXor {
    pub vars: Vec<Var>,
    pub terms: Vec<usize>,
    pub rhs: bool,
    /// The places of the clauses of its group.
    pub clauses: Vec<u32>,
}

#[derive(Default)]
pub struct TermXors {
    /// No two are the same function, or complements.
    pub terms: Vec<Term>,
    pub xors: Vec<TermXor>,
    /// What finding them took.
    pub work: u64,
}

impl TermXors {
    /// For each term, how many XORs have it.
    pub fn uses(&self) -> Vec<usize> {
        let mut uses = vec![0; self.terms.len()];
        for &term in self.xors.iter().flat_map(|xor| &xor.terms) {
            uses[term] += 1;
        }
        uses
    }
}

/// Reads the clauses with the places `chosen`, for XORs of at most `max_size` terms and variables.
pub fn find_term_xors(
    clauses: &ClauseStore,
    chosen: impl Iterator<Item = usize>,
    variables: usize,
    max_size: usize,
    stop: Stop,
) -> Result<TermXors, Interrupted> {
    let supports = Supports::new(clauses, chosen, variables, stop)?;
    let mut finder = Finder {
        is_taken: vec![false; supports.len()],
        found: TermXors { work: supports.work(), ..TermXors::default() },
        supports: &supports,
        max_size,
        table: Table::default(),
        places: FxHashMap::default(),
        last_poll: supports.work(),
    };
    // A window that has strayed into a second group cannot stray there again once that is taken.
    if finder.grow_windows(variables, stop)? {
        finder.follow_terms(stop)?;
        if finder.grow_windows(variables, stop)? {
            finder.follow_terms(stop)?;
        }
    }
    Ok(finder.found)
}

struct Finder<'a> {
    supports: &'a Supports<'a>,
    max_size: usize,
    /// For each support, whether it belongs to a reported XOR.
    is_taken: Vec<bool>,
    table: Table,
    /// The place of each term in `found`.
    places: FxHashMap<Term, usize>,
    found: TermXors,
    last_poll: u64,
}

impl Finder<'_> {
    /// Grows a window from each support that no earlier window has held. Returns whether it found an XOR.
    fn grow_windows(&mut self, variables: usize, stop: Stop) -> Result<bool, Interrupted> {
        let supports = self.supports;
        let known_xors = self.found.xors.len();
        let mut window = Window::new(supports, variables);
        let mut is_tried = self.is_taken.clone();
        let mut allowance = SPARE_WORK + VAIN_WORK_PER_LITERAL * supports.literal_count();
        for seed in 0..supports.len() {
            if allowance == 0 || supports.vars(seed).len() < MIN_LENGTH {
                break;
            }
            if is_tried[seed] {
                continue;
            }
            let work_before = self.found.work;
            let sum = self.grow(&mut window, seed);
            for &support in window.within() {
                is_tried[support] = true;
            }
            match sum {
                Some(sum) => self.report(sum, window.within()),
                None => allowance = allowance.saturating_sub(self.found.work - work_before),
            }
            self.poll_if_due(stop)?;
        }
        Ok(self.found.xors.len() > known_xors)
    }

    fn grow(&mut self, window: &mut Window, seed: usize) -> Option<Sum> {
        // The longest clause of a group has half the inputs of each term, except perhaps of one.
        let max_variables = MAX_VARIABLES.min(2 * self.supports.vars(seed).len() + 2);
        window.clear();
        let mut next = seed;
        loop {
            self.found.work += window.cover(next, &self.is_taken);
            if window.vars().len() > max_variables {
                return None;
            }
            let sum = self.read(window.vars(), window.within());
            if sum.as_ref().is_some_and(|sum| sum.len() >= MIN_LENGTH) {
                return sum;
            }
            next = window.nearest()?;
        }
    }

    /// Groups the remaining supports by the terms that they touch, and by their other variables.
    fn follow_terms(&mut self, stop: Stop) -> Result<(), Interrupted> {
        let mut term_of = FxHashMap::default();
        for (place, term) in self.found.terms.iter().enumerate() {
            term_of.extend(term.inputs.iter().map(|&var| (var, place)));
        }
        let mut groups = FxHashMap::<Vec<Var>, Vec<usize>>::default();
        for support in 0..self.supports.len() {
            let own = self.supports.vars(support);
            if self.is_taken[support] || !own.iter().any(|var| term_of.contains_key(var)) {
                continue;
            }
            let mut vars = own.to_vec();
            for &place in own.iter().filter_map(|var| term_of.get(var)) {
                vars.extend(&self.found.terms[place].inputs);
            }
            self.found.work += vars.len() as u64;
            vars.sort_unstable();
            vars.dedup();
            groups.entry(vars).or_default().push(support);
            self.poll_if_due(stop)?;
        }
        let mut groups = Vec::from_iter(groups);
        groups.sort_unstable_by_key(|(_, group)| group[0]);
        for (vars, group) in groups {
            if let Some(sum) = self.read(&vars, &group)
                && sum.len() >= 2
                && sum.terms.iter().any(|term| self.places.contains_key(term))
            {
                self.report(sum, &group);
            }
            self.poll_if_due(stop)?;
        }
        Ok(())
    }

    /// What the clauses of `group`, which are over `vars`, say as a sum.
    fn read(&mut self, vars: &[Var], group: &[usize]) -> Option<Sum> {
        let clauses = group.iter().flat_map(|&support| self.supports.clauses(support));
        let sum = self.table.read(vars, clauses, &mut self.found.work)?;
        (sum.len() <= self.max_size).then_some(sum)
    }

    fn report(&mut self, sum: Sum, group: &[usize]) {
        let mut xor =
            TermXor { vars: sum.vars, terms: Vec::new(), rhs: sum.rhs, clauses: Vec::new() };
        for term in sum.terms {
            let place = *self.places.entry(term.clone()).or_insert(self.found.terms.len());
            if place == self.found.terms.len() {
                self.found.terms.push(term);
            }
            xor.terms.push(place);
        }
        for &support in group {
            self.is_taken[support] = true;
            xor.clauses.extend(self.supports.places(support));
        }
        self.found.xors.push(xor);
    }

    fn poll_if_due(&mut self, stop: Stop) -> Result<(), Interrupted> {
        if self.found.work < self.last_poll + WORK_PER_POLL {
            return Ok(());
        }
        self.last_poll = self.found.work;
        poll(stop)
    }
}
