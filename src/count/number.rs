//! The result of a count, which may have millions of digits.

use std::fmt;

use num_bigint::BigUint;

use super::arithmetic;
use crate::types::{Result, Stop};

/// A number of models. It displays in decimal.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Count {
    factor: BigUint,
    exponent: u64,
    is_exact: bool,
    is_satisfiable: bool,
}

impl Count {
    pub(super) fn new(models: usize, exponent: u64, multiplier: &BigUint, is_exact: bool) -> Self {
        let factor = multiplier * models;
        let exponent = if factor == BigUint::ZERO { 0 } else { exponent };
        Self { factor, exponent, is_exact, is_satisfiable: models > 0 }
    }

    /// Whether every model was counted, so that the result is not an estimate.
    pub fn is_exact(&self) -> bool {
        self.is_exact
    }

    /// Whether the formula has a model.
    pub fn is_satisfiable(&self) -> bool {
        self.is_satisfiable
    }

    /// The count is this number, whose bytes come least significant first, times 2 to the
    /// [`exponent`](Self::exponent). It is small unless a file had a multiplier, or the formula has
    /// independent parts.
    pub fn factor(&self) -> Vec<u8> {
        self.factor.to_bytes_le()
    }

    /// The XORs of the median round, plus the counted variables that occur nowhere.
    pub fn exponent(&self) -> u64 {
        self.exponent
    }

    /// The decimal logarithm; minus infinity for 0.
    pub fn log10(&self) -> f64 {
        let dropped = self.factor.bits().saturating_sub(64);
        let leading = (&self.factor >> dropped).iter_u64_digits().next().unwrap_or(0);
        (leading as f64).log10() + (dropped + self.exponent) as f64 * std::f64::consts::LOG10_2
    }

    /// The same text as `to_string` gives. Millions of digits take seconds, so this polls `stop`, and
    /// fails with [`ErrorKind::Interrupted`](crate::ErrorKind) once that returns true.
    pub fn to_decimal(&self, stop: Stop) -> Result<String> {
        arithmetic::to_decimal(&(&self.factor << self.exponent), stop)
    }

    /// The count, if it fits.
    pub fn to_u128(&self) -> Option<u128> {
        (&self.factor << self.exponent).try_into().ok()
    }
}

impl fmt::Display for Count {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        (&self.factor << self.exponent).fmt(f)
    }
}
