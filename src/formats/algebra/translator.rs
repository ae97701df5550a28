//! Numbers the names of any number of sources alike, and lets them share their helpers.

use rustc_hash::{FxHashMap, FxHashSet};

use super::helpers::Helpers;
use super::source::Source;
use super::statement::{is_number, spelled_plainly};
use super::vocabulary::{Vocabulary, index_of};
use crate::formats::dimacs::Dimacs;
use crate::formats::dimacs::terms::MAX_OWN_VARIABLE;
use crate::types::{Error, Result};

/// A name such as `x7` with more digits than this is like any other name.
const MAX_DIGITS: usize = 7;

/// Translates the sources that go into one solver or counter.
///
/// The name `x7` is variable 7, unless that has another name already. Any other name, `x0` too, gets the
/// next free number. Helpers are numbered above [`MAX_OWN_VARIABLE`].
#[derive(Clone, Debug, Default)]
pub struct Translator {
    variables: FxHashMap<Box<str>, i32>,
    named: FxHashSet<i32>,
    /// The largest variable that has a name, or was said to be in use.
    largest: i32,
    helpers: Helpers,
}

/// The 7 of `x7`.
fn own_number(name: &str) -> Option<i32> {
    let digits = name.strip_prefix('x').filter(|digits| is_number(digits))?;
    digits.parse().ok().filter(|_| digits.len() <= MAX_DIGITS && !digits.starts_with('0'))
}

fn too_many_variables() -> Error {
    Error::argument(format!("beside XNF or ANF, variables go up to {MAX_OWN_VARIABLE}"))
}

impl Translator {
    /// One that knows no names and no helpers.
    pub fn new() -> Self {
        Self::default()
    }

    /// The clauses and XORs that say what `source` does. Add them all, before those of the next source.
    ///
    /// `largest_in_use` is the largest of your own variables that the solver has so far, or 0. New names
    /// get larger ones.
    pub fn translate(&mut self, source: Source, largest_in_use: i32) -> Result<Dimacs> {
        let Source { mut content, vocabulary } = source;
        self.largest = self.largest.max(largest_in_use);
        if !self.helpers.is_empty() && content.largest_variable() > MAX_OWN_VARIABLE {
            return Err(too_many_variables());
        }
        if content.terms.is_empty() {
            return Ok(content);
        }
        self.name_variables(&mut content, vocabulary)?;
        let written = content.take_constraints()?;
        for line in written.lines() {
            if let Err(error) = self.helpers.translate(line, &written.terms, &mut content) {
                self.forget_helpers();
                return Err(error);
            }
        }
        Ok(content)
    }

    /// Call this if the lines of a translation could not all be added. Later ones then define their own helpers.
    pub fn forget_helpers(&mut self) {
        self.helpers.forget();
    }

    /// The variable of this name.
    pub fn variable(&self, name: &str) -> Option<i32> {
        self.variables.get(&*spelled_plainly(name.into())).copied()
    }

    /// All names so far with their variables, in no certain order.
    pub fn names(&self) -> impl Iterator<Item = (&str, i32)> {
        self.variables.iter().map(|(name, &variable)| (&**name, variable))
    }

    /// Puts variables where `content` has the places of their names.
    fn name_variables(&mut self, content: &mut Dimacs, vocabulary: Vocabulary) -> Result<()> {
        let Vocabulary { names, is_declared, .. } = vocabulary;
        self.number(&names)?;
        if names.is_empty() {
            return Ok(());
        }
        content.names.try_reserve(names.len())?;
        for name in names {
            let variable = self.variables[&name];
            content.max_variable = content.max_variable.max(variable);
            content.names.push((name, variable));
        }
        let shown = content.projection.iter_mut().flatten();
        for place in content.terms.literals_mut().iter_mut().chain(shown) {
            *place = content.names[*place as usize - 1].1;
        }
        if let Some(projection) = &mut content.projection {
            projection.sort_unstable();
            projection.dedup();
        }
        if !is_declared {
            let index = |name: &str| index_of(name).map(|digits| digits.parse().unwrap_or(0));
            content.names.sort_by_key(|(name, _)| index(name).unwrap_or(u64::MAX));
        }
        Ok(())
    }

    fn number(&mut self, names: &[Box<str>]) -> Result<()> {
        let wanted = names.iter().filter_map(|name| own_number(name)).max().unwrap_or(0);
        if self.largest.max(wanted) as usize + names.len() > MAX_OWN_VARIABLE as usize {
            return Err(too_many_variables());
        }
        self.variables.try_reserve(names.len())?;
        self.named.try_reserve(names.len())?;
        for name in names {
            if let Some(variable) = own_number(name).filter(|own| !self.named.contains(own)) {
                self.give(name, variable);
            }
        }
        for name in names {
            self.give(name, self.largest + 1);
        }
        Ok(())
    }

    /// Does nothing if `name` has a variable already.
    fn give(&mut self, name: &str, variable: i32) {
        if !self.variables.contains_key(name) {
            self.variables.insert(name.into(), variable);
            self.named.insert(variable);
            self.largest = self.largest.max(variable);
        }
    }
}
