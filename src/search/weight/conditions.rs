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
use crate::types::Lit;

/// This limits the size of the table `effects`. A clause that would need more definitions is not tested
/// here, but later, when clause learning tries to extend the candidate to a model.
const MAX_DEFINITIONS: usize = 1 << 11;

/// A variable, as a sum of columns and a constant.
struct Definition {
    columns: Vec<u32>,
    constant: bool,
    /// The place of its row, and the row's parity. `None` for a column's own variable.
    row: Option<(usize, ParityId)>,
}

impl Definition {
    fn of_column(column: u32, set: Lit) -> Self {
        Self { columns: vec![column], constant: !set.is_positive(), row: None }
    }

    /// Defines the only variable of `row` that is not a column.
    fn of_row(place: usize, row: &Row) -> Self {
        Self { columns: row.columns.clone(), constant: row.is_odd, row: Some((place, row.parity)) }
    }
}

/// A clause that needs some row to have an odd number of set columns, such as "some observable is flipped".
pub struct Goal {
    /// Its place among the input's clauses.
    pub clause: usize,
    /// The place of each such row, with the literal that is then true.
    pub rows: Vec<(usize, Lit)>,
}

struct Condition {
    clause: usize,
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
        let defining = (0..rows.len()).filter(|&place| rows[place].others.len() == 1);
        let defining = FxHashMap::from_iter(defining.map(|place| (rows[place].others[0], place)));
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
                        _ => {
                            let place = defining[&lit.var()];
                            Definition::of_row(place, &rows[place])
                        }
                    });
                    new.definitions.len() as u32 - 1
                });
                literals.push((*number, lit.is_positive()));
            }
            new.conditions.push(Condition {
                clause: index,
                id: constraints.clause_id(index),
                literals,
            });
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

    /// The first condition that is a goal. `rows` are those that it was made from.
    pub fn goal(&self, rows: &[Row]) -> Option<Goal> {
        let row_of = |&(number, wanted): &(u32, bool)| {
            let definition = &self.definitions[number as usize];
            let (place, _) = definition.row.filter(|_| definition.constant != wanted)?;
            Some((place, rows[place].others[0].lit(wanted)))
        };
        self.conditions.iter().find_map(|condition| {
            let mut rows: Vec<_> = condition.literals.iter().map(row_of).collect::<Option<_>>()?;
            rows.sort_unstable();
            rows.dedup();
            (!rows.is_empty()).then_some(Goal { clause: condition.clause, rows })
        })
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
        for (_, parity) in self.definitions_of(condition).filter_map(|definition| definition.row) {
            hints.extend(proof.halves(parity).as_hints());
        }
        hints.push(self.conditions[condition].id);
    }
}
