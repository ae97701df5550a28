//! Sets of columns of which a best word has at most half, rounded down.
//!
//! Every trivial word is such a set: adding it to a word that has more would make that lighter. If the
//! word has exactly half, the sum is as light, and only one of the two is needed. So rank the columns, and
//! keep the lightest word whose ranks come first in lexicographic order. Then a trivial word of even size
//! is such a set even without its first column.

use std::cmp::Reverse;
use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::layout::{Layout, Lists};
use crate::distance::problem::{Problem, Row, distinct, transpose};

/// The most pairs of columns that are tried in the search for short trivial words.
const MAX_PAIRS: usize = 2_000_000;

/// Where short words turn up more often than this, heeding them all costs a node more than it saves.
const MAX_WORDS_PER_COLUMN: usize = 64;

pub struct Quotas {
    pub columns_of_quota: Lists,
    pub quotas_of_column: Lists,
}

impl Quotas {
    /// Only whole trivial words, which keeps every lightest word.
    pub fn strict(problem: &Problem, layout: &Layout) -> Self {
        Self::new(problem, &trivial_words(problem, layout, false))
    }

    /// Also breaks ties. The roots of `orbits` rank first in them, so the best word is one that the search
    /// from those roots meets.
    pub fn ranked(problem: &Problem, layout: &Layout, orbits: &[Row]) -> Self {
        let ranks = ranks(problem, orbits);
        let mut quotas = Vec::new();
        for mut word in trivial_words(problem, layout, true) {
            if word.len() % 2 == 0 {
                word.sort_by_key(|&column| (ranks[column as usize], column));
                word.remove(0);
                word.sort_unstable();
            }
            match word[..] {
                // Many short words forbid the same pair.
                [a, b, c] => quotas.extend([vec![a, b], vec![a, c], vec![b, c]]),
                _ => quotas.push(word),
            }
        }
        Self::new(problem, &distinct(quotas))
    }

    fn new(problem: &Problem, quotas: &[Row]) -> Self {
        Self {
            columns_of_quota: Lists::new(quotas),
            quotas_of_column: Lists::new(&transpose(quotas, problem.len())),
        }
    }
}

/// Orbit by orbit. After its root come the columns that lie far from the first root, so that it is the
/// near half of a trivial word that is forbidden, which the tree meets sooner.
fn ranks(problem: &Problem, orbits: &[Row]) -> Vec<usize> {
    let mut arrivals = vec![usize::MAX; problem.len()];
    let mut is_met = vec![false; problem.checks.len()];
    let mut queue = VecDeque::from_iter(orbits.first().map(|orbit| orbit[0]));
    let mut clock = 0;
    while let Some(column) = queue.pop_front() {
        clock += 1;
        arrivals[column as usize] = arrivals[column as usize].min(clock);
        for &check in &problem.column(column).checks {
            if !std::mem::replace(&mut is_met[check as usize], true) {
                queue.extend(&problem.checks[check as usize]);
            }
        }
    }
    let mut order = Row::new();
    for orbit in orbits {
        let start = order.len();
        order.extend(orbit);
        order[start + 1..].sort_by_key(|&column| Reverse(arrivals[column as usize]));
    }
    let mut ranks = vec![usize::MAX; problem.len()];
    for (rank, column) in order.into_iter().enumerate() {
        ranks[column as usize] = rank;
    }
    ranks
}

/// The stabilizers, and the trivial words of three or even four columns, of which circuits are full.
fn trivial_words(problem: &Problem, layout: &Layout, wants_four: bool) -> Vec<Row> {
    let key = |column: u32| layout.keys[column as usize];
    let column_with: FxHashMap<u64, u32> = layout.keys.iter().copied().zip(0..).collect();
    let mut pair_with: FxHashMap<u64, [u32; 2]> = FxHashMap::default();
    let most = MAX_WORDS_PER_COLUMN * problem.len();
    let mut triangles = Vec::new();
    let mut squares = Vec::new();
    for [a, b] in problem.checks.iter().flat_map(|check| pairs(check)).take(MAX_PAIRS) {
        let sum = key(a) ^ key(b);
        if let Some(&third) = column_with.get(&sum) {
            triangles.push([a, b, third]);
        } else if wants_four && squares.len() <= most {
            let [c, d] = *pair_with.entry(sum).or_insert([a, b]);
            if c != a {
                squares.push([a, b, c, d]);
            }
        }
    }
    triangles.truncate(most);
    if squares.len() > most {
        squares.clear();
    }
    let short = triangles.into_iter().map(distinct).chain(squares.into_iter().map(distinct));
    let mut words = distinct(short.chain(problem.stabilizers.iter().cloned()));
    // Equal keys are only a hint, and say nothing of the logicals.
    words.retain(|word| word.len() > 2 && problem.sum(word).is_zero());
    words
}

fn pairs(items: &[u32]) -> impl Iterator<Item = [u32; 2]> {
    (0..items.len())
        .flat_map(move |last| items[..last].iter().map(move |&first| [first, items[last]]))
}
