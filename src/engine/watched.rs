//! XORs that propagate one by one, without elimination.
//!
//! Invariant: a row watches its first two variables, and a watch rests on an assigned variable only
//! when all unwatched ones are assigned. Backtracking frees the watches first, so it needs no work.

use super::assignment::{Assignment, Cause};
use crate::proof::ParityId;
use crate::types::{Lit, Value, Var, Xor};

struct Row {
    vars: Box<[Var]>,
    rhs: bool,
    /// Where the last search for a watch ended; resuming there keeps long rows linear.
    cursor: u32,
    parity: ParityId,
}

#[derive(Default)]
pub struct WatchedXors {
    rows: Vec<Row>,
    unused_rows: Vec<u32>,
    watches: Vec<Vec<u32>>,
    occurrences: Vec<u32>,
    /// The attached rows of one variable, which no assignment would wake.
    units: Vec<u32>,
}

impl WatchedXors {
    pub fn grow(&mut self, variables: usize) {
        self.watches.resize_with(variables, Vec::new);
        self.occurrences.resize(variables, 0);
    }

    /// Stores a row, which does nothing until it is attached.
    pub fn insert(&mut self, xor: Xor, parity: ParityId) -> u32 {
        for var in &xor.vars {
            // With room for every row of a variable, moving a watch never allocates.
            self.occurrences[var.index()] += 1;
            let watches = &mut self.watches[var.index()];
            watches.reserve(self.occurrences[var.index()] as usize - watches.len());
        }
        self.units.reserve(self.rows.len() + 1 - self.units.len());
        let row = Row { vars: xor.vars.into(), rhs: xor.rhs, cursor: 2, parity };
        match self.unused_rows.pop() {
            Some(index) => {
                self.rows[index as usize] = row;
                index
            }
            None => {
                self.rows.push(row);
                self.rows.len() as u32 - 1
            }
        }
    }

    /// Removes all rows of one component.
    pub fn remove(&mut self, rows: &[u32]) {
        for &index in rows {
            for var in std::mem::take(&mut self.rows[index as usize].vars) {
                self.watches[var.index()].clear();
                self.occurrences[var.index()] = 0;
            }
        }
        self.unused_rows.extend(rows);
    }

    /// Makes a stored row propagate. If some of its variables are assigned already, the caller must
    /// have them processed again.
    pub fn attach(&mut self, index: u32, assignment: &mut Assignment) {
        let row = &self.rows[index as usize];
        for var in row.vars.iter().take(2) {
            self.watches[var.index()].push(index);
        }
        if let [var] = row.vars[..] {
            self.units.push(index);
            assignment.require(var, row.rhs, Cause::Watched(index));
        }
    }

    /// Like [`Self::attach`], and returns the one assigned variable, if any, that must be processed
    /// again. Needs level 0.
    pub fn attach_late(&mut self, index: u32, assignment: &mut Assignment) -> Option<Var> {
        let vars = &mut self.rows[index as usize].vars;
        vars.sort_by_key(|&var| assignment.is_assigned(var));
        let assigned_watch = vars.iter().take(2).copied().rfind(|&var| assignment.is_assigned(var));
        self.attach(index, assignment);
        assigned_watch
    }

    /// Whether a stored row has `var`.
    pub fn has(&self, var: Var) -> bool {
        self.occurrences[var.index()] > 0
    }

    /// Offers the literal of each attached row of one variable, and unlists those that were removed or
    /// detached. After a `remove`, it must be called before the next `insert` reuses an index. It needs
    /// level 0: a variable that is assigned there stays so, and its row is then checked by its watch.
    pub fn offer_units(&mut self, assignment: &mut Assignment) {
        self.units.retain(|&index| {
            let row = &self.rows[index as usize];
            let Some(&var) = row.vars.first() else { return false };
            let is_open =
                !assignment.is_assigned(var) && self.watches[var.index()].contains(&index);
            if is_open {
                assignment.require(var, row.rhs, Cause::Watched(index));
            }
            is_open
        });
    }

    pub fn detach(&mut self, index: u32) {
        for var in self.rows[index as usize].vars.iter().take(2) {
            self.watches[var.index()].retain(|&other| other != index);
        }
    }

    /// Visits the rows that watch the newly assigned `var`.
    #[inline]
    pub fn process(&mut self, var: Var, assignment: &mut Assignment) {
        let mut position = 0;
        while let Some(&index) = self.watches[var.index()].get(position) {
            let row = &mut self.rows[index as usize];
            if row.vars.len() > 1 && row.vars[0] == var {
                row.vars.swap(0, 1);
            }
            let cursor = row.cursor as usize;
            let mut unwatched = (cursor..row.vars.len()).chain(2..cursor.min(row.vars.len()));
            if let Some(free) = unwatched.find(|&at| !assignment.is_assigned(row.vars[at])) {
                row.vars.swap(1, free);
                row.cursor = free as u32;
                self.watches[var.index()].swap_remove(position);
                self.watches[row.vars[1].index()].push(index);
                continue;
            }
            let is_true = |var: &Var| assignment.value(*var) == Value::True;
            let value = row.vars[1..].iter().fold(row.rhs, |value, var| value ^ is_true(var));
            assignment.require(row.vars[0], value, Cause::Watched(index));
            if assignment.conflict.is_some() {
                return;
            }
            position += 1;
        }
    }

    /// Appends the false literal of each variable of the row but `except`.
    #[inline]
    pub fn explain(
        &self,
        index: u32,
        except: Option<Var>,
        assignment: &Assignment,
        out: &mut Vec<Lit>,
    ) {
        let vars = self.rows[index as usize].vars.iter().filter(|&&var| Some(var) != except);
        out.extend(vars.map(|&var| assignment.false_literal(var)));
    }

    pub fn vars(&self, index: u32) -> &[Var] {
        &self.rows[index as usize].vars
    }

    pub fn parity(&self, index: u32) -> ParityId {
        self.rows[index as usize].parity
    }
}
