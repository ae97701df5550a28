//! Splits off *parts*, which share no variable with the other constraints, where they can be counted exactly.
//!
//! The count is the product of the parts' counts and that of the *rest*. Only the rest is hashed, so the
//! product is within the same tolerance as the rest. That matters because dense XORs over many small
//! parts are very hard to solve. The largest part with counted variables always stays in the rest.
//!
//! Invariant: neither the seed nor an option has a say in the split. The guarantee needs hashes that are
//! random once the rest is known.

mod table;

use std::borrow::Cow;

use super::instance::Instance;
use super::problem::{Problem, literals_of};
use super::walk::{Terrain, Walk};
use super::workshop::Workshop;
use crate::formats::dimacs::Line;
use crate::gf2::bits;
use crate::solver::{Answer, Solver};
use crate::types::{Partition, Result};

/// A part stays in the rest if listing its models takes more conflicts than this.
const MAX_CONFLICTS: u64 = 10_000;

/// The steps of a walk that may show that a part has too many models, for each literal and model.
const STEPS_PER_LITERAL: u64 = 4;

pub struct Part {
    /// The user's number of its first variable.
    pub name: i32,
    pub count: usize,
    /// `None` if it was counted in its truth table, which the checker can do again.
    pub listing: Option<Listing>,
}

pub struct Listing {
    pub instance: Instance,
    /// One for each assignment of the projection that has any, with a bit for each variable by number.
    pub models: Vec<Vec<u64>>,
}

pub struct Split<'a> {
    pub parts: Vec<Part>,
    pub rest: Cow<'a, Instance>,
}

/// A part that is too large for a truth table is split off if it has at most `most_listed` models.
pub fn split<'a>(
    whole: &'a Instance,
    most_listed: usize,
    workshop: &mut Workshop,
) -> Result<Split<'a>> {
    let components = Components::of(whole);
    let mut parts = Vec::new();
    let mut is_split_off = vec![false; components.sizes.len()];
    for (index, problem) in components.candidates(whole).iter().enumerate() {
        if problem.literal_count() == 0 {
            continue;
        }
        workshop.poll()?;
        if let Some(part) = count_exactly(whole.restricted_to(problem), most_listed, workshop)? {
            is_split_off[index] = true;
            let is_refuted = part.count == 0;
            parts.push(part);
            if is_refuted {
                break;
            }
        }
    }
    if parts.is_empty() {
        return Ok(Split { parts, rest: Cow::Borrowed(whole) });
    }
    let mut rest = Problem::default();
    for line in whole.problem.lines() {
        if components.of_line(line).is_none_or(|index| !is_split_off[index]) {
            rest.push(line);
        }
    }
    Ok(Split { parts, rest: Cow::Owned(whole.restricted_to(&rest)) })
}

/// The sets of variables that constraints connect, in the order of their first variables.
struct Components {
    /// By variable, the index of its set.
    indices: Vec<usize>,
    sizes: Vec<usize>,
}

impl Components {
    fn of(whole: &Instance) -> Self {
        let end = whole.variables.len() + 1;
        let mut partition = Partition::default();
        partition.grow(end);
        for literals in whole.problem.lines().map(literals_of) {
            for pair in literals.windows(2) {
                partition.join(pair[1].unsigned_abs(), pair[0].unsigned_abs());
            }
        }
        let mut index_of_root = vec![None; end];
        let mut components = Self { indices: vec![0; end], sizes: Vec::new() };
        for variable in 1..end {
            let root = partition.find(variable as u32) as usize;
            let index = *index_of_root[root].get_or_insert(components.sizes.len());
            if index == components.sizes.len() {
                components.sizes.push(0);
            }
            components.sizes[index] += 1;
            components.indices[variable] = index;
        }
        components
    }

    /// `None` for a line without literals.
    fn of_line(&self, line: Line) -> Option<usize> {
        let first = literals_of(line).first()?;
        Some(self.indices[first.unsigned_abs() as usize])
    }

    /// The constraints of each component. They are left out for the largest, and for those with no counted
    /// variable, which no hash touches anyway.
    fn candidates(&self, whole: &Instance) -> Vec<Problem> {
        let mut is_candidate = vec![false; self.sizes.len()];
        for &variable in &whole.projection {
            is_candidate[self.indices[variable as usize]] = true;
        }
        let counted = (0..self.sizes.len()).filter(|&index| is_candidate[index]);
        if let Some(largest) = counted.max_by_key(|&index| self.sizes[index]) {
            is_candidate[largest] = false;
        }
        let mut problems = vec![Problem::default(); self.sizes.len()];
        for line in whole.problem.lines() {
            if let Some(index) = self.of_line(line).filter(|&index| is_candidate[index]) {
                problems[index].push(line);
            }
        }
        problems
    }
}

fn count_exactly(
    instance: Instance,
    most_listed: usize,
    workshop: &mut Workshop,
) -> Result<Option<Part>> {
    let name = instance.user_number(1);
    if let Some(count) = table::count(&instance) {
        return Ok(Some(Part { name, count, listing: None }));
    }
    if has_evidently_more(&instance, most_listed, workshop)? {
        return Ok(None);
    }
    workshop.report(format_args!("listing the part that has variable {name}"));
    let mut solver = workshop.neutral_solver()?;
    workshop.load(&mut solver, &instance.problem)?;
    let models = list(&instance, most_listed, &mut solver)?;
    workshop.poll()?;
    workshop.retire(solver);
    // A part with one model makes the hashes no harder, so it is not worth a proof of its own.
    let Some(models) = models.filter(|models| models.len() != 1) else { return Ok(None) };
    Ok(Some(Part { name, count: models.len(), listing: Some(Listing { instance, models }) }))
}

/// Whether a short walk finds more than `most` models. That is far cheaper than a listing in vain.
fn has_evidently_more(instance: &Instance, most: usize, workshop: &mut Workshop) -> Result<bool> {
    let terrain = Terrain::new(&instance.problem, &instance.projection);
    let steps = STEPS_PER_LITERAL * instance.problem.literal_count() as u64 * most as u64;
    let mut walk = Walk::new(&terrain, steps, workshop)?;
    for _ in 0..=most {
        if walk.find_next(workshop)? != Answer::Sat {
            return Ok(false);
        }
    }
    Ok(true)
}

/// All models, unless there are more than `most`, or the search is hard or was stopped.
fn list(instance: &Instance, most: usize, solver: &mut Solver) -> Result<Option<Vec<Vec<u64>>>> {
    let size = instance.variables.len();
    let mut search = solver.models(&instance.projection)?;
    let mut models = Vec::new();
    while models.len() <= most {
        let spent = search.solver().statistics().conflicts;
        search.limit_conflicts(Some(MAX_CONFLICTS.saturating_sub(spent)));
        match search.find_next()? {
            Answer::Sat => {}
            Answer::Unsat => return Ok(Some(models)),
            Answer::Unknown => break,
        }
        let mut values = vec![0; size / 64 + 1];
        for variable in 1..=size {
            bits::put(&mut values, variable, search.solver().value(variable as i32)?);
        }
        models.push(values);
    }
    Ok(None)
}
