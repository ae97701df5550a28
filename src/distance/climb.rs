//! Raises the lower bound of one binary problem, weight by weight.
//!
//! Each weight is refuted on the lowest rung that has no word so light. A word that is found there is
//! a hint at a witness; if it leads to none, the climb goes on one rung higher. At the top, information
//! sets take over whenever they promise less work than the tree.

use super::decode::round_cost;
use super::ladder::Ladder;
use super::monitor::Method;
use super::paths::shortest_cycle;
use super::problem::Row;
use super::session::Session;
use super::sets::Sets;
use super::stage::Stage;
use super::windows::Windows;
use crate::types::{Error, Result};

/// Setting up information sets costs about as much as this many rounds of decoding.
const SET_UP_ROUNDS: f64 = 4.0;
/// The tree gets this share of their work first, because its trend knows nothing of deeper tables.
const TRIAL_SHARE: f64 = 0.125;
/// By how much one more column multiplies the work of the tree, until that is measured.
const FIRST_GROWTH: f64 = 4.0;

/// Before a tree of this much work, each window gets a share of that to find a witness in.
const WORK_FOR_WINDOWS: f64 = 5e7;
const WINDOW_SHARE: f64 = 0.1;

/// Extrapolates the work of the tree.
struct Trend {
    /// The weight and work of the last tree that was searched to its end.
    last: Option<(usize, f64)>,
    growth: f64,
    /// Whether the next tree has the same rung, symmetries and table as that one.
    is_comparable: bool,
}

impl Trend {
    fn note(&mut self, weight: usize, work: f64) {
        if let Some((before, then)) = self.last.filter(|_| self.is_comparable) {
            self.growth = (work / then).powf(1.0 / (weight - before) as f64).max(1.2);
        }
        self.last = Some((weight, work.max(1.0)));
        self.is_comparable = true;
    }

    fn work_at(&self, weight: usize) -> f64 {
        self.last.map_or(0.0, |(last, work)| work * self.growth.powi(weight as i32 - last as i32))
    }
}

pub struct Climb<'a> {
    side: usize,
    pub ladder: &'a Ladder,
    /// No logical word of the ladder is lighter than both this and the best witness.
    pub lower: usize,
    /// The height of a rung that has no lighter word either.
    pub ground: usize,
    height: usize,
    pub stage: Option<Stage<'a>>,
    /// The stage has no logical word of at most this weight.
    refuted: usize,
    trend: Trend,
    sets: Option<Sets<'a>>,
    /// The last weight at which the tree was tried before them.
    weight_on_trial: usize,
    windows: Option<Windows<'a>>,
    /// The last weight that they were searched for.
    weight_in_windows: usize,
}

impl<'a> Climb<'a> {
    pub fn new(side: usize, ladder: &'a Ladder) -> Self {
        Self {
            side,
            ladder,
            lower: 1,
            ground: 0,
            height: 0,
            stage: None,
            refuted: 0,
            trend: Trend { last: None, growth: FIRST_GROWTH, is_comparable: false },
            sets: None,
            weight_on_trial: 0,
            windows: None,
            weight_in_windows: 0,
        }
    }

    /// Does some work towards a higher lower bound, a lower upper bound or the next rung.
    pub fn advance(&mut self, session: &mut Session) -> Result<()> {
        let weight = self.lower;
        if self.height == self.ladder.top() {
            self.refuted = weight - 1;
        }
        if session.method == Some(Method::InformationSets) {
            return self.enumerate(session);
        }
        let stage = match self.stage.take() {
            Some(stage) => stage,
            None => {
                let rung = self.ladder.rung(self.height);
                if rung.problem.degree() <= 2 && session.method.is_none() {
                    let word = shortest_cycle(&rung.problem, &mut || session.should_stop())?;
                    let word = word.ok_or(Error::internal("a relaxation has no logical word"))?;
                    self.raise(word.len(), self.height);
                    let columns = self.ladder.preimage(&rung, &word);
                    return self.follow(&word, columns, session);
                }
                Stage::new(self.height, rung, &mut || session.should_stop())?
            }
        };
        let stage = self.stage.insert(stage);
        if !stage.allows(weight) && self.refuted + 1 == weight {
            self.refuted = weight;
            self.raise(weight + 1, self.height);
            return Ok(());
        }
        let work = self.trend.work_at(weight);
        let is_small = self.ladder.original.len() <= Sets::MAX_COLUMNS;
        let set_up = SET_UP_ROUNDS * round_cost(&self.ladder.original) as f64;
        if self.sets.is_none() && is_small && session.method.is_none() && work > set_up {
            self.sets = Some(Sets::new(self.ladder, &mut || session.should_stop())?);
        }
        let by_sets = self.sets_cost(weight);
        if work <= by_sets {
            return self.branch(f64::INFINITY, session);
        }
        if self.weight_on_trial < weight {
            self.weight_on_trial = weight;
            return self.branch(by_sets * TRIAL_SHARE, session);
        }
        self.enumerate(session)
    }

