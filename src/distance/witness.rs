//! The hunt for light logical words, which gives the upper bound.
//!
//! Decoding needs an information set that misses nearly all of the word, which is hopeless among the
//! thousands of faults of a circuit. But a light word seldom lasts long, so circuits are decoded in
//! windows of a few rounds.

use super::code::Word;
use super::decode::{decode, round_cost};
use super::ladder::Ladder;
use super::problem::{Problem, Row, distinct, mapped};
use crate::types::{Error, Result, Stop, poll};

/// How often a window is decoded before the next is drawn.
const ROUNDS_PER_WINDOW: usize = 8;
/// How often the faults behind a word of a relaxation are decoded.
const ROUNDS_PER_LIFT: usize = 24;

/// Some columns of a ladder's exact problem.
struct Window {
    side: usize,
    columns: Row,
    problem: Problem,
    rounds_left: usize,
}

pub struct Hunter<'a> {
    ladders: &'a [Ladder],
    rng: fastrand::Rng,
    window: Option<Window>,
    windows_drawn: usize,
    /// The work that has gone into windows of 1, 2, 4, ... rounds.
    spent_by_width: Vec<u64>,
    width: usize,
    pub spent: u64,
    pub best: Word,
}

impl<'a> Hunter<'a> {
    pub fn new(ladders: &'a [Ladder], seed: u64) -> Result<Self> {
        let words = ladders.iter().filter_map(|ladder| Word::new(ladder, ladder.word.as_ref()?));
        let best = words.min_by_key(|word| word.witness.len());
        let rounds = distinct(&ladders[0].rounds).len();
        Ok(Self {
            ladders,
            rng: fastrand::Rng::with_seed(seed),
            window: None,
            windows_drawn: 0,
            spent_by_width: vec![0; rounds.next_power_of_two().ilog2() as usize + 1],
            width: 0,
            spent: 0,
            best: best.ok_or(Error::internal("a code has no first witness"))?,
        })
    }

    pub fn upper(&self) -> usize {
        self.best.witness.len()
    }

    /// Takes a word of original columns. This is the one way to an upper bound, and it checks the word.
    pub fn offer(&mut self, side: usize, columns: &[u32]) -> Result<()> {
        let word = Word::new(&self.ladders[side], columns);
        let word = word.ok_or_else(|| Error::internal("a witness is no logical word"))?;
        if word.witness.len() < self.upper() {
            self.best = word;
        }
        Ok(())
    }

    /// Decodes while that keeps `spent` within `budget`, and the upper bound is above `goal`.
    pub fn hunt(&mut self, budget: u64, goal: usize, stop: Stop) -> Result<()> {
        while self.upper() > goal && self.spent < budget {
            let mut window = self.window.take().unwrap_or_else(|| self.draw_window());
            let cost = round_cost(&window.problem) + 1;
            if self.spent + cost > budget {
                self.window = Some(window);
                break;
            }
            poll(stop)?;
            self.charge(cost);
            self.decode(&mut window, stop)?;
            self.window = (window.rounds_left > 0).then_some(window);
        }
        Ok(())
    }

    /// Looks for a word of weight `goal` among some `columns` of the exact problem.
    pub fn search_among(
        &mut self,
        side: usize,
        columns: Row,
        goal: usize,
        stop: Stop,
    ) -> Result<()> {
        let mut window = self.window(side, columns, ROUNDS_PER_LIFT);
        while window.rounds_left > 0 && self.upper() > goal {
            self.decode(&mut window, stop)?;
        }
        Ok(())
    }

    fn decode(&mut self, window: &mut Window, stop: Stop) -> Result<()> {
        let Some(word) = decode(&window.problem, &mut self.rng, stop)? else {
            // These columns have no logical word at all.
            window.rounds_left = 0;
            return Ok(());
        };
        window.rounds_left -= 1;
        // Columns on one qubit count once, so a heavier word may still be an improvement.
        if word.len() < 2 * self.upper() {
            let word = self.ladders[window.side].lift(&mapped(&word, &window.columns));
            self.offer(window.side, &word)?;
        }
        Ok(())
    }

    fn charge(&mut self, work: u64) {
        self.spent += work;
        self.spent_by_width[self.width] += work;
    }

    fn window(&self, side: usize, columns: Row, rounds_left: usize) -> Window {
        let problem = self.ladders[side].exact.problem.restricted(&columns);
        Window { side, columns, problem, rounds_left }
    }

    /// The sides take turns. Windows get half the work of those that are half as wide.
    fn draw_window(&mut self) -> Window {
        let side = self.windows_drawn % self.ladders.len();
        self.windows_drawn += 1;
        let ladder = &self.ladders[side];
        let all = ladder.exact.problem.len();
        let times = distinct(ladder.rounds.iter().copied());
        // Counting the next window in keeps a wide one from being drawn early, and holding up the rest.
        let whole = ROUNDS_PER_WINDOW as f64 * round_cost(&ladder.exact.problem) as f64;
        let share = |width: usize| {
            let length = (1_u64 << width) as f64;
            let fraction = (length / times.len() as f64).min(1.0);
            (self.spent_by_width[width] as f64 + whole * fraction * fraction) * length
        };
        let widths = 0..self.spent_by_width.len();
        self.width = widths.min_by(|&a, &b| share(a).total_cmp(&share(b))).unwrap_or(0);
        let length = 1 << self.width;
        let columns = if length < times.len() {
            ladder.window(&times[self.rng.usize(..=times.len() - length)..][..length])
        } else {
            (0..all as u32).collect()
        };
        self.charge((all + 40 * columns.len()) as u64);
        self.window(side, columns, ROUNDS_PER_WINDOW)
    }
}
