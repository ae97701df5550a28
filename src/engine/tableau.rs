//! Incremental Gauss-Jordan elimination, in the form of a simplex tableau (Han and Jiang).
//!
//! Each row gives one basic variable as a sum of non-basic ones. Only those have columns, called
//! slots, so a row is as wide as the system has degrees of freedom. One more slot is the constant 1.
//!
//! Invariant: once the trail is processed, a row either has its basic variable and its watched slot
//! unassigned, or all its slots assigned. No sum of rows of the first kind is unit, as each brings
//! its own basic variable; so propagation is complete. A row of the second kind is *finished*. Its watch
//! and its basic variable are the last of its variables to be assigned, and so the first that
//! backtracking undoes. That is why backtracking keeps the invariant without any work on the rows.

use super::assignment::{Assignment, Cause};
use crate::gf2::bits;
use crate::types::{Lit, Value, Var};

/// Where a variable stands in its tableau.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Place {
    #[default]
    Outside,
    Basic {
        block: u32,
        row: u32,
    },
    Slot {
        block: u32,
        slot: u32,
    },
}

#[derive(Default)]
pub struct Tableau {
    block: u32,
    /// Words in a row.
    width: usize,
    cells: Vec<u64>,
    basic: Vec<Var>,
    /// The variable in each slot; once assigned, as the literal that is false.
    slots: Vec<Lit>,
    unassigned: Vec<u64>,
    truth: Vec<u64>,
    watch: Vec<u32>,
    /// For each slot, the set of rows that watch it, in `height` words.
    watchers: Vec<u64>,
    height: usize,
    pivot_row: Vec<u64>,
    listed_rows: Vec<u32>,
    pub pivots: u64,
    /// Roughly the words touched so far.
    pub work: u64,
}

impl Tableau {
    pub fn new(basic: Vec<Var>, slots: &[Var]) -> Self {
        let rows = basic.len();
        let width = slots.len() / 64 + 1;
        let height = basic.len().div_ceil(64);
        let mut unassigned = vec![0; width];
        let mut truth = vec![0; width];
        for slot in 0..slots.len() {
            bits::flip(&mut unassigned, slot);
        }
        bits::flip(&mut truth, slots.len());
        Self {
            width,
            cells: vec![0; rows * width],
            basic,
            slots: slots.iter().map(|var| var.lit(true)).collect(),
            unassigned,
            truth,
            watch: vec![0; rows],
            watchers: vec![0; slots.len() * height],
            height,
            pivot_row: vec![0; width],
            listed_rows: vec![0; rows + 1],
            ..Self::default()
        }
    }

    /// Fills a row, which must have at least one slot.
    pub fn set_row(&mut self, row: usize, slots: impl Iterator<Item = usize>, rhs: bool) {
        let cells = &mut self.cells[row * self.width..][..self.width];
        for slot in slots {
            bits::flip(cells, slot);
        }
        let watch = bits::first_common(cells, &self.unassigned).expect("the row has a slot");
        bits::put(cells, self.slots.len(), rhs);
        self.watch[row] = watch as u32;
        bits::flip(&mut self.watchers[watch * self.height..], row);
    }

    pub fn rows(&self) -> usize {
        self.basic.len()
    }

    pub fn columns(&self) -> usize {
        self.basic.len() + self.slots.len()
    }

    /// The basic variables in the order of their rows, and then the others.
    pub fn vars(&self) -> impl Iterator<Item = Var> {
        self.basic.iter().copied().chain(self.slots.iter().map(|lit| lit.var()))
    }

    pub fn install(&mut self, block: u32, places: &mut [Place]) {
        self.block = block;
        for (var, row) in self.basic.iter().zip(0..) {
            places[var.index()] = Place::Basic { block, row };
        }
        for (lit, slot) in self.slots.iter().zip(0..) {
            places[lit.var().index()] = Place::Slot { block, slot };
        }
    }

    #[inline(always)]
    pub fn assign_slot(&mut self, slot: usize, lit: Lit) {
        bits::put(&mut self.unassigned, slot, false);
        bits::put(&mut self.truth, slot, lit.is_positive());
        self.slots[slot] = !lit;
    }

    /// Leaves a stale bit in `truth`, which is only read for rows without unassigned slots.
    #[inline(always)]
    pub fn unassign_slot(&mut self, slot: usize) {
        bits::put(&mut self.unassigned, slot, true);
    }

    /// Restores the invariant for the newly assigned variable at `place`.
    #[inline(always)]
    pub fn process(&mut self, place: Place, places: &mut [Place], assignment: &mut Assignment) {
        // Most tableaus are narrow, and with a constant width their loops unroll.
        match self.width {
            1 => self.process_as::<1>(place, places, assignment),
            2 => self.process_as::<2>(place, places, assignment),
            3 => self.process_as::<3>(place, places, assignment),
            4 => self.process_as::<4>(place, places, assignment),
            5 => self.process_as::<5>(place, places, assignment),
            6 => self.process_as::<6>(place, places, assignment),
            7 => self.process_as::<7>(place, places, assignment),
            8 => self.process_as::<8>(place, places, assignment),
            _ => self.process_as::<0>(place, places, assignment),
        }
    }