    fn raise(&mut self, lower: usize, ground: usize) {
        if lower > self.lower {
            self.lower = lower;
            self.ground = ground;
        }
    }

    fn enumerate(&mut self, session: &mut Session) -> Result<()> {
        let sets = match self.sets.take() {
            Some(sets) => sets,
            None => Sets::new(self.ladder, &mut || session.should_stop())?,
        };
        let sets = self.sets.insert(sets);
        let weight = self.lower;
        let work = sets.cost(weight + 1);
        while sets.lower() <= weight && session.upper() > weight {
            let upper = session.upper();
            let threads = session.threads_for(work);
            for word in session.run(weight, |pulse| sets.step(upper, weight, threads, pulse))? {
                session.hunter.offer(self.side, &word)?;
            }
            session.poll()?;
        }
        let lower = sets.lower().min(session.upper());
        self.raise(lower, self.ladder.top());
        Ok(())
    }

    fn branch(&mut self, budget: f64, session: &mut Session) -> Result<()> {
        let weight = self.lower;
        let expected = self.trend.work_at(weight).min(budget);
        let is_costly = session.method.is_none() && expected > WORK_FOR_WINDOWS;
        let wants_windows = is_costly || session.method == Some(Method::Windows);
        if wants_windows && self.weight_in_windows < weight {
            self.weight_in_windows = weight;
            let windows = match self.windows.take() {
                Some(windows) => windows,
                None => Windows::new(self.ladder, session)?,
            };
            let found =
                self.windows.insert(windows).search(weight, expected * WINDOW_SHARE, session)?;
            return found.map_or(Ok(()), |word| session.hunter.offer(self.side, &word));
        }
        let Some(stage) = &mut self.stage else { return Ok(()) };
        let outcome = stage.search(weight, expected, budget, session)?;
        self.trend.is_comparable &= !outcome.has_invested;
        if let Some(word) = outcome.word {
            let columns = self.ladder.preimage(&stage.relaxation, &word);
            return self.follow(&word, columns, session);
        }
        if let Some(work) = outcome.refutation {
            self.trend.note(weight, work);
            self.refuted = weight;
            self.raise(weight + 1, self.height);
        }
        Ok(())
    }

    /// Takes a logical `word` of the present rung, behind which lie `columns` of the exact problem.
    fn follow(&mut self, word: &[u32], columns: Row, session: &mut Session) -> Result<()> {
        if self.height == self.ladder.top() {
            return session.hunter.offer(self.side, &self.ladder.lift(word));
        }
        session.search_among(self.side, columns, self.lower)?;
        if session.upper() > self.lower {
            self.height += 1;
            self.stage = None;
            self.trend.is_comparable = false;
            self.refuted = 0;
        }
        Ok(())
    }

    fn sets_cost(&self, weight: usize) -> f64 {
        self.sets.as_ref().map_or(f64::INFINITY, |sets| sets.cost(weight + 1))
    }

    /// The expected work until the lower bound is `upper`.
    pub fn forecast(&self, upper: usize) -> f64 {
        let is_searched = |&weight: &usize| self.stage.as_ref().is_none_or(|at| at.allows(weight));
        let weights = (self.lower..upper).filter(is_searched);
        let last = weights.clone().next_back();
        let by_sets = last.map_or(0.0, |weight| self.sets_cost(weight));
        if self.trend.last.is_none() && self.sets.is_some() {
            return by_sets;
        }
        weights.map(|weight| self.trend.work_at(weight)).sum::<f64>().min(by_sets)
    }
}
