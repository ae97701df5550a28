//! Tells what a line of one of our proofs does, and which derived constraints it cites.
//!
//! This is no parser of VeriPB. It relies on how we write it: each step has a line of its own, and cites
//! derived constraints by their distance, as in `-3`.

use std::ops::Range;

use memchr::memchr;

use super::halt::Halt;
use crate::proof::veripb::USES;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    /// Adds one constraint.
    Derivation,
    /// The same, with a label by which a user may ask for it.
    Labelled,
    /// Opens a proof by contradiction, and adds the opposite of the claim.
    Opening,
    /// Deletes all that was added since the opening, and adds the claim.
    Closing,
    Deletion,
    Conclusion,
    /// A comment, or a line that every proof has.
    Remark,
}

impl Kind {
    #[inline]
    pub fn of(line: &[u8]) -> Result<Self, Halt> {
        let is_complete = || line.ends_with(b";") || comment_of_uses(line).is_some();
        Ok(match line {
            [b'r', b'u', b'p', b' ', ..]
            | [b'p', b'o', b'l', b' ', ..]
            | [b'r', b'e', b'd', b' ', ..]
                if is_complete() =>
            {
                Self::Derivation
            }
            _ if line.starts_with(b"del id ") || line.starts_with(b"del range ") => Self::Deletion,
            _ if line.starts_with(b"pbc ") && line.ends_with(b":subproof") => Self::Opening,
            _ if line.starts_with(b"qed") && is_complete() => Self::Closing,
            _ if line.starts_with(b"@query") && is_complete() => Self::Labelled,
            _ if line.starts_with(b"conclusion UNSAT:") => Self::Conclusion,
            _ if line.starts_with(b"conclusion BOUNDS ") => Self::Conclusion,
            [b'%', ..]
            | b"pseudo-Boolean proof version 3.0"
            | b"output NONE;"
            | b"conclusion NONE;"
            | b"end pseudo-Boolean proof;" => Self::Remark,
            _ => return Err(Halt::Declined),
        })
    }
}

fn comment_of_uses(line: &[u8]) -> Option<usize> {
    memchr(b';', line).filter(|&end| line[end..].starts_with(USES.as_bytes()))
}

/// Where the ids of a line begin. `None` if it has no hints, so that the checker may use every constraint.
#[inline]
pub fn start_of_ids(line: &[u8], kind: Kind) -> Option<usize> {
    if kind == Kind::Opening {
        Some(line.len())
    } else if !line.ends_with(b";") {
        comment_of_uses(line)
    } else if line.starts_with(b"pol") {
        Some(0)
    } else if line.starts_with(b"red") {
        // What follows its colon is a witness.
        None
    } else {
        memchr(b':', line)
    }
}

/// A relative id.
pub struct Citation {
    /// The place of its digits in the line.
    pub digits: Range<usize>,
    /// 1 for the last constraint before the line.
    pub distance: usize,
}

/// The relative ids in a line. It takes eight bytes at a time, since ids are most of a proof.
pub struct Citations<'a> {
    line: &'a [u8],
    at: usize,
}

/// A word with 1 in each byte.
const BYTES: u64 = u64::from_le_bytes([1; 8]);

impl<'a> Citations<'a> {
    pub fn new(line: &'a [u8], start: usize) -> Self {
        Self { line, at: start }
    }

    /// The next eight bytes, with zeros beyond the end of the line.
    #[inline(always)]
    fn word(&self) -> u64 {
        if let Some(bytes) = self.line[self.at..].first_chunk() {
            return u64::from_le_bytes(*bytes);
        }
        self.line[self.at..].iter().rev().fold(0, |word, &byte| word << 8 | u64::from(byte))
    }

    /// Moves past the next minus sign, if there is one.
    #[inline(always)]
    fn pass_minus(&mut self) -> Option<()> {
        while self.at < self.line.len() {
            let differences = self.word() ^ (BYTES * u64::from(b'-'));
            let zeros = differences.wrapping_sub(BYTES) & !differences & (BYTES << 7);
            if zeros != 0 {
                self.at += zeros.trailing_zeros() as usize / 8 + 1;
                return Some(());
            }
            self.at += 8;
        }
        None
    }

    /// Moves past the digits here, and returns their value. It saturates.
    #[inline(always)]
    fn pass_number(&mut self) -> usize {
        let values = self.word() ^ (BYTES * u64::from(b'0'));
        let above_nine = (values.wrapping_add(BYTES * (128 - 10)) | values) & (BYTES << 7);
        let len = above_nine.trailing_zeros() as usize / 8;
        if len == 0 || len == 8 {
            return self.pass_long_number();
        }
        self.at += len;
        // Joins neighbouring lanes into lanes of 2, 4 and 8 digits.
        let digits = values << (64 - 8 * len);
        let twos = (digits.wrapping_mul(10) + (digits >> 8)) & 0x00ff_00ff_00ff_00ff;
        let fours = (twos.wrapping_mul(100) + (twos >> 16)) & 0x0000_ffff_0000_ffff;
        ((fours.wrapping_mul(10_000) + (fours >> 32)) & 0xffff_ffff) as usize
    }

    #[cold]
    fn pass_long_number(&mut self) -> usize {
        let mut value = 0_usize;
        while let Some(digit) = self.line.get(self.at).filter(|byte| byte.is_ascii_digit()) {
            value = value.saturating_mul(10).saturating_add(usize::from(digit - b'0'));
            self.at += 1;
        }
        value
    }
}

impl Iterator for Citations<'_> {
    type Item = Citation;

    #[inline(always)]
    fn next(&mut self) -> Option<Citation> {
        loop {
            self.pass_minus()?;
            let start = self.at;
            let distance = self.pass_number();
            // Without digits, the sign is an operator of `pol`.
            if distance > 0 {
                return Some(Citation { digits: start..self.at, distance });
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ids_of_every_length_are_found_at_every_place() {
        for power in 0..12 {
            for padding in 0..10 {
                let low = 10_usize.pow(power);
                let high = 10 * low - 1;
                let line = format!("pol{} -{low} 2 - 15 -{high};", " ".repeat(padding));
                let found: Vec<_> = Citations::new(line.as_bytes(), 0).collect();
                assert_eq!(Vec::from_iter(found.iter().map(|id| id.distance)), [low, high]);
                assert_eq!(line[found[1].digits.clone()], high.to_string());
            }
        }
    }
}
