//! The forward pass, which copies the steps that are needed, and deletes each constraint after its last use.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::fs::File;
use std::io::Write;

use super::halt::Halt;
use super::lines::Forwards;
use super::mark::{KEPT, UNUSED};
use super::step::{Citations, Kind, start_of_ids};
use crate::proof::sink::Sink;
use crate::proof::veripb::DELETIONS_PER_LINE;
use crate::types::Stop;

/// `last_uses` is what the backward pass has found.
pub fn copy_needed(
    proof: &File,
    last_uses: Vec<u32>,
    output: &mut dyn Write,
    stop: Stop,
) -> Result<(), Halt> {
    let mut copy = Rewriter {
        sink: Sink::in_memory(),
        unread: last_uses.len(),
        by_age: last_uses,
        written: 0,
        alive: BinaryHeap::new(),
        spent: Vec::new(),
        open_subproofs: 0,
    };
    let mut lines = Forwards::new(proof)?;
    while let Some(line) = lines.next(stop)? {
        match Kind::of(line)? {
            Kind::Deletion => {}
            Kind::Remark => copy.write_line(line, None),
            Kind::Conclusion => copy.write_line(line, Some(0)),
            kind => copy.read_step(line, kind)?,
        }
        if copy.sink.is_full() {
            output.write_all(copy.sink.pending())?;
            copy.sink.flush();
        }
    }
    output.write_all(copy.sink.pending())?;
    Ok(output.flush()?)
}

struct Rewriter {
    sink: Sink,
    /// For the `unread` youngest constraints, the last use. For the older ones, the serial in the copy.
    by_age: Vec<u32>,
    unread: usize,
    /// The serial of the last constraint in the copy.
    written: u32,
    /// The last use and the serial of each constraint that is to be deleted; the next one is on top.
    alive: BinaryHeap<(u32, Reverse<u32>)>,
    /// The serials that wait for a line of deletions.
    spent: Vec<u32>,
    open_subproofs: usize,
}

impl Rewriter {
    fn read_step(&mut self, line: &[u8], kind: Kind) -> Result<(), Halt> {
        let age = self.unread.checked_sub(1).ok_or(Halt::Declined)?;
        let last_use = self.by_age[age];
        if last_use == UNUSED {
            self.unread = age;
            return Ok(());
        }
        // At a `red`, the checker indexes every constraint that is left, which is slow.
        let is_due = self.spent.len() >= DELETIONS_PER_LINE || line.starts_with(b"red");
        if is_due && self.open_subproofs == 0 {
            self.write_deletions();
        }
        self.write_line(line, start_of_ids(line, kind));
        self.open_subproofs += usize::from(kind == Kind::Opening);
        self.open_subproofs -= usize::from(kind == Kind::Closing);
        self.written += 1;
        self.by_age[age] = self.written;
        self.unread = age;

        if last_use != KEPT {
            self.alive.try_reserve(1)?;
            self.alive.push((last_use, Reverse(self.written)));
        }
        while let Some(&(last_use, Reverse(serial))) = self.alive.peek()
            && last_use as usize > age
        {
            self.alive.pop();
            self.spent.push(serial);
        }
        Ok(())
    }

    /// Copies `line`, with new distances for the ids from `start_of_ids` on.
    fn write_line(&mut self, line: &[u8], start_of_ids: Option<usize>) {
        let mut copied = 0;
        for citation in Citations::new(line, start_of_ids.unwrap_or(line.len())) {
            // Most gaps between ids are short, and a copy of fixed size needs no call.
            let gap = citation.digits.start - copied;
            match line[copied..].first_chunk::<16>() {
                Some(chunk) if gap <= chunk.len() => self.sink.prefix(chunk, gap),
                _ => self.sink.append(&line[copied..citation.digits.start]),
            }
            self.write_distance(self.by_age[self.unread + citation.distance - 1]);
            copied = citation.digits.end;
        }
        self.sink.append(&line[copied..]);
        self.sink.end_line("\n");
    }

    #[inline(always)]
    fn write_distance(&mut self, serial: u32) {
        self.sink.number((self.written + 1 - serial).into());
    }

    fn write_deletions(&mut self) {
        if self.spent.is_empty() {
            return;
        }
        self.sink.text("del id");
        for index in 0..self.spent.len() {
            self.sink.text(" -");
            self.write_distance(self.spent[index]);
        }
        self.spent.clear();
        self.sink.end_line(";\n");
    }
}
