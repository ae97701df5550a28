//! A list for each variable, all in one vector.

use std::ops::Range;

use crate::types::Var;

pub struct Lists<T> {
    /// The list of variable `v` is `items[starts[v]..starts[v + 1]]`.
    starts: Vec<u32>,
    pub items: Vec<T>,
}

impl<T: Copy + Default> Lists<T> {
    /// `each_entry` is called twice, and must visit the same entries both times.
    pub fn new(variables: usize, each_entry: impl Fn(&mut dyn FnMut(Var, T))) -> Self {
        let mut starts = vec![0; variables + 1];
        each_entry(&mut |var, _| starts[var.index()] += 1);
        for var in 1..starts.len() {
            starts[var] += starts[var - 1];
        }
        let mut items = vec![T::default(); starts[variables] as usize];
        each_entry(&mut |var, item| {
            starts[var.index()] -= 1;
            items[starts[var.index()] as usize] = item;
        });
        Self { starts, items }
    }

    /// The places of the list of `var` in `items`.
    #[inline]
    pub fn places(&self, var: Var) -> Range<usize> {
        self.starts[var.index()] as usize..self.starts[var.index() + 1] as usize
    }

    #[inline]
    pub fn of(&self, var: Var) -> &[T] {
        &self.items[self.places(var)]
    }
}
