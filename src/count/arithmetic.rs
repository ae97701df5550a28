//! Arithmetic on numbers of millions of digits, in steps between which a request to stop is heeded.
//!
//! Each function halves its task. That also keeps it from taking quadratic time.

use num_bigint::BigUint;

use crate::types::{Error, Result, Stop, poll};

/// A number with at most this many decimal digits is converted in one step.
const DIGITS_AT_ONCE: usize = 1 << 12;

pub fn product(factors: &[BigUint], stop: Stop) -> Result<BigUint> {
    match factors {
        [] => Ok(BigUint::from(1_u8)),
        [factor] => Ok(factor.clone()),
        _ => {
            let (first, second) = factors.split_at(factors.len() / 2);
            let first = product(first, stop)?;
            let second = product(second, stop)?;
            poll(stop)?;
            Ok(first * second)
        }
    }
}

pub fn power(base: &BigUint, exponent: u64, stop: Stop) -> Result<BigUint> {
    if exponent == 0 {
        return Ok(BigUint::from(1_u8));
    }
    let root = power(base, exponent / 2, stop)?;
    poll(stop)?;
    let square = &root * &root;
    Ok(if exponent % 2 == 1 { square * base } else { square })
}

/// Powers of ten for cutting up a number of so many `digits`. The one at index `level` has
/// `DIGITS_AT_ONCE << level` zeros, and the last has at least half of `digits`.
fn powers_of_ten(digits: usize, stop: Stop) -> Result<Vec<BigUint>> {
    let mut powers: Vec<BigUint> = Vec::new();
    while DIGITS_AT_ONCE << powers.len() < digits {
        poll(stop)?;
        powers.push(match powers.last() {
            Some(last) => last * last,
            None => BigUint::from(10_u8).pow(DIGITS_AT_ONCE as u32),
        });
    }
    Ok(powers)
}

pub fn from_decimal(digits: &str, stop: Stop) -> Result<BigUint> {
    let digits = digits.trim_start_matches('0');
    read_digits(digits, &powers_of_ten(digits.len(), stop)?, stop)
}

fn read_digits(digits: &str, powers: &[BigUint], stop: Stop) -> Result<BigUint> {
    if digits.is_empty() {
        return Ok(BigUint::ZERO);
    }
    let Some((scale, smaller)) = powers.split_last() else {
        return digits.parse().map_err(|_| Error::internal("a factor is no number"));
    };
    let (high, low) = digits.split_at(digits.len().saturating_sub(DIGITS_AT_ONCE << smaller.len()));
    let high = read_digits(high, smaller, stop)?;
    let low = read_digits(low, smaller, stop)?;
    poll(stop)?;
    Ok(high * scale + low)
}

pub fn to_decimal(number: &BigUint, stop: Stop) -> Result<String> {
    let most_digits = (number.bits() as f64 * std::f64::consts::LOG10_2) as usize + 2;
    let mut text = String::new();
    write_digits(number, &powers_of_ten(most_digits, stop)?, &mut text, stop)?;
    Ok(text)
}

/// Appends `number` to `text`. Unless `text` is empty, zeros pad it to twice the zeros of the last power.
fn write_digits(number: &BigUint, powers: &[BigUint], text: &mut String, stop: Stop) -> Result<()> {
    let Some((scale, smaller)) = powers.split_last() else {
        let width = if text.is_empty() { 1 } else { DIGITS_AT_ONCE };
        text.push_str(&format!("{number:0width$}"));
        return Ok(());
    };
    poll(stop)?;
    let high = number / scale;
    poll(stop)?;
    let low = number - &high * scale;
    if high != BigUint::ZERO || !text.is_empty() {
        write_digits(&high, smaller, text, stop)?;
    }
    write_digits(&low, smaller, text, stop)
}
