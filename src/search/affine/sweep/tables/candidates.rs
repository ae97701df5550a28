//! Proposes sets of variables that may be the columns of a table, the smallest first.

use rustc_hash::{FxHashMap, FxHashSet};

use super::pieces::Pieces;
use super::table::MAX_COLUMNS;
use crate::search::affine::sweep::lists::Lists;
use crate::types::{Interrupted, Partition, Stop, Var, poll_rarely};

/// Enough for two full adders with a bit in common.
const MAX_COLUMNS_OF_PARTS: usize = 9;

/// The small sets of variables that the linking pieces connect.
pub fn components(pieces: &Pieces, variables: usize, visits: &mut u64) -> Vec<Vec<Var>> {
    let mut splitter = Splitter::new(variables);
    let linking = (0..pieces.list.len() as u32).filter(|&index| pieces.links(index));
    let mut found = splitter.split(linking.map(|index| pieces.scope(index)), None, visits);
    found.sort_by_key(Vec::len);
    found
}

/// For tables that share variables. The clauses that define a variable all have it, and are connected by
/// their other variables too, whereas those that read it seldom have more in common with them. So the pieces
/// around each variable are split into the parts that only it holds together.
pub fn neighbourhoods(
    pieces: &Pieces,
    among: impl Iterator<Item = u32>,
    variables: usize,
    visits: &mut u64,
    stop: Stop,
) -> Result<Vec<Vec<Var>>, Interrupted> {
    let mut found = FxHashSet::default();
    // A full table has thousands of clauses with one scope. One of them stands for all, and the scope is a
    // candidate in itself. A clash of two hashes loses at most a candidate.
    let mut repeats = FxHashMap::default();
    let mut distinct = Vec::new();
    for index in among.filter(|&index| pieces.links(index)) {
        let scope = pieces.scope(index);
        *visits += 8 + scope.len() as u64;
        let count = repeats.entry(hash_of_set(scope)).or_insert(0_u32);
        *count += 1;
        if *count == 1 {
            distinct.push(index);
        }
        if *count == 1 << (scope.len() - 1) {
            let mut columns = scope.to_vec();
            columns.sort_unstable();
            found.insert(columns);
        }
    }
    let around = Lists::new(variables, |visit| {
        for &index in &distinct {
            for &var in pieces.scope(index) {
                visit(var, index);
            }
        }
    });
    let mut splitter = Splitter::new(variables);
    for centre in (0..variables as u32).map(Var) {
        poll_rarely(centre.index(), stop)?;
        let scopes = around.of(centre).iter().map(|&index| pieces.scope(index));
        let parts = splitter.split(scopes, Some(centre), visits);
        // The short clauses of a small table may have nothing else in common.
        let mut whole = parts.concat();
        whole.sort_unstable();
        whole.dedup();
        found.extend((parts.len() > 1 && whole.len() <= MAX_COLUMNS_OF_PARTS).then_some(whole));
        found.extend(parts);
    }
    let mut found = Vec::from_iter(found);
    found.sort_unstable_by(|a, b| (a.len(), a).cmp(&(b.len(), b)));
    Ok(found)
}

fn hash_of_set(vars: &[Var]) -> u64 {
    let mix = |var: &Var| fastrand::Rng::with_seed(var.0.into()).u64(..);
    vars.iter().map(mix).fold(0, u64::wrapping_add)
}

struct Splitter {
    /// By variable: its place in `reached`, during a split.
    places: Vec<Option<u32>>,
    reached: Vec<Var>,
}

impl Splitter {
    fn new(variables: usize) -> Self {
        Self { places: vec![None; variables], reached: Vec::new() }
    }

    /// The sets that `scopes` connect, if they have the size of a table. Each gets `centre`, which connects nothing.
    fn split<'a>(
        &mut self,
        scopes: impl Iterator<Item = &'a [Var]>,
        centre: Option<Var>,
        visits: &mut u64,
    ) -> Vec<Vec<Var>> {
        let mut parts = Partition::default();
        for scope in scopes {
            *visits += 2 * scope.len() as u64;
            let mut first = None;
            for &var in scope.iter().filter(|&&var| Some(var) != centre) {
                let place = *self.places[var.index()].get_or_insert(self.reached.len() as u32);
                if place as usize == self.reached.len() {
                    self.reached.push(var);
                    parts.grow(self.reached.len());
                }
                parts.join(place, *first.get_or_insert(place));
            }
        }
        let mut members = Vec::new();
        for (var, place) in self.reached.drain(..).zip(0..) {
            self.places[var.index()] = None;
            members.push((parts.find(place), var));
        }
        members.sort_unstable();
        *visits += 16 * members.len() as u64;
        let mut sets = Vec::new();
        for part in members.chunk_by(|a, b| a.0 == b.0) {
            let size = part.len() + usize::from(centre.is_some());
            if size <= MAX_COLUMNS {
                let mut columns = Vec::from_iter(part.iter().map(|&(_, var)| var).chain(centre));
                columns.sort_unstable();
                sets.push(columns);
            }
        }
        sets
    }
}
