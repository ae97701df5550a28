//! What a count is multiplied by. Its size is judged from its text, before any arithmetic is done.

use num_bigint::BigUint;

use super::arithmetic;
use crate::types::{Error, Result, Stop};

/// Writing a larger number in decimal would take minutes.
const MAX_BITS: u64 = 1 << 24;

/// So many decimal digits are exact as an `f64`.
const LEADING_DIGITS: usize = 15;

/// A product of numbers that are written in decimal, each to some power.
#[derive(Clone, Default)]
pub struct Multiplier {
    pub powers: Vec<(String, u64)>,
}

impl Multiplier {
    /// Refuses a multiplier that is too large once it is doubled for each of the `unused` variables.
    pub fn check_size(&self, unused: u64) -> Result<()> {
        let logarithms = self.powers.iter().map(|(base, power)| log2(base) * *power as f64);
        let bits = (logarithms.sum::<f64>() + unused as f64).ceil();
        if bits > MAX_BITS as f64 {
            return Err(Error::limit(format!(
                "the count may be as large as 2^{bits}; the limit is 2^{MAX_BITS}"
            )));
        }
        Ok(())
    }

    pub fn value(&self, stop: Stop) -> Result<BigUint> {
        let mut factors = Vec::new();
        // A base to the power 0 may have any size, so it must not be read.
        for (digits, power) in self.powers.iter().filter(|(_, power)| *power > 0) {
            let base = arithmetic::from_decimal(digits, stop)?;
            factors.push(arithmetic::power(&base, *power, stop)?);
        }
        arithmetic::product(&factors, stop)
    }
}

/// The binary logarithm of a decimal number, from its length and its leading digits. It is 0 for 0.
fn log2(digits: &str) -> f64 {
    let digits = digits.trim_start_matches('0');
    let (leading, others) = digits.split_at(digits.len().min(LEADING_DIGITS));
    leading.parse().map_or(0.0, f64::log2) + others.len() as f64 * std::f64::consts::LOG2_10
}
