//! The inner loop: walks a Gray code, and finds the lanes whose linear system has a solution.
//!
//! The variables come in three groups, from the lowest bit up. The equations are linear in the *inner* ones.
//! The next few vary across the lanes of a vector, and the *outer* ones follow the Gray code. A lane is a word
//! with one bit for each equation. There is a *column* of such words for each inner variable, and one for
//! the terms without any.
//!
//! A step flips one outer variable, so a column changes by its derivative in that variable. That has itself
//! changed by a second derivative since its last use, and so on up to the degree, where derivatives are
//! constant. Which ones are due is told by the lowest set bits of the step's number. This is the enumeration of
//! Bouillaguet and others (CHES 2010), with the linear part of Bouillaguet, Delaplace and Trimoska (SOSA 2022).

use std::ops::BitXor;

use super::monomials::{Prefixes, Ranks};
use super::solutions::Hit;
use crate::gf2::{Kernel, bits};

/// The lanes are searched for a zero this many at a time.
const LANES_PER_SCAN: usize = 16;

/// A monomial, and the equations that have it.
#[derive(Clone, Copy)]
pub struct Term {
    pub monomial: u64,
    pub equations: u32,
}

#[derive(Clone, Copy)]
pub struct Layout {
    pub variables: usize,
    pub degree: usize,
    pub inner: usize,
    /// The bits of a lane: 16 or 32.
    pub width: usize,
}

impl Layout {
    /// A vector has 2,048 bits, which is enough to keep all vector units busy and still fits in registers.
    fn lane_variables(self) -> usize {
        let available = (2048 / self.width).ilog2() as usize;
        available.min(self.variables - self.inner)
    }

    fn outer(self) -> usize {
        self.variables - self.inner - self.lane_variables()
    }

    pub fn steps(self) -> u64 {
        1 << self.outer()
    }

    /// The lanes of a step that differ from each other.
    pub fn lanes(self) -> usize {
        1 << self.lane_variables()
    }
}

pub trait Walk: Send {
    fn steps_taken(&self) -> u64;

    /// The lanes of the last step that are still to be searched for hits.
    fn lanes_left(&self) -> usize;

    /// Takes at most `steps`, and stops after one that has a hit. The hits of the last step must be used up.
    fn advance(&mut self, kernel: Kernel, steps: u64);

    /// Fills `hit` with the next one of the last step. Returns false if there is none.
    fn next_hit(&mut self, hit: &mut Hit) -> bool;
}

/// No monomial of `terms` may have two inner variables.
pub fn new_walk(layout: Layout, terms: &[Term]) -> Box<dyn Walk> {
    match layout.width {
        16 => Box::new(LaneWalk::<u16, 128>::new(layout, terms)),
        _ => Box::new(LaneWalk::<u32, 64>::new(layout, terms)),
    }
}

trait Word: Copy + Default + Ord + Send + BitXor<Output = Self> + Into<u32> + TryFrom<u32> {}
impl Word for u16 {}
impl Word for u32 {}

#[derive(Clone, Copy)]
#[repr(align(64))]
struct Vector<W, const LANES: usize>([W; LANES]);

impl<W: Word, const LANES: usize> Vector<W, LANES> {
    #[inline(always)]
    fn filled(word: W) -> Self {
        Self([word; LANES])
    }

    #[inline(always)]
    fn add(&mut self, other: &Self) {
        for lane in 0..LANES {
            self.0[lane] = self.0[lane] ^ other.0[lane];
        }
    }

    /// Clears in each lane the highest bit of `pivot`, by adding that if it makes the lane smaller.
    #[inline(always)]
    fn reduce(&mut self, pivot: &Self) {
        for lane in 0..LANES {
            self.0[lane] = self.0[lane].min(self.0[lane] ^ pivot.0[lane]);
        }
    }

    /// Turns the coefficients of the monomials in the lanes' variables into the values in each lane.
    fn evaluate_lanes(&mut self) {
        for half in (0..LANES.ilog2()).map(|variable| 1 << variable) {
            for pair in self.0.chunks_exact_mut(2 * half) {
                let (low, high) = pair.split_at_mut(half);
                for (high, low) in high.iter_mut().zip(low) {
                    *high = *high ^ *low;
                }
            }
        }
    }
}

