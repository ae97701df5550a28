//! Enumeration in disjoint information sets, after Brouwer and Zimmermann, with a qubit as one position.
//!
//! A word is determined by what it has on an information set. After all words with at most t *sites*
//! there have been seen, any other has more than t; and over disjoint sets, those counts add up. A site
//! is a bit, or a qubit with its two bits. A later set may have to borrow sites from earlier ones, and
//! those do not count.

use super::crew::{Hand, Harvest, Pulse, share};
use super::echelon::Systematic;
use super::ladder::{Alphabet, Ladder};
use super::problem::{Problem, Row, distinct};
use crate::gf2::{Kernel, bits};
use crate::types::{Result, Stop, poll};

/// With more sets than this, the code has so few words that the first ones see them all.
const MAX_SETS: usize = 64;

struct InformationSet {
    /// For each of its sites, the one or three words that are zero on the others. Machine words of X
    /// parts alternate with those of Z parts.
    choices: Vec<u64>,
    /// For each choice, the first one of the next site.
    next_site: Vec<usize>,
    /// For each t, the number of words with t of its sites.
    counts: Vec<f64>,
    borrowed: usize,
    /// All words with at most so many of its sites have been seen.
    done: usize,
}

pub struct Sets<'a> {
    problem: &'a Problem,
    has_qubits: bool,
    /// The machine words of a choice.
    words: usize,
    sets: Vec<InformationSet>,
}

impl<'a> Sets<'a> {
    /// With more columns, they are not worth setting up.
    pub const MAX_COLUMNS: usize = 4096;

    pub fn new(ladder: &'a Ladder, stop: Stop) -> Result<Self> {
        let problem = &ladder.original;
        let has_qubits = ladder.alphabet == Alphabet::Paulis;
        let span = if has_qubits { 3 } else { 1 };
        let sites = problem.len() / span;
        let mut all = Self { problem, has_qubits, words: 2 * sites.div_ceil(64), sets: Vec::new() };
        let mut is_used = vec![false; sites];
        while all.sets.len() < MAX_SETS {
            poll(stop)?;
            // The used sites become pivots as far as possible. The column of Y is left out.
            let mut order: Row = (0..problem.len() as u32).collect();
            order.retain(|column| !has_qubits || column % 3 != 1);
            order.sort_by_key(|&column| !is_used[column as usize / span]);
            let basis = Systematic::new(problem, &order, stop)?;
            let own = distinct(basis.free.iter().map(|&column| column as usize / span));
            let borrowed = own.iter().filter(|&&site| is_used[site]).count();
            if borrowed == own.len() {
                break;
            }
            for site in own {
                is_used[site] = true;
            }
            all.sets.push(all.information_set(&basis, borrowed));
        }
        Ok(all)
    }

    /// The site of a column, and whether that is its Z part.
    fn locate(&self, column: u32) -> (usize, bool) {
        let column = column as usize;
        if self.has_qubits { (column / 3, column % 3 == 2) } else { (column, false) }
    }

    fn information_set(&self, basis: &Systematic, borrowed: usize) -> InformationSet {
        let mut choices = Vec::new();
        let mut next_site = Vec::new();
        let mut counts = vec![1.0];
        let places: Vec<usize> = (0..basis.free.len()).collect();
        let site = |place: usize| self.locate(basis.free[place]).0;
        for group in places.chunk_by(|&a, &b| site(a) == site(b)) {
            let options = (1 << group.len()) - 1;
            for subset in 1..=options {
                let mut choice = vec![0; self.words];
                for column in bits::ones_of_word(subset).flat_map(|bit| basis.word(group[bit])) {
                    let (site, is_z) = self.locate(column);
                    choice[site / 64 * 2 + usize::from(is_z)] ^= 1 << (site % 64);
                }
                choices.extend(choice);
            }
            let end = choices.len() / self.words;
            next_site.resize(end, end);
            counts.push(0.0);
            for size in (1..counts.len()).rev() {
                counts[size] += options as f64 * counts[size - 1];
            }
        }
        InformationSet { choices, next_site, counts, borrowed, done: 0 }
    }

    fn progress(&self) -> Vec<usize> {
        self.sets.iter().map(|set| set.done).collect()
    }

    /// Every word that has not been seen has at least this weight.
    pub fn lower(&self) -> usize {
        self.lower_after(&self.progress())
    }

    fn lower_after(&self, progress: &[usize]) -> usize {
        let share = |(set, &done): (&InformationSet, &usize)| {
            let is_exhausted = done + 1 >= set.counts.len();
            if is_exhausted { usize::MAX } else { (done + 1).saturating_sub(set.borrowed) }
        };
        self.sets.iter().zip(progress).map(share).fold(0, usize::saturating_add)
    }

