//! Bytes, words and lines of the input, in constant memory however long a line is.

use std::io::{ErrorKind, Read};

use super::diagnostic::Diagnostic;

/// Longer words are cut to this; no valid one comes near it.
pub const MAX_WORD: usize = 40;

pub const BYTE_ORDER_MARK: [u8; 3] = [0xef, 0xbb, 0xbf];

pub struct Scanner<R> {
    input: R,
    buffer: Vec<u8>,
    position: usize,
    end: usize,
    is_at_end: bool,
    /// Whether a lone CR ends a comment, as in files from the classic Mac OS.
    return_ends_lines: bool,
    pub line: u64,
    /// False once there has been a byte that a proof checker might read differently.
    pub is_plain: bool,
}

impl<R: Read> Scanner<R> {
    pub fn new(input: R) -> Self {
        let buffer = vec![0; 1 << 16];
        Self {
            input,
            buffer,
            position: 0,
            end: 0,
            is_at_end: false,
            return_ends_lines: false,
            line: 1,
            is_plain: true,
        }
    }

    pub fn error(&self, message: impl Into<String>) -> Diagnostic {
        Diagnostic { line: self.line, message: message.into() }
    }

    #[inline]
    pub fn peek(&mut self) -> Result<Option<u8>, Diagnostic> {
        if self.position == self.end {
            self.refill()?;
        }
        Ok(self.buffer[..self.end].get(self.position).copied())
    }

    #[cold]
    fn refill(&mut self) -> Result<(), Diagnostic> {
        while !self.is_at_end && self.position == self.end {
            match self.input.read(&mut self.buffer) {
                Ok(count) => {
                    self.position = 0;
                    self.end = count;
                    self.is_at_end = count == 0;
                }
                Err(error) => self.check_retry(error)?,
            }
        }
        Ok(())
    }

    fn check_retry(&self, error: std::io::Error) -> Result<(), Diagnostic> {
        match error.kind() {
            ErrorKind::Interrupted => Ok(()),
            ErrorKind::UnexpectedEof => Err(self.error("the compressed input is truncated")),
            _ => Err(self.error(format!("cannot read the input: {error}"))),
        }
    }

    /// Passes the byte that `peek` gave.
    #[inline]
    pub fn advance(&mut self) {
        self.position += 1;
    }

    /// Passes the line end that `peek` gave: LF, CRLF or a lone CR.
    pub fn end_line(&mut self) -> Result<(), Diagnostic> {
        let is_return = self.peek()? == Some(b'\r');
        self.advance();
        if is_return && self.peek()? == Some(b'\n') {
            self.advance();
        } else if is_return {
            self.is_plain = false;
            self.return_ends_lines = true;
        }
        self.line += 1;
        Ok(())
    }

    /// Skips spaces within the line, and returns the next byte.
    #[inline]
    pub fn skip_blanks(&mut self) -> Result<Option<u8>, Diagnostic> {
        loop {
            match self.peek()? {
                Some(b' ' | b'\t') => {}
                Some(0x0b | 0x0c) => self.is_plain = false,
                next => return Ok(next),
            }
            self.advance();
        }
    }

    /// Whether `byte` ends a comment.
    #[inline]
    pub fn ends_comment(&self, byte: u8) -> bool {
        byte == b'\n' || byte == b'\r' && self.return_ends_lines
    }

    /// Reads the first `size` bytes, or all if there are fewer. No byte may have been passed yet.
    pub fn look_ahead(&mut self, size: usize) -> Result<(), Diagnostic> {
        let more = size.saturating_sub(self.buffer.len());
        self.buffer.try_reserve_exact(more).map_err(|_| self.error("out of memory"))?;
        self.buffer.resize(self.buffer.len() + more, 0);
        while !self.is_at_end && self.end < self.buffer.len() {
            match self.input.read(&mut self.buffer[self.end..]) {
                Ok(count) => {
                    self.end += count;
                    self.is_at_end = count == 0;
                }
                Err(error) => self.check_retry(error)?,
            }
        }
        Ok(())
    }

    /// The bytes that were read, but not passed.
    #[cfg(feature = "decode")]
    pub fn ahead(&self) -> &[u8] {
        &self.buffer[self.position..self.end]
    }

    /// Decides by the first block whether a lone CR ends a comment, or is a byte within it.
    pub fn detect_line_ends(&mut self) -> Result<(), Diagnostic> {
        self.look_ahead(self.buffer.len())?;
        let block = &self.buffer[..self.end];
        let lone_returns =
            block.windows(2).filter(|pair| pair[0] == b'\r' && pair[1] != b'\n').count();
        self.return_ends_lines = lone_returns > block.iter().filter(|&&byte| byte == b'\n').count();
        Ok(())
    }

    /// Replaces `text` by the rest of the line, and passes its end.
    #[cfg(feature = "decode")]
    pub fn read_line(&mut self, text: &mut Vec<u8>) -> Result<(), Diagnostic> {
        text.clear();
        while self.peek()?.is_some() {
            let ahead = self.ahead();
            let end = ahead.iter().position(|byte| matches!(byte, b'\n' | b'\r'));
            let part = &ahead[..end.unwrap_or(ahead.len())];
            text.try_reserve(part.len()).map_err(|_| self.error("out of memory"))?;
            text.extend(part);
            self.position += part.len();
            if end.is_some() {
                return self.end_line();
            }
        }
        Ok(())
    }

    /// Appends the rest of the current word to `word`, up to one byte more than [`MAX_WORD`].
    pub fn finish_word(&mut self, word: &mut Vec<u8>) -> Result<(), Diagnostic> {
        while let Some(byte) = self.peek()?.filter(|&byte| !is_space(byte)) {
            self.is_plain &= byte.is_ascii();
            if word.len() <= MAX_WORD {
                word.push(byte);
            }
            self.advance();
        }
        Ok(())
    }

    /// The next word of the line in lower case; empty at its end.
    pub fn word(&mut self) -> Result<String, Diagnostic> {
        let mut word = Vec::new();
        self.skip_blanks()?;
        self.finish_word(&mut word)?;
        Ok(as_text(word, MAX_WORD))
    }
}

/// The word in lower case. If it has more than `limit` bytes, it is cut and ends in dots, so that its
/// start is never taken for a number.
pub fn as_text(mut word: Vec<u8>, limit: usize) -> String {
    if word.len() > limit {
        word.truncate(limit);
        word.extend(b"...");
    }
    String::from_utf8_lossy(&word).to_ascii_lowercase()
}

#[inline]
pub fn is_space(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t'..=b'\r')
}
