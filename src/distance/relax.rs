//! Smaller problems whose distance is at most that of a given one.
//!
//! Checks are dropped or added up, and columns that have become equal are merged. The image of a logical
//! word is then a logical word, and no heavier. That holds for any choice of checks, so the rules for
//! choosing them affect only the speed.

use rustc_hash::{FxHashMap, FxHashSet};

use super::problem::{Column, Problem, Row, distinct, odd_ones};
use crate::types::Partition;

/// For each check, the check of the relaxation that it is added to.
pub type Classes = Vec<Option<u32>>;

/// The periods to which time is folded, one after another.
const PERIODS: [u32; 4] = [1, 2, 3, 4];

#[derive(Clone)]
pub struct Relaxation {
    pub problem: Problem,
    pub classes: Classes,
    /// For each original column, the one that it has become. Zero columns are dropped.
    pub images: Vec<Option<u32>>,
}

impl Relaxation {
    pub fn new(original: &Problem, classes: Classes) -> Self {
        let mut columns = Vec::new();
        let mut places: FxHashMap<Column, u32> = FxHashMap::default();
        let mut images = Vec::new();
        for column in &original.columns {
            let checks =
                odd_ones(column.checks.iter().filter_map(|&check| classes[check as usize]));
            let image = Column { checks, logicals: column.logicals.clone() };
            if image.is_zero() {
                images.push(None);
                continue;
            }
            let place = *places.entry(image).or_insert_with_key(|image| {
                columns.push(image.clone());
                columns.len() as u32 - 1
            });
            images.push(Some(place));
        }
        let checks = classes.iter().flatten().max().map_or(0, |&last| last as usize + 1);
        let mut problem = Problem::from_columns(columns, checks, original.logicals.len());
        let image =
            |word: &Row| odd_ones(word.iter().filter_map(|&column| images[column as usize]));
        problem.stabilizers = original.stabilizers.iter().map(image).collect();
        Self { problem, classes, images }
    }

    /// Keeps every check.
    pub fn merged(original: &Problem) -> Self {
        Self::new(original, (0..original.checks.len() as u32).map(Some).collect())
    }

    /// For each column, an original one that meets no dropped check. If all have one, and no checks were
    /// added up, the two problems have the same distance.
    pub fn representatives(&self, original: &Problem) -> Option<Vec<u32>> {
        let mut found = vec![None; self.problem.len()];
        for ((column, image), index) in original.columns.iter().zip(&self.images).zip(0..) {
            let is_whole =
                column.checks.iter().all(|&check| self.classes[check as usize].is_some());
            if is_whole && let Some(image) = image {
                found[*image as usize].get_or_insert(index);
            }
        }
        found.into_iter().collect()
    }
}

/// The checks of the basis that protects the observables.
///
/// A Y fault flips what an X and a Z fault flip together. Leaving out such disjoint unions, the columns
/// join the checks into components, and those without a logical are dropped.
pub fn one_basis(problem: &Problem) -> Classes {
    let known: FxHashSet<&Column> = problem.columns.iter().collect();
    let mut starting_at = vec![Vec::new(); problem.checks.len()];
    for column in &problem.columns {
        if let Some(&first) = column.checks.first() {
            starting_at[first as usize].push(column);
        }
    }
    let mut components = Partition::default();
    components.grow(problem.checks.len());
    let mut anchors = Vec::new();
    for column in starting_at.iter().flatten() {
        let first = column.checks[0];
        let root = components.find(first);
        let is_joined = column.checks.iter().all(|&check| components.find(check) == root);
        if is_joined && column.logicals.is_empty() {
            continue;
        }
        if starting_at[first as usize].iter().any(|part| splits(column, part, &known)) {
            continue;
        }
        for &check in &column.checks {
            components.join(check, first);
        }
        if !column.logicals.is_empty() {
            anchors.push(first);
        }
    }
    let kept = distinct(anchors.iter().map(|&check| components.find(check)));
    let checks = 0..problem.checks.len() as u32;
    number(checks.map(|check| kept.binary_search(&components.find(check)).is_ok().then_some(check)))
}

/// Whether `column` is the disjoint union of `part` and another known column.
fn splits(column: &Column, part: &Column, known: &FxHashSet<&Column>) -> bool {
    let is_inside = |check| column.checks.binary_search(check).is_ok();
    if part.checks.len() >= column.checks.len() || !part.checks.iter().all(is_inside) {
        return false;
    }
    let difference = |a: &Row, b: &Row| odd_ones(a.iter().chain(b).copied());
    known.contains(&Column {
        checks: difference(&column.checks, &part.checks),
        logicals: difference(&column.logicals, &part.logicals),
    })
}

/// Gives equal keys equal numbers, in the order in which they first occur.
fn number<K: std::hash::Hash + Eq>(keys: impl Iterator<Item = Option<K>>) -> Classes {
    let mut numbers = FxHashMap::default();
    let mut number_of = |key| {
        let next = numbers.len() as u32;
        *numbers.entry(key).or_insert(next)
    };
    keys.map(|key| key.map(&mut number_of)).collect()
}

/// Where and when a detector is.
#[derive(Clone, Copy)]
pub struct Event {
    pub place: u32,
    /// The rank of its time among all times.
    pub round: u32,
}

/// `None` unless each detector has coordinates.
pub fn events(coordinates: &[&[f64]]) -> Option<Vec<Event>> {
    let mut times = Vec::new();
    let mut places = Vec::new();
    for point in coordinates {
        let mut place: Vec<u64> = point.iter().map(|value| value.to_bits()).collect();
        let axis = point.len().checked_sub(1)?.min(2);
        place.remove(axis);
        places.push(Some(place));
        times.push(point[axis]);
    }
    let mut rounds = times.clone();
    rounds.sort_by(f64::total_cmp);
    rounds.dedup_by_key(|time| time.to_bits());
    let round = |time: f64| rounds.partition_point(|other| other.total_cmp(&time).is_lt()) as u32;
    let places = number(places.into_iter()).into_iter().flatten();
    Some(places.zip(times).map(|(place, time)| Event { place, round: round(time) }).collect())
}

/// Ways to fold time, coarsest first. Each adds up those detectors of a place that lie a multiple of the
/// period apart. Period 1 collapses time, and may let a word close by ending in another round than it
/// began in; a longer period rules most of those out, and is still symmetric under shifts of time.
pub fn folds(kept: &Classes, events: &[Event]) -> Vec<Classes> {
    let mut order: Vec<usize> = (0..events.len()).filter(|&check| kept[check].is_some()).collect();
    order.sort_by_key(|&check| (events[check].place, events[check].round));
    let mut visits = vec![0; events.len()];
    for series in order.chunk_by(|&a, &b| events[a].place == events[b].place) {
        for (&check, visit) in series.iter().zip(0..) {
            visits[check] = visit;
        }
    }
    let fold = |period: u32| {
        let key = |check: usize| kept[check].map(|_| (events[check].place, visits[check] % period));
        number((0..events.len()).map(key))
    };
    let is_small = |classes: &Classes| 2 * distinct(classes.iter().flatten()).len() <= order.len();
    PERIODS.into_iter().map(fold).take_while(is_small).collect()
}
