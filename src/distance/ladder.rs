//! One binary problem of a code, with the relaxations that a search climbs through.

use std::borrow::Cow;

use super::decode::lightest_word;
use super::echelon::Systematic;
use super::logicals::dimension;
use super::problem::{Problem, Row, mapped};
use super::relax::{Classes, Event, Relaxation, folds, one_basis};
use crate::types::{Error, Result};

/// What a column stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Alphabet {
    /// A bit or a fault.
    Bits,
    /// An X on the qubit with its index.
    X,
    /// A Z on that qubit.
    Z,
    /// Columns 3q, 3q + 1 and 3q + 2 are X, Y and Z on qubit q.
    Paulis,
}

#[derive(Clone)]
pub struct Ladder {
    pub alphabet: Alphabet,
    /// The problem as the certificate's checker sees it.
    pub original: Problem,
    /// The top rung, which has the same distance.
    pub exact: Relaxation,
    /// For each of its columns, an original one with the same effect.
    representatives: Vec<u32>,
    /// The lower rungs, coarsest first. They are built when a search gets there.
    rungs: Vec<Classes>,
    /// For each check of `exact`, its round. Empty for a code.
    pub rounds: Vec<u32>,
    pub dimension: usize,
    /// A logical word of original columns, if there is any.
    pub word: Option<Row>,
}

impl Ladder {
    pub fn of_code(original: Problem, alphabet: Alphabet) -> Result<Self> {
        let exact = Relaxation::merged(&original);
        Self::new(original, alphabet, exact)
    }

    pub fn of_circuit(original: Problem, events: Option<&[Event]>) -> Result<Self> {
        let basis = Relaxation::new(&original, one_basis(&original));
        let mut rungs = events.map_or(Vec::new(), |events| folds(&basis.classes, events));
        let exact = if basis.representatives(&original).is_some() {
            basis
        } else {
            rungs.push(basis.classes);
            Relaxation::merged(&original)
        };
        let kept = (0..original.checks.len()).filter(|&check| exact.classes[check].is_some());
        // Without coordinates, the order of the detectors is the best guess at their times.
        let pace = original.checks.len().isqrt().max(1);
        let round = |check: usize| events.map_or((check / pace) as u32, |all| all[check].round);
        let rounds = kept.map(round).collect();
        Ok(Self { rungs, rounds, ..Self::new(original, Alphabet::Bits, exact)? })
    }

    fn new(original: Problem, alphabet: Alphabet, exact: Relaxation) -> Result<Self> {
        let representatives = exact.representatives(&original);
        let representatives = representatives.ok_or(Error::internal("a column has no original"))?;
        let basis = Systematic::in_order(&exact.problem)?;
        Ok(Self {
            alphabet,
            dimension: dimension(&exact.problem, &basis)?,
            word: lightest_word(&basis, 0).map(|word| mapped(&word, &representatives)),
            original,
            exact,
            representatives,
            rungs: Vec::new(),
            rounds: Vec::new(),
        })
    }

    /// The height of `exact`.
    pub fn top(&self) -> usize {
        self.rungs.len()
    }

    pub fn rung(&self, height: usize) -> Cow<'_, Relaxation> {
        match self.rungs.get(height) {
            Some(classes) => Cow::Owned(Relaxation::new(&self.original, classes.clone())),
            None => Cow::Borrowed(&self.exact),
        }
    }

    /// The columns of `exact` that lie within these rounds, which are sorted.
    pub fn window(&self, rounds: &[u32]) -> Row {
        let problem = &self.exact.problem;
        let is_inside = |&check: &u32| rounds.binary_search(&self.rounds[check as usize]).is_ok();
        let columns = 0..problem.len() as u32;
        columns.filter(|&column| problem.column(column).checks.iter().all(is_inside)).collect()
    }

    /// The original columns for columns of `exact`.
    pub fn lift(&self, word: &[u32]) -> Row {
        mapped(word, &self.representatives)
    }

    /// The columns of `exact` that `rung` takes into `word`, which is sorted.
    pub fn preimage(&self, rung: &Relaxation, word: &[u32]) -> Row {
        let is_inside = |&column: &u32| {
            let image = rung.images[self.representatives[column as usize] as usize];
            image.is_some_and(|image| word.binary_search(&image).is_ok())
        };
        (0..self.exact.problem.len() as u32).filter(is_inside).collect()
    }
}
