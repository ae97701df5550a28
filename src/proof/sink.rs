//! Buffered text output that remembers its first failure and writes nothing after it.

use std::io::Write;

use crate::types::{Error, ErrorKind, Result};

const BLOCK: usize = 1 << 18;

pub type Output = Box<dyn Write + Send>;

pub struct Sink {
    buffer: Vec<u8>,
    output: Output,
    /// Names the output in error messages.
    role: &'static str,
    flushed: u64,
    failure: Option<Error>,
}

impl Sink {
    pub fn new(output: Output, role: &'static str) -> Self {
        Self { buffer: Vec::new(), output, role, flushed: 0, failure: None }
    }

    #[inline]
    pub fn text(&mut self, text: &str) {
        self.buffer.extend_from_slice(text.as_bytes());
    }

    /// Appends the first `len` bytes. Copying the whole array avoids a call to `memcpy`.
    #[inline]
    pub fn prefix<const N: usize>(&mut self, bytes: &[u8; N], len: usize) {
        let end = self.buffer.len() + len;
        self.buffer.extend_from_slice(bytes);
        self.buffer.truncate(end);
    }

    /// Ids are most of a proof, so the common sizes are formatted without a branch.
    #[inline]
    pub fn number(&mut self, number: u64) {
        if number >= 100_000_000 {
            return self.text(itoa::Buffer::new().format(number));
        }
        // Split into lanes of 4, 2 and 1 digits, dividing by multiplication.
        let fours = (number / 10_000) | ((number % 10_000) << 32);
        let hundreds = ((fours * 10_486) >> 20) & 0x7f_0000_007f;
        let twos = hundreds | ((fours - 100 * hundreds) << 16);
        let tens = ((twos * 103) >> 10) & 0x000f_000f_000f_000f;
        let digits = tens | ((twos - 10 * tens) << 8);
        let padding = ((digits | 1 << 56).trailing_zeros() / 8) as usize;
        let text = (digits | 0x3030_3030_3030_3030) >> (8 * padding);
        self.prefix(&text.to_le_bytes(), 8 - padding);
    }

    /// Appends the end of a line, and writes the buffer once it is a full block.
    #[inline]
    pub fn end_line(&mut self, ending: &str) {
        self.text(ending);
        if self.buffer.len() >= BLOCK {
            self.flush();
        }
    }

    pub fn flush(&mut self) {
        if self.failure.is_none() && !self.buffer.is_empty() {
            let written = self.output.write_all(&self.buffer).and_then(|()| self.output.flush());
            if let Err(cause) = written {
                let message = format!("cannot write the {}: {cause}", self.role);
                self.fail(Error::new(ErrorKind::Io, message));
            }
        }
        self.flushed += self.buffer.len() as u64;
        self.buffer.clear();
    }

    pub fn fail(&mut self, error: Error) {
        self.failure.get_or_insert(error);
    }

    pub fn status(&self) -> Result<()> {
        self.failure.clone().map_or(Ok(()), Err)
    }

    pub fn bytes(&self) -> u64 {
        self.flushed + self.buffer.len() as u64
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_match_the_standard_format() {
        let mut sink = Sink::new(Box::new(std::io::sink()), "proof");
        let edges = (0..20).flat_map(|power| [10_u64.pow(power) - 1, 10_u64.pow(power)]);
        for number in edges.chain(0..20_000).chain((0..100_000_000).step_by(9973)) {
            sink.buffer.clear();
            sink.number(number);
            assert_eq!(sink.buffer, number.to_string().as_bytes());
        }
    }
}
