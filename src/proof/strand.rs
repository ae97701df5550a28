//! The numbering of one thread's proof steps, before and after they have a place in the proof.
//!
//! A derived constraint is cited by its distance from the citing line. Within a segment that distance is
//! known at once. For an earlier constraint, the text gets a *gap*, which is filled when the
//! [`Loom`] has given the segment its place.
//!
//! Invariant: a serial with the bit `LOCAL` is the number of a segment of this strand and a position in
//! it. Any other serial counts from the start of the whole proof, and means the same to every thread.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::loom::{Loom, Segment};
use super::sink::Sink;

const LOCAL: u64 = 1 << 61;
const POSITION_BITS: u32 = 28;
const POSITION_MASK: u64 = (1 << POSITION_BITS) - 1;

struct Gap {
    /// Where the number goes in the text.
    offset: usize,
    /// The number, less the base of the segment.
    distance: i64,
}

/// A segment that was handed over.
struct Placed {
    base: u64,
    /// Its constraints that this strand may still cite. The entry goes with the last of them.
    alive: u64,
}

pub struct Strand {
    pub loom: Arc<Loom>,
    /// The serial before the first of the open segment.
    start: u64,
    gaps: Vec<Gap>,
    /// The constraints of the open segment that were deleted already.
    released: u64,
    placed: FxHashMap<u64, Placed>,
}

impl Strand {
    pub fn new(loom: Arc<Loom>) -> Self {
        Self { loom, start: LOCAL, gaps: Vec::new(), released: 0, placed: FxHashMap::default() }
    }

    pub fn start(&self) -> u64 {
        self.start
    }

    /// The serial that all threads know a constraint by. It must not be in the open segment.
    #[inline]
    pub fn common_serial(&self, serial: u64) -> u64 {
        if serial & LOCAL == 0 {
            return serial;
        }
        self.placed[&(serial >> POSITION_BITS)].base + (serial & POSITION_MASK)
    }

    /// Leaves a gap at `offset`, where the line after the serial `last` cites one before the open segment.
    #[inline]
    pub fn cite(&mut self, serial: u64, last: u64, offset: usize) {
        let citing = last - self.start + 1;
        let distance = citing as i64 - self.common_serial(serial) as i64;
        self.gaps.push(Gap { offset, distance });
    }

    /// This strand will not cite `serial` again.
    pub fn release(&mut self, serial: u64) {
        let segment = serial >> POSITION_BITS;
        if serial > self.start {
            self.released += 1;
        } else if let Some(placed) = self.placed.get_mut(&segment) {
            placed.alive -= 1;
            if placed.alive == 0 {
                self.placed.remove(&segment);
            }
        }
    }

    /// Hands over the open segment, which has `text` and ends with the serial `last`, and opens the next.
    pub fn close_segment(&mut self, text: &[u8], last: u64) {
        let constraints = last - self.start;
        assert!(constraints <= POSITION_MASK, "a segment of the proof is too long");
        let place = self.loom.reserve(constraints);
        let alive = constraints - std::mem::take(&mut self.released);
        if alive > 0 {
            self.placed.insert(self.start >> POSITION_BITS, Placed { base: place.base, alive });
        }
        self.start += 1 << POSITION_BITS;

        let mut filled = Sink::in_memory();
        let mut copied = 0;
        for gap in self.gaps.drain(..) {
            filled.append(&text[copied..gap.offset]);
            filled.number(place.base.wrapping_add_signed(gap.distance));
            copied = gap.offset;
        }
        filled.append(&text[copied..]);
        self.loom.hand_over(place, Segment { text: filled.into_text(), constraints });
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn gaps_count_the_steps_of_other_threads_and_dead_segments_are_forgotten() {
        let loom = Arc::new(Loom::default());
        loom.continue_after(10);
        let mut first = Strand::new(loom.clone());
        let mut second = Strand::new(loom.clone());
        let lemma = first.start() + 1;
        first.close_segment(b"a", lemma);
        second.close_segment(b"b", second.start() + 5);
        assert_eq!(first.common_serial(lemma), 11);

        first.cite(lemma, first.start(), 1);
        first.release(lemma);
        first.close_segment(b"-;", first.start());
        assert_eq!(loom.take()[2].text, b"-6;");
        assert!(first.placed.is_empty());
    }
}
