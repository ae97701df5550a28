//! Literals and weights, as they are spelled.

use std::io::Read;

use super::state::Parser;
use crate::formats::diagnostic::Diagnostic;
use crate::formats::scanner::is_space;

pub const MAX_VARIABLE: u64 = i32::MAX as u64;

/// A whole number that may turn out to be a literal or a weight.
#[derive(Clone, Copy)]
pub struct Number {
    is_negative: bool,
    magnitude: u64,
    /// A sum of XNF goes on after it.
    pub is_before_plus: bool,
}

impl Number {
    /// For a number that was read within the limit of literals.
    #[inline]
    pub fn literal(self) -> i32 {
        if self.is_negative { -(self.magnitude as i32) } else { self.magnitude as i32 }
    }

    pub fn as_literal(self) -> Option<i32> {
        let variable = i32::try_from(self.magnitude).ok()?;
        Some(if self.is_negative { -variable } else { variable })
    }

    pub fn as_weight(self) -> Option<u64> {
        (!self.is_negative || self.magnitude == 0).then_some(self.magnitude)
    }

    pub fn text(self) -> Vec<u8> {
        let sign = if self.is_negative { "-" } else { "" };
        format!("{sign}{}", self.magnitude).into()
    }
}

impl From<i32> for Number {
    fn from(literal: i32) -> Self {
        Self {
            is_negative: literal < 0,
            magnitude: literal.unsigned_abs().into(),
            is_before_plus: false,
        }
    }
}

impl<R: Read> Parser<R> {
    /// Reads a number whose magnitude is at most `LIMIT`. Most of the time of reading is spent here.
    // It has several callers, and a call for each literal would add a quarter to the instructions.
    #[inline(always)]
    pub(super) fn read_number<const LIMIT: u64>(&mut self) -> Result<Number, Diagnostic> {
        let mut next = self.scanner.peek()?;
        let sign = next.filter(|byte| !byte.is_ascii_digit());
        if sign.is_some() {
            self.scanner.advance();
            next = self.scanner.peek()?;
        }
        let first = next;
        let mut magnitude = 0_u64;
        while let Some(byte @ b'0'..=b'9') = next {
            let digit = u64::from(byte - b'0');
            if magnitude >= LIMIT / 10 && (magnitude > LIMIT / 10 || digit > LIMIT % 10) {
                break;
            }
            magnitude = 10 * magnitude + digit;
            self.scanner.advance();
            next = self.scanner.peek()?;
        }
        let has_digits = first.is_some_and(|byte| byte.is_ascii_digit());
        let ends_number = |byte| is_space(byte) || matches!(byte, b'c' | b'C' | 0x1a);
        let is_before_plus = next == Some(b'+') && self.reads_terms;
        if !has_digits || !(next.is_none_or(ends_number) || is_before_plus) {
            return Err(self.malformed(sign, has_digits.then_some(magnitude)));
        }
        if sign == Some(b'+') || first == Some(b'0') && magnitude > 0 {
            self.has_padded_number = true;
        }
        Ok(Number { is_negative: sign == Some(b'-'), magnitude, is_before_plus })
    }

    /// The error for a word that starts like a number.
    #[cold]
    fn malformed(&mut self, sign: Option<u8>, magnitude: Option<u64>) -> Diagnostic {
        let digits = magnitude.map_or(String::new(), |magnitude| magnitude.to_string());
        self.unexpected(sign.into_iter().chain(digits.bytes()).collect())
    }
}