    /// The set that raises the bound for the least work. None may be exhausted.
    fn cheapest(&self, progress: &[usize]) -> usize {
        let cost = |index: usize| -> f64 {
            let set = &self.sets[index];
            let next = progress[index] + 1;
            set.counts[next..=next.max(set.borrowed)].iter().sum()
        };
        (0..self.sets.len()).min_by(|&a, &b| cost(a).total_cmp(&cost(b))).unwrap_or(0)
    }

    /// The work until [`Self::lower`] is at least `goal`.
    pub fn cost(&self, goal: usize) -> f64 {
        let mut progress = self.progress();
        let mut words = 0.0;
        while self.lower_after(&progress) < goal {
            let index = self.cheapest(&progress);
            progress[index] += 1;
            words += self.sets[index].counts[progress[index]];
        }
        words * self.words as f64 / 4.0
    }

    /// Enumerates one more size in one set, and returns logical words of fewer than `upper` sites: a
    /// lightest one among them. It ends early at one of `enough` sites.
    pub fn step(
        &mut self,
        upper: usize,
        enough: usize,
        threads: usize,
        pulse: Pulse,
    ) -> Result<Vec<Row>> {
        let index = self.cheapest(&self.progress());
        let set = &self.sets[index];
        let Harvest { found, is_complete } = share(threads, pulse, |hand| {
            Kernel::active().run(
                #[inline(always)]
                || match self.words {
                    2 => self.enumerate(set, 2, upper, enough, hand),
                    4 => self.enumerate(set, 4, upper, enough, hand),
                    words => self.enumerate(set, words, upper, enough, hand),
                },
            )
        })?;
        self.sets[index].done += usize::from(is_complete);
        Ok(found)
    }

    /// Chooses all sites but the last by backtracking, and runs through the last in one loop.
    #[inline(always)]
    fn enumerate(
        &self,
        set: &InformationSet,
        words: usize,
        mut upper: usize,
        enough: usize,
        hand: &mut Hand,
    ) -> Option<Row> {
        let last = set.done;
        let mut best = None;
        let mut sums = vec![0; words * (last + 1)];
        let mut chosen: Vec<usize> = Vec::new();
        let mut next = 0;
        if last == 0 && !hand.claim() {
            return None;
        }
        while hand.poll().is_ok() {
            let depth = chosen.len();
            if depth == last {
                let sum = &sums[depth * words..][..words];
                let rest = set.choices[next * words..].chunks_exact(words);
                hand.tally.nodes += rest.len() as u64;
                hand.tally.work += (rest.len() * words / 4) as u64 + 4;
                for choice in rest.filter(|choice| weight(sum, choice) < upper) {
                    let word = self.columns(sum, choice);
                    if best.as_ref().is_none_or(|best: &Row| word.len() < best.len())
                        && self.problem.is_logical(&word)
                    {
                        best = Some(word);
                    }
                }
                upper = best.as_ref().map_or(upper, Vec::len);
                if upper <= enough {
                    hand.halt();
                    break;
                }
            } else if next + last - depth < set.next_site.len() {
                if depth + 1 == last.min(2) && !hand.claim() {
                    next += 1;
                    continue;
                }
                for word in 0..words {
                    let sum = sums[depth * words + word] ^ set.choices[next * words + word];
                    sums[(depth + 1) * words + word] = sum;
                }
                hand.tally.work += 1;
                chosen.push(next);
                next = set.next_site[next];
                continue;
            }
            let Some(previous) = chosen.pop() else { break };
            next = previous + 1;
        }
        best
    }

    /// The original columns of the sum of two choices, one for each site.
    fn columns(&self, one: &[u64], other: &[u64]) -> Row {
        let mut columns = Row::new();
        for index in 0..self.words / 2 {
            let x = one[2 * index] ^ other[2 * index];
            let z = one[2 * index + 1] ^ other[2 * index + 1];
            for bit in bits::ones_of_word(x | z) {
                let site = (64 * index + bit) as u32;
                let letter = (z >> bit & 1) * (2 - (x >> bit & 1));
                columns.push(if self.has_qubits { 3 * site + letter as u32 } else { site });
            }
        }
        columns
    }
}

/// The number of sites in the sum of two choices.
#[inline(always)]
fn weight(one: &[u64], other: &[u64]) -> usize {
    let mut weight = 0;
    for (a, b) in one.chunks_exact(2).zip(other.chunks_exact(2)) {
        weight += ((a[0] ^ b[0]) | (a[1] ^ b[1])).count_ones() as usize;
    }
    weight
}
