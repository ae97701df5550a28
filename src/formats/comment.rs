//! The words of one comment, as an editor shows them.
//!
//! A lone CR that does not end the comment is a space, and a byte-order mark is nothing at all.

use std::io::Read;

use super::diagnostic::Diagnostic;
use super::scanner::{MAX_WORD, Scanner, as_text, is_space};

pub struct Comment<'a, R> {
    scanner: &'a mut Scanner<R>,
    /// There has been a lone CR, and since then only what a clause is made of.
    is_clause_like: bool,
    /// There has been a 0 since then.
    has_zero: bool,
    hides_clause: bool,
}

impl<'a, R: Read> Comment<'a, R> {
    /// The comment that `scanner` is at.
    pub fn new(scanner: &'a mut Scanner<R>) -> Self {
        Self { scanner, is_clause_like: false, has_zero: false, hides_clause: false }
    }

    pub fn line(&self) -> u64 {
        self.scanner.line
    }

    /// The next word in lower case; empty at the end of the comment.
    pub fn word(&mut self) -> Result<String, Diagnostic> {
        self.long_word(MAX_WORD)
    }

    /// Like [`word`](Self::word), but cut only after `limit` bytes.
    pub fn long_word(&mut self, limit: usize) -> Result<String, Diagnostic> {
        loop {
            while self.next_if(is_space)?.is_some() {}
            let mut bytes = Vec::new();
            while let Some(byte) = self.next_if(|byte| !is_space(byte))? {
                if bytes.len() <= limit {
                    bytes.push(byte);
                }
            }
            let is_at_end = bytes.is_empty();
            let word = as_text(bytes, limit).replace('\u{feff}', "");
            if is_at_end || !word.is_empty() {
                return Ok(word);
            }
        }
    }

    /// Skips to the end of the line. Returns whether the comment had a lone CR with what looks like a
    /// clause after it.
    pub fn finish(mut self) -> Result<bool, Diagnostic> {
        while self.next_if(|_| true)?.is_some() {}
        Ok(self.hides_clause || self.is_clause_like && self.has_zero)
    }

    /// Passes the next byte, if it belongs to the comment and `is_wanted`.
    #[inline]
    fn next_if(&mut self, is_wanted: impl Fn(u8) -> bool) -> Result<Option<u8>, Diagnostic> {
        let Some(byte) = self.scanner.peek()? else { return Ok(None) };
        if self.scanner.ends_comment(byte) || !is_wanted(byte) {
            return Ok(None);
        }
        if byte == b'\r' {
            self.hides_clause |= self.is_clause_like && self.has_zero;
            self.is_clause_like = true;
            self.has_zero = false;
        }
        self.is_clause_like &= is_space(byte) || matches!(byte, b'0'..=b'9' | b'-' | b'x');
        self.has_zero |= byte == b'0';
        self.scanner.is_plain &= byte.is_ascii();
        self.scanner.advance();
        Ok(Some(byte))
    }
}
