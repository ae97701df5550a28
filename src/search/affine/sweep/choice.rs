//! Finds a few *inputs* from which all other variables follow.
//!
//! Inputs are picked greedily, in several ways. Then each is dropped again if the others turn out to define it.
//! With tables, the best choice so far is also taken apart and completed anew, for as long as that may pay.

use std::cmp::Reverse;

use fastrand::Rng;

use super::closure::Closure;
use super::lookahead::Lookahead;
use super::pacer::Pacer;
use super::rules::Rules;
use super::source::Source;
use crate::types::{Interrupted, Stop, Var};

/// Sweeping this many inputs takes days.
pub const MAX_INPUTS: usize = 48;

/// Tables can be taken backwards, so that more picks are made before the right ones, and dropped again.
const MAX_PICKS: usize = 64;
const MAX_PICKS_AMONG_TABLES: usize = 160;

/// Sweeping this many takes no longer than looking for fewer.
const FEW_INPUTS: usize = 18;

/// Completing a choice anew costs about as much as sweeping this many inputs.
const INPUTS_PER_TRIAL: usize = 13;

/// One trial in this many starts from nothing.
const FRESH_TRIAL_PERIOD: usize = 4;

#[derive(Clone, Copy)]
enum Greed {
    /// The variable that feeds the most gates, as the unknowns of a polynomial system do.
    MostGates,
    /// The variable that is in the most tables and other XORs, as a key is that each round adds.
    MostUses,
    /// A variable of the XOR with the fewest unknowns. This follows a cipher from its key, round by round.
    NearestXor,
    /// The columns that complete a table and get furthest. Other seeds than 0 blur the comparison.
    BestTable { seed: u64 },
}

/// How far a search for inputs has come.
#[derive(Default)]
pub struct Progress {
    /// The fewest inputs so far, which may still be too many to sweep.
    pub best: Option<Vec<Var>>,
    trials: usize,
}

impl Progress {
    pub fn fewest(&self) -> usize {
        self.best.as_ref().map_or(usize::MAX, Vec::len)
    }
}

pub struct Chooser<'a, 'b> {
    closure: &'b mut Closure<'a>,
    /// All variables that need a source.
    candidates: Vec<Var>,
    progress: &'b mut Progress,
    /// The closure's visits at which pruning keeps all picks that it has not come to.
    pruning_end: u64,
    pacer: Pacer,
    stop: Stop<'b>,
}

impl<'a, 'b> Chooser<'a, 'b> {
    pub fn new(closure: &'b mut Closure<'a>, progress: &'b mut Progress, stop: Stop<'b>) -> Self {
        Self {
            candidates: closure.rules.candidates(&closure.state.sources),
            closure,
            progress,
            pruning_end: u64::MAX,
            pacer: Pacer::default(),
            stop,
        }
    }

    pub fn choose_without_tables(mut self) -> Result<(), Interrupted> {
        for greed in [Greed::MostGates, Greed::NearestXor] {
            if self.progress.fewest() > FEW_INPUTS {
                self.complete(Vec::new(), greed, u64::MAX)?;
            }
        }
        Ok(())
    }

    /// No choice has fewer inputs than this.
    pub fn lower_bound(&self) -> usize {
        let state = &self.closure.state;
        let is_derived = |var: &&Var| !matches!(state.sources[var.index()], Some(Source::Fixed(_)));
        let unfixed = self.candidates.len() + state.order.iter().filter(is_derived).count();
        unfixed.saturating_sub(self.closure.rules.most_defined())
    }

    /// Starts trials for `allowance` visits. The last one may take some more.
    pub fn choose_among_tables(mut self, allowance: u64) -> Result<(), Interrupted> {
        let first = [Greed::BestTable { seed: 0 }, Greed::NearestXor, Greed::MostUses];
        let end = self.closure.visits + allowance;
        loop {
            let trial = self.progress.trials;
            let fewest = self.progress.fewest();
            let may_pay = fewest > INPUTS_PER_TRIAL + trial.checked_ilog2().unwrap_or(0) as usize;
            if !may_pay || self.closure.visits >= end {
                return Ok(());
            }
            let mut rng = Rng::with_seed(trial as u64);
            let mut kept = Vec::new();
            if let Some(best) = &self.progress.best
                && trial >= first.len()
                && !trial.is_multiple_of(FRESH_TRIAL_PERIOD)
            {
                // Neighbouring picks belong together, so a whole run of them is taken out.
                kept.clone_from(best);
                kept.rotate_left(rng.usize(..fewest));
                kept.truncate(rng.usize(fewest / 4..fewest));
            }
            let greed =
                first.get(trial).copied().unwrap_or(Greed::BestTable { seed: rng.u64(1..) });
            self.complete(kept, greed, (end - self.closure.visits).max(allowance / 2))?;
            self.progress.trials += 1;
        }
    }

