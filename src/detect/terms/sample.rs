//! Tells from the surroundings of a few clauses whether a large formula is worth reading for terms.

use super::finder::find_term_xors;
use super::supports::MIN_LENGTH;
use crate::gf2::bits;
use crate::types::{ClauseStore, Interrupted, Lit, Stop, poll_rarely};

/// One for each bit of a byte.
const SEEDS: usize = 8;
/// Up to this many terms of their groups are followed into other groups, and two must be shared with those.
const FOLLOWED_TERMS: usize = 3;
const MIN_SHARED_TERMS: usize = 2;
/// No more clauses than this are read around the seeds, or around the terms.
const MAX_EXCERPT: usize = 1 << 15;

/// Whether XORs that share terms seem to be a large part of the clauses with the places `chosen`. It passes a
/// few times over those, and also returns the work that it took beyond that.
pub fn sample_has_terms(
    clauses: &ClauseStore,
    chosen: impl Iterator<Item = usize>,
    variables: usize,
    max_size: usize,
    stop: Stop,
) -> Result<(bool, u64), Interrupted> {
    let long: Vec<usize> = chosen.filter(|&place| clauses.get(place).len() >= MIN_LENGTH).collect();
    let surroundings = surroundings(clauses, &long, variables, stop)?;
    let mut groups = vec![Vec::new(); SEEDS];
    for (step, &place) in long.iter().enumerate() {
        poll_rarely(step, stop)?;
        let around = clauses.get(place).iter().map(|lit| surroundings[lit.var().index()]);
        let seeds = around.fold(u8::MAX, |common, seeds| common & seeds);
        if seeds != 0 {
            groups[seeds.trailing_zeros() as usize].push(place);
        }
    }
    groups.sort_by_key(Vec::len);
    let excerpt = groups.into_iter().flatten().take(MAX_EXCERPT);
    let found = find_term_xors(clauses, excerpt, variables, max_size, stop)?;
    let firsts = found.xors.iter().filter_map(|xor| xor.terms.first());
    let followed: Vec<_> = firsts.take(FOLLOWED_TERMS).map(|&term| &found.terms[term]).collect();
    if followed.len() < MIN_SHARED_TERMS {
        return Ok((false, found.work));
    }

    // Each clause of a group has an input of each of its terms.
    let mut is_input = vec![false; variables];
    for var in followed.iter().flat_map(|term| &term.inputs) {
        is_input[var.index()] = true;
    }
    let has_input =
        |&place: &usize| clauses.get(place).iter().any(|lit| is_input[lit.var().index()]);
    let excerpt = long.into_iter().filter(has_input).take(MAX_EXCERPT);
    let around = find_term_xors(clauses, excerpt, variables, max_size, stop)?;
    let uses = around.terms.iter().zip(around.uses());
    let shared = uses.filter(|&(term, uses)| uses > 1 && followed.contains(&term)).count();
    Ok((shared >= MIN_SHARED_TERMS, found.work + around.work))
}

/// Chooses the seeds among `places`, and returns for each variable those in whose group it would be.
///
/// A clause that differs from a seed in the values of two terms clashes with it twice, and shares much of it.
/// Such clauses together have all variables of the group.
fn surroundings(
    clauses: &ClauseStore,
    places: &[usize],
    variables: usize,
    stop: Stop,
) -> Result<Vec<u8>, Interrupted> {
    let spacing = places.len().div_ceil(SEEDS).max(1);
    let seeds: Vec<&[Lit]> = places.iter().step_by(spacing).map(|&at| clauses.get(at)).collect();
    // For each literal, the seeds that have its opposite.
    let mut clashes = vec![0_u8; 2 * variables];
    for (seed, &clause) in seeds.iter().enumerate() {
        for &lit in clause {
            clashes[(!lit).index()] |= 1 << seed;
        }
    }
    let mut surroundings = vec![0_u8; variables];
    for (step, &place) in places.iter().enumerate() {
        poll_rarely(step, stop)?;
        let clause = clauses.get(place);
        for seed in bits::ones_of_word(clashing_twice(clause, &clashes).into()) {
            let is_shared =
                |&&lit: &&Lit| (clashes[lit.index()] | clashes[(!lit).index()]) >> seed & 1 == 1;
            if 2 * clause.iter().filter(is_shared).count() < seeds[seed].len() {
                continue;
            }
            for lit in clause {
                surroundings[lit.var().index()] |= 1 << seed;
            }
        }
    }
    Ok(surroundings)
}

/// The seeds that have the opposites of two literals of `clause`.
fn clashing_twice(clause: &[Lit], clashes: &[u8]) -> u8 {
    let mut once = 0;
    let mut twice = 0;
    for lit in clause {
        twice |= once & clashes[lit.index()];
        once |= clashes[lit.index()];
    }
    twice
}
