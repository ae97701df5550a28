//! Words and numbers within a line. An error is the cause alone, to which the caller adds the line.

use super::content::MAX_SIZE;
use crate::formats::scanner::{MAX_WORD, is_space};

pub fn is_blank(letter: char) -> bool {
    u8::try_from(letter).is_ok_and(is_space)
}

pub fn trim(text: &str) -> &str {
    text.trim_matches(is_blank)
}

pub fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(is_blank).filter(|word| !word.is_empty())
}

/// The letters, digits and underscores that `text` starts with, and the rest.
pub fn split_name(text: &str) -> (&str, &str) {
    let end = text.find(|letter: char| !letter.is_ascii_alphanumeric() && letter != '_');
    text.split_at(end.unwrap_or(text.len()))
}

/// For a message: short, and with nothing that a terminal would hide or act on.
pub fn quoted(word: &str) -> String {
    let start = String::from_iter(word.chars().take(MAX_WORD));
    let dots = if start.len() < word.len() { "..." } else { "" };
    format!("'{}{dots}'", start.escape_default())
}

/// Digits alone. Every limit is far below the largest `u64`, so a larger number counts as that.
pub fn whole_number(word: &str) -> Result<u64, String> {
    if word.is_empty() || !word.bytes().all(|byte| byte.is_ascii_digit()) {
        return Err(format!("expected a whole number, not {}", quoted(word)));
    }
    Ok(word.parse().unwrap_or(u64::MAX))
}

/// A number of rows or columns, which `things` names.
pub fn size(number: u64, things: &str) -> Result<usize, String> {
    if number > MAX_SIZE as u64 {
        return Err(format!("there are more than {MAX_SIZE} {things}, which is the limit"));
    }
    Ok(number as usize)
}

pub fn real_number(word: &str) -> Option<f64> {
    word.parse().ok().filter(|number: &f64| number.is_finite())
}

/// An entry of a matrix, such as `1`, `0.0e+00` or `True`.
pub fn bit(word: &str) -> Option<bool> {
    match real_number(word) {
        Some(0.0) => Some(false),
        Some(1.0) => Some(true),
        _ if word.eq_ignore_ascii_case("false") => Some(false),
        _ if word.eq_ignore_ascii_case("true") => Some(true),
        _ => None,
    }
}