#[inline(always)]
fn has_zero<W: Word>(lanes: &[W]) -> bool {
    lanes.iter().fold(false, |found, &lane| found | (lane == W::default()))
}

/// A column with its derivatives, by the rank of the set of outer variables that they are taken in.
struct Column<W, const LANES: usize> {
    degree: usize,
    /// Those of lower order than `degree`. The first is the column itself.
    varying: Vec<Vector<W, LANES>>,
    constant: Vec<W>,
}

impl<W: Word, const LANES: usize> Column<W, LANES> {
    fn new(degree: usize, ranks: &Ranks) -> Self {
        let varying = ranks.count_below(degree);
        Self {
            degree,
            varying: vec![Vector::filled(W::default()); varying],
            constant: vec![W::default(); ranks.count_below(degree + 1) - varying],
        }
    }

    /// The derivative in a set is first used in the step whose number is that set. The Gray code then has just
    /// the variables true that are one below those of the set, apart from the set's own.
    fn add_term(&mut self, lane: usize, outer: u64, equations: W, ranks: &Ranks) {
        let mut set = outer;
        loop {
            if outer & !set & !(set >> 1) == 0 {
                let rank = ranks.of(set);
                let word = match rank.checked_sub(self.varying.len()) {
                    Some(place) => &mut self.constant[place],
                    None => &mut self.varying[rank].0[lane],
                };
                *word = *word ^ equations;
            }
            if set == 0 {
                return;
            }
            set = (set - 1) & outer;
        }
    }

    /// Returns the column after the step whose number has these `prefixes`.
    #[inline(always)]
    fn step(&mut self, prefixes: &Prefixes) -> Vector<W, LANES> {
        let order = prefixes.degree.min(self.degree);
        let rank = prefixes.ranks[order];
        let mut change = match rank.checked_sub(self.varying.len()) {
            Some(place) => Vector::filled(self.constant[place]),
            None => self.varying[rank],
        };
        for &rank in prefixes.ranks[..order].iter().rev() {
            change.add(&self.varying[rank]);
            self.varying[rank] = change;
        }
        change
    }
}

struct LaneWalk<W, const LANES: usize> {
    layout: Layout,
    ranks: Ranks,
    columns: Vec<Column<W, LANES>>,
    /// Each column, reduced by those before it. So the last is zero in the lanes that have a solution.
    reduced: Vec<Vector<W, LANES>>,
    steps_taken: u64,
    /// The first lane of the last step that may still be a hit.
    next_lane: usize,
}

impl<W: Word, const LANES: usize> LaneWalk<W, LANES> {
    fn new(layout: Layout, terms: &[Term]) -> Self {
        let Layout { inner, degree, .. } = layout;
        let ranks = Ranks::new(layout.outer());
        let mut columns = Vec::from_iter((0..inner).map(|_| Column::new(degree - 1, &ranks)));
        columns.push(Column::new(degree, &ranks));
        for term in terms {
            let column = bits::ones_of_word(term.monomial).next().unwrap_or(inner).min(inner);
            let rest = term.monomial >> inner;
            let lane = rest % layout.lanes() as u64;
            let outer = rest >> layout.lane_variables();
            let equations = W::try_from(term.equations).ok().expect("they fit the width");
            columns[column].add_term(lane as usize, outer, equations, &ranks);
        }
        for vector in columns.iter_mut().flat_map(|column| &mut column.varying) {
            vector.evaluate_lanes();
        }
        let reduced = vec![Vector::filled(W::default()); inner + 1];
        Self { layout, ranks, columns, reduced, steps_taken: 0, next_lane: LANES }
    }

    /// Returns whether any lane is a hit.
    #[inline(always)]
    fn step(&mut self) -> bool {
        let prefixes = self.ranks.prefixes(self.steps_taken, self.layout.degree);
        self.steps_taken += 1;
        for (place, column) in self.columns.iter_mut().enumerate() {
            let mut vector = column.step(&prefixes);
            for pivot in &self.reduced[..place] {
                vector.reduce(pivot);
            }
            self.reduced[place] = vector;
        }
        has_zero(&self.reduced[self.layout.inner].0)
    }

