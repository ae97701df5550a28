//! Clauses that can be tested on a candidate without search.
//!
//! In such a clause, each free variable is a column, or is defined by one row as a sum of columns. The
//! clause "some logical operator is flipped" of a code's distance is one, and so is a clause that
//! excludes an earlier model.

use rustc_hash::FxHashMap;

use super::row::{Role, Row};
use crate::engine::Constraints;
use crate::gf2::bits;
use crate::proof::{ConstraintId, ParityId, Proof};
use crate::types::{Lit, Var};

/// This limits the size of the table `effects`. A clause that would need more definitions is not tested
/// here, but later, when clause learning tries to extend the candidate to a model.
const MAX_DEFINITIONS: usize = 1 << 11;

/// A variable, as a sum of columns and a constant.
struct Definition {
    columns: Vec<u32>,
    constant: bool,
    /// `None` for a column's own variable.
    parity: Option<ParityId>,
}

impl Definition {
    fn of_column(column: u32, set: Lit) -> Self {
        Self { columns: vec![column], constant: !set.is_positive(), parity: None }
    }

    /// Defines the only variable of `row` that is not a column.
    fn of_row(row: &Row) -> Self {
        Self { columns: row.columns.clone(), constant: row.is_odd, parity: Some(row.parity) }
    }
}

struct Condition {
    id: ConstraintId,
    /// Each definition, with the value that satisfies the clause.
    literals: Vec<(u32, bool)>,
}

#[derive(Default)]
pub struct Conditions {
    definitions: Vec<Definition>,
    conditions: Vec<Condition>,
    /// A table whose lines have `words` words, with one bit for each definition. The first line holds the
    /// constants. Then comes a line for each column, with the definitions that setting it flips.
    effects: Vec<u64>,
    words: usize,
    values: Vec<u64>,
}

impl Conditions {
    /// Keeps those of the clauses `simple` that it can test, and adds their false literals to `premises`.
    pub fn new(
        constraints: &Constraints,
        simple: &[usize],
        roles: &[Role],
        rows: &[Row],
        columns: usize,
        premises: &mut Vec<Lit>,
    ) -> Self {
        let defining = rows.iter().filter(|row| row.others.len() == 1);
        let defining: FxHashMap<Var, &Row> = defining.map(|row| (row.others[0], row)).collect();
        let mut new = Self::default();
        let mut numbers = FxHashMap::default();
        for &index in simple {
            let clause = constraints.clauses.get(index);
            let is_defined = |lit: &Lit| {
                roles[lit.var().index()] != Role::Other || defining.contains_key(&lit.var())
            };
            let unnumbered = clause.iter().filter(|lit| !numbers.contains_key(&lit.var())).count();
            if !clause.iter().all(is_defined) || numbers.len() + unnumbered > MAX_DEFINITIONS {
                continue;
            }
            let mut literals = Vec::new();
            for lit in clause {
                let role = roles[lit.var().index()];
                if let Role::Fixed(premise) | Role::Assumed(premise) = role {
                    premises.push(premise);
                    continue;
                }
                let number = numbers.entry(lit.var()).or_insert_with(|| {
                    new.definitions.push(match role {
                        Role::Column(column, set) => Definition::of_column(column, set),
                        _ => Definition::of_row(defining[&lit.var()]),
                    });
                    new.definitions.len() as u32 - 1
                });
                literals.push((*number, lit.is_positive()));
            }
            new.conditions.push(Condition { id: constraints.clause_id(index), literals });
        }
        new.tabulate(columns);
        new
    }

    fn tabulate(&mut self, columns: usize) {
        self.words = self.definitions.len().div_ceil(64);
        self.effects = vec![0; (1 + columns) * self.words];
        for (number, definition) in self.definitions.iter().enumerate() {
            bits::put(&mut self.effects, number, definition.constant);
            for &column in &definition.columns {
                bits::flip(&mut self.effects[(1 + column as usize) * self.words..], number);
            }
        }
    }

    /// The work of [`Self::first_false`].
    pub fn work(&self) -> u64 {
        (4 + self.words + self.conditions.len() / 2) as u64
    }

    /// A condition that is false when the columns `set` are set and no others.
    pub fn first_false(&mut self, set: &[u32]) -> Option<usize> {
        self.values.clear();
        self.values.extend(&self.effects[..self.words]);
        for &column in set {
            bits::add(&mut self.values, &self.effects[(1 + column as usize) * self.words..]);
        }
        let is_false =
            |&(number, wanted): &(u32, bool)| bits::get(&self.values, number as usize) != wanted;
        self.conditions.iter().position(|condition| condition.literals.iter().all(is_false))
    }

    fn definitions_of(&self, condition: usize) -> impl Iterator<Item = &Definition> {
        let literals = self.conditions[condition].literals.iter();
        literals.map(|&(number, _)| &self.definitions[number as usize])
    }

    /// The columns that `condition` depends on, perhaps with repeats.
    pub fn columns(&self, condition: usize) -> impl Iterator<Item = u32> {
        self.definitions_of(condition).flat_map(|definition| definition.columns.iter().copied())
    }

    /// Appends the hints that show `condition` false once its columns are assigned.
    pub fn cite(&self, condition: usize, hints: &mut Vec<ConstraintId>, proof: &mut Proof) {
        for parity in self.definitions_of(condition).filter_map(|definition| definition.parity) {
            hints.extend(proof.halves(parity).as_hints());
        }
        hints.push(self.conditions[condition].id);
    }
}
