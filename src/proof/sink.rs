//! Buffered text output that remembers its first failure and writes nothing after it.

use std::io::Write;

use crate::types::{Error, ErrorKind, Result};

const BLOCK: usize = 1 << 18;

pub type Output = Box<dyn Write + Send>;

/// The error of a proof that has reached its bound. For the caller it is like a full disk.
pub fn too_large(max_bytes: u64) -> Error {
    let message = format!(
        "the proof needs more than the {max_bytes} bytes that it may have (option max-proof-bytes); \
         to do without one large proof, check cube by cube: xorlib.cluster.solve(FILE, check=True)"
    );
    Error::new(ErrorKind::Io, message)
}

pub struct Sink {
    /// Text up to `len`, and room after it.
    buffer: Vec<u8>,
    len: usize,
    /// Without one, the text stays in the buffer until its owner takes it.
    output: Option<Output>,
    /// Names the output in error messages.
    role: &'static str,
    flushed: u64,
    max_bytes: u64,
    failure: Option<Error>,
}

impl Sink {
    pub fn new(output: Output, role: &'static str) -> Self {
        Self { output: Some(output), role, ..Self::in_memory() }
    }

    pub fn in_memory() -> Self {
        Self {
            buffer: Vec::new(),
            len: 0,
            output: None,
            role: "",
            flushed: 0,
            max_bytes: u64::MAX,
            failure: None,
        }
    }

    pub fn limit_size(&mut self, max_bytes: Option<u64>) {
        self.max_bytes = max_bytes.unwrap_or(u64::MAX);
    }

    /// The text that has not been written yet.
    #[inline]
    pub fn pending(&self) -> &[u8] {
        &self.buffer[..self.len]
    }

    pub fn into_text(mut self) -> Vec<u8> {
        self.buffer.truncate(self.len);
        self.buffer
    }

    #[inline]
    pub fn is_full(&self) -> bool {
        self.len >= BLOCK
    }

    #[inline(always)]
    fn room(&mut self, size: usize) -> &mut [u8] {
        if self.len + size > self.buffer.len() {
            self.grow(size);
        }
        &mut self.buffer[self.len..][..size]
    }

    #[cold]
    fn grow(&mut self, size: usize) {
        self.buffer.resize(2 * (self.len + size), 0);
    }

    #[inline(always)]
    pub fn text(&mut self, text: &str) {
        self.append(text.as_bytes());
    }

    #[inline(always)]
    pub fn append(&mut self, bytes: &[u8]) {
        self.room(bytes.len()).copy_from_slice(bytes);
        self.len += bytes.len();
    }

    /// Appends the first `len` bytes. Copying the whole array avoids a call to `memcpy`.
    #[inline(always)]
    pub fn prefix<const N: usize>(&mut self, bytes: &[u8; N], len: usize) {
        self.room(N).copy_from_slice(bytes);
        self.len += len;
    }

    /// Ids are most of a proof, so the common sizes are formatted without a branch.
    #[inline(always)]
    pub fn number(&mut self, number: u64) {
        if number >= 100_000_000 {
            return self.long_number(number);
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

    #[inline(never)]
    fn long_number(&mut self, number: u64) {
        self.text(itoa::Buffer::new().format(number));
    }

    /// Appends the end of a line, and writes the buffer once it is a full block.
    #[inline]
    pub fn end_line(&mut self, ending: &str) {
        self.text(ending);
        if self.is_full() && self.output.is_some() {
            self.flush();
        }
    }

    /// Without an output, this drops the text.
    pub fn flush(&mut self) {
        let buffer = std::mem::take(&mut self.buffer);
        let len = std::mem::take(&mut self.len);
        self.write(&buffer[..len]);
        self.buffer = buffer;
    }

    /// Appends a large block of text, which is not worth buffering.
    pub fn copy(&mut self, block: &[u8]) {
        self.flush();
        self.write(block);
    }

    fn write(&mut self, bytes: &[u8]) {
        if self.failure.is_none() && self.flushed + bytes.len() as u64 > self.max_bytes {
            self.fail(too_large(self.max_bytes));
        }
        if self.failure.is_none()
            && !bytes.is_empty()
            && let Err(cause) = self.write_through(bytes)
        {
            let message = format!("cannot write the {}: {cause}", self.role);
            self.fail(Error::new(ErrorKind::Io, message));
        }
        self.flushed += bytes.len() as u64;
    }

    fn write_through(&mut self, bytes: &[u8]) -> std::io::Result<()> {
        let Some(output) = &mut self.output else { return Ok(()) };
        output.write_all(bytes)?;
        output.flush()
    }

    pub fn fail(&mut self, error: Error) {
        self.failure.get_or_insert(error);
    }

    pub fn status(&self) -> Result<()> {
        self.failure.clone().map_or(Ok(()), Err)
    }

    pub fn bytes(&self) -> u64 {
        self.flushed + self.len as u64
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
            sink.len = 0;
            sink.number(number);
            assert_eq!(&sink.buffer[..sink.len], number.to_string().as_bytes());
        }
    }
}
