//! Puts the proof steps of several threads into one order.
//!
//! Each thread writes a *strand*, and hands it over in *segments* of whole lines. A segment gets its
//! place in the proof at that moment, so it may cite whatever any thread has handed over before. The
//! calling thread takes the segments out in order, and writes them. Threads wait while it is behind, so
//! memory does not grow with the proof.

use std::collections::VecDeque;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use parking_lot::{Condvar, Mutex};

/// The text that may wait to be written.
const MAX_WAITING_BYTES: usize = 8 << 20;

pub struct Segment {
    pub text: Vec<u8>,
    /// How many constraints the text derives.
    pub constraints: u64,
}

/// The place of a segment that is not yet handed over.
pub struct Place {
    ticket: u64,
    /// How many derived constraints come before it.
    pub base: u64,
}

#[derive(Default)]
struct Queue {
    /// The base and the ticket of the next place.
    derived: u64,
    tickets: u64,
    /// The ticket of the segment that must be handed over next.
    next_ticket: u64,
    waiting: VecDeque<Segment>,
    waiting_bytes: usize,
    is_abandoned: bool,
}

#[derive(Default)]
pub struct Loom {
    queue: Mutex<Queue>,
    changed: Condvar,
    /// The strands number their helper variables together, so that no two have the same name.
    helpers: AtomicU64,
}

impl Loom {
    /// Call it while no thread runs, with the number of derived constraints in the proof.
    pub fn continue_after(&self, derived: u64) {
        self.queue.lock().derived = derived;
    }

    /// Returns the number before the first of `count` unused ones.
    pub fn reserve_helpers(&self, count: u64) -> u64 {
        self.helpers.fetch_add(count, Relaxed)
    }

    /// Later segments wait for this one, so [`Self::hand_over`] must follow at once.
    pub fn reserve(&self, constraints: u64) -> Place {
        let mut queue = self.queue.lock();
        let place = Place { ticket: queue.tickets, base: queue.derived };
        queue.tickets += 1;
        queue.derived += constraints;
        place
    }

    pub fn hand_over(&self, place: Place, segment: Segment) {
        let mut queue = self.queue.lock();
        while queue.next_ticket != place.ticket || queue.waiting_bytes > MAX_WAITING_BYTES {
            if queue.is_abandoned {
                return;
            }
            self.changed.wait(&mut queue);
        }
        queue.next_ticket += 1;
        queue.waiting_bytes += segment.text.len();
        queue.waiting.push_back(segment);
        self.changed.notify_all();
    }

    /// The segments that are ready to be written, in their order.
    pub fn take(&self) -> VecDeque<Segment> {
        let mut queue = self.queue.lock();
        queue.waiting_bytes = 0;
        self.changed.notify_all();
        std::mem::take(&mut queue.waiting)
    }

    /// Nothing more will be taken, so no thread may wait for that.
    pub fn abandon(&self) {
        self.queue.lock().is_abandoned = true;
        self.changed.notify_all();
    }
}
