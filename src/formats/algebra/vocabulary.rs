//! The names of one file or polynomial, numbered from 1 in the order in which they first appear.

use rustc_hash::FxHashMap;

use super::statement::is_number;
use crate::formats::dimacs::terms::MAX_OWN_VARIABLE;

#[derive(Clone, Debug, Default)]
pub struct Vocabulary {
    pub names: Vec<Box<str>>,
    places: FxHashMap<Box<str>, i32>,
    /// The place of each name such as `x3`, by its digits.
    indexed: FxHashMap<Box<str>, i32>,
    /// A line has listed the names, so there are no others.
    pub is_declared: bool,
}

/// The digits of `x3`, `X3` or `x03`, without leading zeros.
pub fn index_of(name: &str) -> Option<&str> {
    let digits = name.strip_prefix(['x', 'X']).filter(|digits| is_number(digits))?;
    Some(digits.trim_start_matches('0'))
}

impl Vocabulary {
    pub fn has(&self, name: &str) -> bool {
        self.places.contains_key(name)
    }

    pub fn has_declared(&self, name: &str) -> bool {
        self.is_declared && self.has(name)
    }

    pub fn declare(&mut self, name: &str) -> Result<(), String> {
        if self.places.contains_key(name) {
            return Err(format!("'{name}' is listed twice"));
        }
        self.is_declared = true;
        self.add(name)?;
        Ok(())
    }

    /// The number of `name`, which is added if it may be.
    pub fn place(&mut self, name: &str) -> Result<i32, String> {
        if let Some(&place) = self.places.get(name) {
            return Ok(place);
        }
        if self.is_declared {
            return Err(format!("'{name}' is not in the line of names"));
        }
        let place = self.add(name)?;
        match index_of(name).and_then(|index| self.indexed.insert(index.into(), place)) {
            Some(other) => Err(format!(
                "'{}' and '{name}' are one variable to Bosphorus, and two to other tools; \
                 spell them alike, or list both in a line of names",
                self.names[other as usize - 1]
            )),
            None => Ok(place),
        }
    }

    fn add(&mut self, name: &str) -> Result<i32, String> {
        let has_room = self.names.try_reserve(1).is_ok() && self.places.try_reserve(1).is_ok();
        if !has_room || self.names.len() == MAX_OWN_VARIABLE as usize {
            return Err("out of memory".into());
        }
        self.names.push(name.into());
        let place = self.names.len() as i32;
        self.places.insert(name.into(), place);
        Ok(place)
    }
}