    fn first_zero_lane(&self) -> Option<usize> {
        let rest = &self.reduced[self.layout.inner].0;
        let (chunks, _) = rest.as_chunks::<LANES_PER_SCAN>();
        for (place, chunk) in chunks.iter().enumerate().skip(self.next_lane / LANES_PER_SCAN) {
            if has_zero(chunk) {
                let start = place * LANES_PER_SCAN;
                let mut lanes = start.max(self.next_lane)..start + LANES_PER_SCAN;
                if let Some(lane) = lanes.find(|&lane| rest[lane] == W::default()) {
                    return Some(lane);
                }
            }
        }
        None
    }
}

impl<W: Word, const LANES: usize> Walk for LaneWalk<W, LANES> {
    fn steps_taken(&self) -> u64 {
        self.steps_taken
    }

    fn lanes_left(&self) -> usize {
        self.layout.lanes().saturating_sub(self.next_lane)
    }

    fn advance(&mut self, kernel: Kernel, steps: u64) {
        let end = self.steps_taken.saturating_add(steps).min(self.layout.steps());
        kernel.run(
            #[inline(always)]
            || {
                while self.steps_taken < end {
                    if self.step() {
                        self.next_lane = 0;
                        break;
                    }
                }
            },
        );
    }

    fn next_hit(&mut self, hit: &mut Hit) -> bool {
        let lane_variables = self.layout.lane_variables();
        // With too few variables to fill a vector, the later lanes repeat the first.
        let Some(lane) = self.first_zero_lane().filter(|lane| lane >> lane_variables == 0) else {
            self.next_lane = LANES;
            return false;
        };
        self.next_lane = lane + 1;
        let step = self.steps_taken - 1;
        let outer = step ^ step >> 1;
        hit.point = (outer << lane_variables | lane as u64) << self.layout.inner;
        hit.columns.clear();
        hit.columns.extend(self.columns.iter().map(|column| column.varying[0].0[lane].into()));
        true
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::search::affine::gray::solutions::Solutions;

    fn zeros_on_walk(layout: Layout, terms: &[Term], kernel: Kernel) -> Vec<u64> {
        let mut walk = new_walk(layout, terms);
        let mut hit = Hit { point: 0, columns: Vec::new() };
        let mut solutions = Solutions::default();
        let mut zeros = Vec::new();
        while walk.steps_taken() < layout.steps() {
            walk.advance(kernel, 3);
            while walk.next_hit(&mut hit) {
                solutions.start(&hit);
                while let Some(point) = solutions.current() {
                    zeros.push(point);
                    solutions.advance();
                }
            }
        }
        zeros.sort_unstable();
        zeros
    }

    #[test]
    fn every_kernel_finds_exactly_the_zeros() {
        let mut rng = fastrand::Rng::with_seed(1);
        for round in 0..60 {
            let variables = if round < 6 { 14 } else { rng.usize(0..13) };
            let layout = Layout {
                variables,
                degree: 2 + round % 3,
                inner: rng.usize(0..=variables.min(if round < 6 { 1 } else { 6 })),
                width: [16, 32][round % 2],
            };
            // The equations in use are spread over the word, its sign bit included.
            let in_use = (rng.u32(..) & rng.u32(..) | 1 << 31) >> (32 - layout.width);
            let is_linear = |monomial: &u64| (monomial % (1 << layout.inner)).count_ones() < 2;
            let monomials = Ranks::new(variables).list(layout.degree).into_iter().filter(is_linear);
            let terms = Vec::from_iter(
                monomials.map(|monomial| Term { monomial, equations: rng.u32(..) & in_use }),
            );
            let is_zero = |point: &u64| {
                let present = terms.iter().filter(|term| term.monomial & !point == 0);
                present.fold(0, |sum, term| sum ^ term.equations) == 0
            };
            let expected = Vec::from_iter((0..1 << variables).filter(is_zero));
            for kernel in Kernel::available() {
                assert_eq!(zeros_on_walk(layout, &terms, kernel), expected, "{}", kernel.name());
            }
        }
    }
}