    /// `WIDTH` is the width, or 0 for any.
    #[inline(always)]
    fn process_as<const WIDTH: usize>(
        &mut self,
        place: Place,
        places: &mut [Place],
        assignment: &mut Assignment,
    ) {
        let width = if WIDTH == 0 { self.width } else { WIDTH };
        match place {
            Place::Basic { row, .. } => self.replace_basic(row as usize, width, places, assignment),
            Place::Slot { slot, .. } => self.visit_watchers(slot as usize, width, assignment),
            Place::Outside => {}
        }
    }

    #[inline(always)]
    fn row(&self, row: usize, width: usize) -> &[u64] {
        &self.cells[row * width..][..width]
    }

    #[inline(always)]
    fn visit_watchers(&mut self, slot: usize, width: usize, assignment: &mut Assignment) {
        for word in 0..self.height {
            for bit in bits::ones_of_word(self.watchers[slot * self.height + word]) {
                self.rewatch(word * 64 + bit, slot, width, assignment);
                self.work += width as u64 + 4;
            }
        }
    }

    /// Moves the watch to an unassigned slot; failing that, to `latest`, and the row is finished.
    #[inline(always)]
    fn rewatch(&mut self, row: usize, latest: usize, width: usize, assignment: &mut Assignment) {
        let free = bits::first_common(self.row(row, width), &self.unassigned[..width]);
        let watch = free.unwrap_or(latest);
        let old = std::mem::replace(&mut self.watch[row], watch as u32) as usize;
        self.watchers[old * self.height + row / 64] ^= 1 << (row % 64);
        self.watchers[watch * self.height + row / 64] ^= 1 << (row % 64);
        if free.is_none() {
            self.finish(row, width, assignment);
        }
    }

    #[inline(always)]
    fn finish(&self, row: usize, width: usize, assignment: &mut Assignment) {
        let value = bits::dot(self.row(row, width), &self.truth[..width]);
        let cause = Cause::Matrix { block: self.block, row: row as u32 };
        assignment.require(self.basic[row], value, cause);
    }

    /// The assigned basic variable of `row` trades places with an unassigned slot.
    #[inline(always)]
    fn replace_basic(
        &mut self,
        row: usize,
        width: usize,
        places: &mut [Place],
        assignment: &mut Assignment,
    ) {
        // Watches take the first free slot, so taking the last one disturbs the fewest of them.
        let Some(slot) = bits::last_common(self.row(row, width), &self.unassigned[..width]) else {
            return self.finish(row, width, assignment);
        };
        let leaving = self.basic[row];
        let entering = self.slots[slot].var();
        self.basic[row] = entering;
        self.assign_slot(slot, leaving.lit(assignment.value(leaving) == Value::True));
        places[entering.index()] = Place::Basic { block: self.block, row: row as u32 };
        places[leaving.index()] = Place::Slot { block: self.block, slot: slot as u32 };

        let changed = self.find_rows_with(slot, width);
        let unwatched = self.substitute(row, slot, changed, width);
        for index in 0..unwatched {
            self.rewatch(self.listed_rows[index] as usize, slot, width, assignment);
        }
        self.pivots += 1;
        self.work += (self.rows() + changed * (width + 4)) as u64;
    }

    /// Puts the rows that have `slot` in `listed_rows`, and returns their number. About half of all rows
    /// have any one slot, so a branch on that would be mispredicted; this and `substitute` avoid one.
    #[inline(always)]
    fn find_rows_with(&mut self, slot: usize, width: usize) -> usize {
        let listed = &mut self.listed_rows[..];
        let mut count = 0;
        let word = if width == 1 { 0 } else { slot / 64 };
        for (cells, row) in self.cells.chunks_exact(width).zip(0..) {
            listed[count] = row;
            count += (cells[word] >> (slot % 64) & 1) as usize;
        }
        count
    }

    /// Adds `row` to the other listed rows. Leaves listed those that need a new watch, and returns
    /// their number.
    #[inline(always)]
    fn substitute(&mut self, row: usize, slot: usize, changed: usize, width: usize) -> usize {
        let cells = &mut self.cells[..];
        let watch = &self.watch[..];
        let listed = &mut self.listed_rows[..changed];
        let pivot_row = &mut self.pivot_row[..width];
        pivot_row.copy_from_slice(&cells[row * width..][..width]);
        // The slot stays set: it now means the variable that left the basis.
        bits::flip(pivot_row, slot);
        let mut unwatched = 0;
        for index in 0..changed {
            let other = listed[index] as usize;
            bits::add(&mut cells[other * width..][..width], pivot_row);
            let watch = watch[other] as usize;
            listed[unwatched] = other as u32;
            unwatched += usize::from((watch == slot) | bits::get(pivot_row, watch));
        }
        bits::add(&mut cells[row * width..][..width], pivot_row);
        unwatched
    }

    pub fn basic(&self, row: u32) -> Var {
        self.basic[row as usize]
    }

    /// Appends the false literal of each slot of a finished row.
    #[inline]
    pub fn explain(&self, row: u32, out: &mut Vec<Lit>) {
        for (word, &cells) in self.row(row as usize, self.width).iter().enumerate() {
            let slots = &self.slots[word * 64..];
            out.extend(bits::ones_of_word(cells).filter_map(|bit| slots.get(bit)));
        }
    }
}
