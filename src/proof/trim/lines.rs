//! Reads the lines of a file in blocks, in either direction. A line is returned without its line break.

use std::fs::File;
use std::io::{Read, Seek, SeekFrom};

use memchr::{memchr, memrchr};

use super::halt::{Halt, lengthen};
use crate::types::{Stop, poll};

/// Small enough to stay in the processor's cache.
const BLOCK: usize = 1 << 17;

pub struct Backwards<'a> {
    file: &'a File,
    /// Its first `len` bytes are those of the file from `offset` up to the last line returned.
    buffer: Vec<u8>,
    len: usize,
    offset: u64,
}

impl<'a> Backwards<'a> {
    pub fn new(file: &'a File, size: u64) -> Self {
        Self { file, buffer: Vec::new(), len: 0, offset: size }
    }

    pub fn previous(&mut self, stop: Stop) -> Result<Option<&[u8]>, Halt> {
        loop {
            let end = self.len.saturating_sub(1);
            let start = match memrchr(b'\n', &self.buffer[..end]) {
                Some(line_break) => line_break + 1,
                None if self.offset > 0 => {
                    poll(stop)?;
                    self.read_block()?;
                    continue;
                }
                None if self.len == 0 => return Ok(None),
                None => 0,
            };
            if self.buffer[end] != b'\n' {
                return Err(Halt::Declined);
            }
            self.len = start;
            return Ok(Some(&self.buffer[start..end]));
        }
    }

    fn read_block(&mut self) -> Result<(), Halt> {
        // Doubling keeps the cost of a very long line linear.
        let size = self.offset.min(BLOCK.max(self.len) as u64) as usize;
        lengthen(&mut self.buffer, size + self.len, 0)?;
        self.buffer.copy_within(..self.len, size);
        self.offset -= size as u64;
        self.file.seek(SeekFrom::Start(self.offset))?;
        self.file.read_exact(&mut self.buffer[..size])?;
        self.len += size;
        Ok(())
    }
}

pub struct Forwards<'a> {
    file: &'a File,
    /// The bytes from `start` to `end` have been read, but not returned.
    buffer: Vec<u8>,
    start: usize,
    end: usize,
}

impl<'a> Forwards<'a> {
    pub fn new(mut file: &'a File) -> Result<Self, Halt> {
        file.rewind()?;
        Ok(Self { file, buffer: Vec::new(), start: 0, end: 0 })
    }

    pub fn next(&mut self, stop: Stop) -> Result<Option<&[u8]>, Halt> {
        loop {
            let start = self.start;
            if let Some(len) = memchr(b'\n', &self.buffer[start..self.end]) {
                self.start += len + 1;
                return Ok(Some(&self.buffer[start..start + len]));
            }
            poll(stop)?;
            if self.read_block()? == 0 {
                return Ok(None);
            }
        }
    }

    fn read_block(&mut self) -> Result<usize, Halt> {
        self.buffer.copy_within(self.start..self.end, 0);
        self.end -= self.start;
        self.start = 0;
        lengthen(&mut self.buffer, self.end + BLOCK.max(self.end), 0)?;
        let size = self.file.read(&mut self.buffer[self.end..])?;
        self.end += size;
        Ok(size)
    }
}
