//! Tells polynomials from DIMACS by the first line that can be only one of them.
//!
//! `x1 +2 0` is an XOR and `x1 +1` a polynomial; `x1` alone tells nothing. A line that starts with `c`
//! may be a comment of DIMACS, whatever follows.

use std::io::Read;

use crate::formats::diagnostic::Diagnostic;
use crate::formats::scanner::{BYTE_ORDER_MARK, Scanner, is_space};

/// A file that has only comments for this many bytes is DIMACS.
const MAX_LOOKED_AT: usize = 1 << 24;

/// Whether uncompressed text that starts with these bytes is a list of polynomials.
pub fn starts_like_anf(start: &[u8]) -> bool {
    let mut scanner = Scanner::new(start);
    scanner.detect_line_ends().is_ok() && is_anf(&mut scanner) == Ok(true)
}

/// Passes no byte.
pub fn is_anf(scanner: &mut Scanner<impl Read>) -> Result<bool, Diagnostic> {
    let mut size = 1 << 16;
    loop {
        scanner.look_ahead(size)?;
        let text = scanner.ahead();
        let is_whole = text.len() < size;
        let is_last_look = is_whole || size == MAX_LOOKED_AT;
        let mut lines = text.split(|&byte| scanner.ends_comment(byte));
        let unfinished = lines.next_back().filter(|_| is_last_look);
        let lines = lines.chain(unfinished).map(trimmed);
        if let Some(verdict) = lines.clone().find_map(verdict_of) {
            return Ok(verdict);
        }
        if is_last_look {
            // The first name of every line may start with c.
            return Ok(is_whole && lines.into_iter().any(starts_with_name_and_comma));
        }
        size *= 2;
    }
}

fn trimmed(line: &[u8]) -> &[u8] {
    let line = line.strip_prefix(&BYTE_ORDER_MARK).unwrap_or(line);
    &line[line.iter().take_while(|&&byte| is_space(byte)).count()..]
}

/// Whether the line is ANF, if it tells.
fn verdict_of(line: &[u8]) -> Option<bool> {
    if matches!(line, [b'c' | b'C', ..]) {
        return None;
    }
    let line = line.split(|&byte| byte == b'#').next()?;
    let mut previous = b' ';
    let mut is_after_space = false;
    for &byte in line {
        if is_space(byte) {
            is_after_space = true;
            continue;
        }
        let is_word = byte.is_ascii_alphanumeric() || byte == b'.';
        let is_second_word = is_word && is_after_space && previous.is_ascii_alphanumeric();
        if is_second_word || matches!(byte, b'-' | b'%' | ..b' ') {
            return Some(false);
        }
        if b"*,([=".contains(&byte) || previous == b'+' && byte.is_ascii_alphabetic() {
            return Some(true);
        }
        previous = byte;
        is_after_space = false;
    }
    (line.contains(&b'+') && line.iter().any(u8::is_ascii_alphabetic)).then_some(true)
}

fn starts_with_name_and_comma(line: &[u8]) -> bool {
    let first_word = line.split(|&byte| is_space(byte)).next().unwrap_or_default();
    matches!(line, [b'c' | b'C', ..]) && first_word.contains(&b',')
}
