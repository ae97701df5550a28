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
use crate::types::{Error, Result};

/// Information sets are not considered for a problem with more columns.
const MAX_COLUMNS_FOR_SETS: usize = 4096;
/// Setting them up costs about as much as this many rounds of decoding.
const SET_UP_ROUNDS: f64 = 4.0;
/// By how much one more column multiplies the work of the tree, until that is measured.
const FIRST_GROWTH: f64 = 4.0;

/// What showed the lower bound, and so is likely to prove it best.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Ground {
    /// The tree or shortest paths, on the rung of this height.
    Rung(usize),
    InformationSets,
}

pub struct Climb<'a> {
    side: usize,
    pub ladder: &'a Ladder,
    /// No logical word of the ladder is lighter than both this and the best witness.
    pub lower: usize,
    pub ground: Ground,
    height: usize,
    pub stage: Option<Stage<'a>>,
    /// The stage has no logical word of at most this weight.
    refuted: usize,
    /// The weight and work of each tree that was searched to its end.
    history: Vec<(usize, f64)>,
    sets: Option<Sets<'a>>,
}

impl<'a> Climb<'a> {
    pub fn new(side: usize, ladder: &'a Ladder) -> Self {
        Self {
            side,
            ladder,
            lower: 1,
            ground: Ground::Rung(0),
            height: 0,
            stage: None,
            refuted: 0,
            history: Vec::new(),
            sets: None,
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
                    self.raise(word.len(), Ground::Rung(self.height));
                    let columns = self.ladder.preimage(&rung, &word);
                    return self.follow(&word, columns, session);
                }
                Stage::new(self.height, rung, &mut || session.should_stop())?
            }
        };
        let stage = self.stage.insert(stage);
        if !stage.allows(weight) && self.refuted + 1 == weight {
            self.refuted = weight;
            self.lower += 1;
            if self.ground != Ground::InformationSets {
                self.ground = Ground::Rung(self.height);
            }
            return Ok(());
        }
        let work = self.tree_cost(weight);
        let is_small = self.ladder.original.len() <= MAX_COLUMNS_FOR_SETS;
        let set_up = SET_UP_ROUNDS * round_cost(&self.ladder.original) as f64;
        if self.sets.is_none() && is_small && session.method.is_none() && work > set_up {
            self.sets = Some(Sets::new(self.ladder, &mut || session.should_stop())?);
        }
        if self.sets_cost(weight) < work { self.enumerate(session) } else { self.branch(session) }
    }

    fn raise(&mut self, lower: usize, ground: Ground) {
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
        self.raise(lower, Ground::InformationSets);
        Ok(())
    }

    fn branch(&mut self, session: &mut Session) -> Result<()> {
        let weight = self.lower;
        let mut work = self.tree_cost(weight);
        session.hunt_ahead(work, weight)?;
        let Some(stage) = self.stage.as_mut().filter(|_| session.upper() > weight) else {
            return Ok(());
        };
        let roots = stage.orbits.len();
        if stage.seek_symmetries(work, &mut || session.should_stop())? {
            let saving = stage.orbits.len() as f64 / roots as f64;
            work *= saving;
            for (_, past) in &mut self.history {
                *past *= saving;
            }
        }
        stage.deepen_table(weight, work, &mut || session.should_stop())?;
        let threads = session.threads_for(work);
        let (harvest, work) = session.run(weight, |pulse| stage.search(weight, threads, pulse))?;
        if let Some(word) = harvest.found.first() {
            let columns = self.ladder.preimage(&stage.relaxation, word);
            return self.follow(word, columns, session);
        }
        if harvest.is_complete {
            self.history.push((weight, work as f64));
            self.refuted = weight;
            self.raise(weight + 1, Ground::Rung(self.height));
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
            self.refuted = 0;
        }
        Ok(())
    }

    /// Extrapolates the work of the tree. The growth is taken over a few weights, since a new table or
    /// the parity of the weight can upset a single one.
    fn tree_cost(&self, weight: usize) -> f64 {
        let Some(&(last, work)) = self.history.last() else { return 0.0 };
        let (first, first_work) = self.history[self.history.len().saturating_sub(3)];
        let growth = match last - first {
            0 => FIRST_GROWTH,
            steps => (work / first_work.max(1.0)).powf(1.0 / steps as f64).max(1.2),
        };
        work * growth.powi(weight as i32 - last as i32)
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
        if self.history.is_empty() && self.sets.is_some() {
            return by_sets;
        }
        weights.map(|weight| self.tree_cost(weight)).sum::<f64>().min(by_sets)
    }
}