    /// Adds to `picks` until all variables follow, and keeps the result if it is good. Picking and pruning may
    /// each take `allowance` visits.
    fn complete(
        &mut self,
        mut picks: Vec<Var>,
        greed: Greed,
        allowance: u64,
    ) -> Result<(), Interrupted> {
        let end = self.closure.visits.saturating_add(allowance);
        let has_tables = !self.closure.rules.tables.is_empty();
        let max_picks = if has_tables { MAX_PICKS_AMONG_TABLES } else { MAX_PICKS };
        self.closure.restart(&picks);
        let mut ranked = self.candidates.clone();
        if let Greed::MostUses = greed {
            let Rules { waiting, seats, is_linear, .. } = &self.closure.rules;
            let xors =
                |var| waiting.of(var).iter().filter(|&&rule| is_linear[rule as usize]).count();
            ranked.sort_by_cached_key(|&var| Reverse(xors(var) + seats.of(var).len()));
        }
        let mut ranked = ranked.into_iter();
        let mut lookahead = None;
        loop {
            self.pacer.poll(self.closure.visits, self.stop)?;
            let mut next = match greed {
                Greed::MostGates | Greed::MostUses => Vec::new(),
                Greed::NearestXor => Vec::from_iter(self.lacked_by_nearest_xor()),
                Greed::BestTable { seed } => lookahead
                    .get_or_insert_with(|| Lookahead::new(self.closure, seed))
                    .best_columns(self.closure),
            };
            if next.is_empty() {
                next.extend(ranked.find(|&var| self.closure.is_unknown(var)));
            }
            if next.is_empty() {
                self.pruning_end = self.closure.visits.saturating_add(allowance);
                return self.offer(&picks);
            }
            picks.extend(&next);
            if picks.len() > max_picks || self.closure.visits > end {
                return Ok(());
            }
            self.closure.add_inputs(&next);
        }
    }

    /// An unknown variable of the XOR that has the fewest. If that is the output of a gate, this goes back
    /// through the gates to an unknown input.
    fn lacked_by_nearest_xor(&mut self) -> Option<Var> {
        self.closure.visits += self.closure.rules.constraints.xors.len() as u64 / 2;
        let closure = &*self.closure;
        let Rules { constraints, gates, gate_of, .. } = &closure.rules;
        let lacking = closure.state.missing[gates.len()..].iter().zip(&constraints.xors);
        let (_, nearest) = lacking.filter(|(missing, _)| **missing > 0).min_by_key(|xor| xor.0)?;
        let unknown = nearest.xor.vars.iter().copied().filter(|&var| closure.is_unknown(var));
        let mut var = unknown.min_by_key(|var| gate_of[var.index()].is_none())?;
        // Gates may form a cycle, so the steps are limited.
        for _ in 0..MAX_PICKS {
            let inputs = gate_of[var.index()].iter().flat_map(|gate| &gate.inputs);
            let Some(input) = inputs.map(|lit| lit.var()).find(|&v| closure.is_unknown(v)) else {
                break;
            };
            var = input;
        }
        Some(var)
    }

    /// Keeps what is needed of `picks`, unless an earlier choice was smaller. Among tables, one of the same size
    /// is a new place to go on from.
    fn offer(&mut self, picks: &[Var]) -> Result<(), Interrupted> {
        let mut inputs = Vec::new();
        self.closure.restart(&[]);
        self.prune(picks, &mut inputs)?;
        let has_tables = !self.closure.rules.tables.is_empty();
        if has_tables && inputs.len() <= self.progress.fewest() {
            self.make_whole(&mut inputs, picks);
        }
        if inputs.len() + usize::from(!has_tables) <= self.progress.fewest() {
            self.progress.best = Some(inputs);
        }
        Ok(())
    }

    /// Goes through `picks` in order, and appends to `kept` each that does not follow from those kept, the later
    /// ones and what the closure knows. Halving the list shares most of the work between its picks.
    fn prune(&mut self, picks: &[Var], kept: &mut Vec<Var>) -> Result<(), Interrupted> {
        let is_last = picks.len() <= 1 || self.closure.visits > self.pruning_end;
        if is_last || !picks.iter().any(|&var| self.closure.is_unknown(var)) {
            kept.extend(picks.iter().filter(|&&var| self.closure.is_unknown(var)));
            return Ok(());
        }
        self.pacer.poll(self.closure.visits, self.stop)?;
        let (early, late) = picks.split_at(picks.len() / 2);
        let known = self.closure.state.order.len();
        let kept_before = kept.len();
        self.closure.add_inputs(late);
        self.prune(early, kept)?;
        self.closure.undo(known);
        self.closure.add_inputs(&kept[kept_before..]);
        self.prune(late, kept)?;
        self.closure.undo(known);
        Ok(())
    }

    /// What elimination finds depends on the order in which variables become known. So `inputs` may define less
    /// when they come all at once, and then get some of `picks` back.
    fn make_whole(&mut self, inputs: &mut Vec<Var>, picks: &[Var]) {
        loop {
            self.closure.restart(inputs);
            let mut wanted = picks.iter().chain(&self.candidates);
            let Some(&var) = wanted.find(|&&var| self.closure.is_unknown(var)) else { return };
            inputs.push(var);
        }
    }
}
