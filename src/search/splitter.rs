//! How a strategy proposes to split a query into *cubes*, which are lists of further assumptions.

use crate::engine::Case;
use crate::types::Lit;

/// What a splitter sees in a cube.
#[derive(Clone, Copy)]
pub struct Outlook {
    /// An estimate in proportion to the work of refuting the cube. The splitters of the searches under a
    /// weight bound give it in units of work; for the others, only the ratios mean anything.
    pub size: f64,
    /// The literal to split it on, if any is left.
    pub split: Option<Lit>,
}

impl Outlook {
    /// For a cube that propagation refutes.
    pub const EMPTY: Self = Self { size: 0.0, split: None };

    /// For a search in which each literal halves the work, as far as it can tell.
    pub fn halving(cube: &[Lit], split: Option<Lit>) -> Self {
        Self { size: (-(cube.len() as f64)).exp2(), split }
    }
}

pub trait Splitter: Send {
    /// `cube` has only literals that this splitter has proposed, and their negations.
    fn look(&mut self, cube: &[Lit]) -> Outlook;

    /// The helper variables that it proposes beside the user's.
    fn cases(&self) -> &[Case] {
        &[]
    }

    /// The outlooks of `cube` with `lit`, and with its negation.
    fn look_at_halves(&mut self, cube: &[Lit], lit: Lit) -> [Outlook; 2] {
        [lit, !lit].map(|lit| self.look(&[cube, &[lit]].concat()))
    }
}
