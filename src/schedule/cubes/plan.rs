//! Makes cubes for other processes to solve, and says which search they suit.

use super::tree::{CubeTree, splitter_for};
use crate::engine::Formula;
use crate::proof::Proof;
use crate::schedule::account::Account;
use crate::schedule::rota::Rota;
use crate::search::{Callbacks, Division, Outcome, Prospect, Query, Turn};
use crate::types::{Lit, Options, Result, Search};

/// The strategies run for this much work before one is chosen, normally and under `stress`.
const PROBE: u64 = 1 << 24;
const STRESSED_PROBE: u64 = 256;
/// While a search leads that can only find models, the probe is made up to this many times as long. Such a
/// search gives way once a model has become unlikely.
const MAX_PROBES: u64 = 16;
/// Cubes are for queries that take far longer than the probe, and the longer clause learning runs, the more
/// it is expected to need. So an estimate is preferred up to this many times what is expected of it now.
const LONG_RUN: f64 = 1024.0;

pub struct Plan {
    /// Each with its size, the largest first. One that is known to have a model comes before all.
    pub cubes: Vec<(Vec<Lit>, f64)>,
    pub options: Options,
}

/// Splits the query into at most `count` cubes. It works on a copy, so `original` and its proof stay as
/// they are.
pub fn plan_cubes(
    original: &Formula,
    assumptions: &[Lit],
    callbacks: &mut Callbacks,
    count: usize,
) -> Result<Plan> {
    let search = original.options.search();
    let options = original.options.confined_to(search, true);
    let formula =
        &mut Formula::copy_of(&original.constraints, &[], options.clone(), Proof::default())?;
    let (division, model) = match search {
        Search::Auto => probe(formula, assumptions, callbacks)?,
        _ => (None, None),
    };
    let Formula { constraints, proof, .. } = formula;
    let query = &mut Query { constraints, assumptions, proof, callbacks, number: 1 };
    let splitting = division.map_or(search, |division| division.complete.unwrap_or(division.main));
    let splitter = match splitter_for(splitting, query, &options)? {
        None => splitter_for(Search::Builtin, query, &options)?,
        suited => suited,
    };
    let mut cubes: Vec<_> = match splitter {
        None => vec![(Vec::new(), 1.0)],
        Some(mut splitter) => {
            let stop = &mut || query.callbacks.should_stop();
            let (tree, leaves) = CubeTree::partition(splitter.as_mut(), count, stop)?;
            leaves.into_iter().map(|leaf| (tree.cube(leaf), tree.outlook(leaf).size)).collect()
        }
    };
    if let Some(model) = model {
        cubes.sort_by_key(|(cube, _)| !cube.iter().all(|lit| lit.is_true_in(&model)));
    }
    // A search that refutes nothing needs the others beside it.
    let options = match division.filter(can_refute) {
        Some(division) => options.confined_to(division.main, division.uses_recovery),
        None => options,
    };
    Ok(Plan { cubes, options })
}

fn can_refute(division: &Division) -> bool {
    division.complete == Some(division.main)
}

/// Runs the strategies until their shares say which of them suits the query. If one answers first, that
/// does. Also returns the model, if one was found.
fn probe(
    formula: &mut Formula,
    assumptions: &[Lit],
    callbacks: &mut Callbacks,
) -> Result<(Option<Division>, Option<Vec<bool>>)> {
    let stretch = formula.options.pick(PROBE, STRESSED_PROBE);
    let mut rota = Rota::new(&formula.options);
    rota.start_query();
    let mut end = stretch;
    loop {
        let Formula { constraints, proof, .. } = formula;
        let query = &mut Query { constraints, assumptions, proof, callbacks, number: 1 };
        let slot = rota.choose(query)?;
        if rota.work() >= end {
            let leading = leading_division(&mut rota, query);
            if leading.as_ref().is_some_and(can_refute) || end >= MAX_PROBES * stretch {
                return Ok((leading, None));
            }
            end += stretch;
        }
        let division = rota.accounts[slot.index].strategy.division(query);
        match rota.run(slot, query)? {
            Turn::Unfinished => {}
            Turn::Found(findings) => formula.adopt(findings),
            Turn::Answered(Outcome::Sat(model)) => return Ok((division, Some(model))),
            Turn::Answered(Outcome::Unsat { .. }) => {
                let refuting =
                    |own: Division| Division { main: own.complete.unwrap_or(own.main), ..own };
                return Ok((division.map(refuting), None));
            }
        }
    }
}

/// That of the strategy that will lead in the long run, among those that have one.
fn leading_division(rota: &mut Rota, query: &mut Query) -> Option<Division> {
    let horizon = LONG_RUN * rota.expected_learning;
    let rank = |account: &Account| match account.prospect() {
        Some(Prospect::Work(work)) if work <= horizon => 1.0 + account.share,
        _ => account.share,
    };
    let bidders = rota.accounts.iter_mut().filter(|account| account.bid.is_some());
    let divisions =
        bidders.filter_map(|account| Some((account.strategy.division(query)?, rank(account))));
    let (division, _) = divisions.min_by(|a, b| b.1.total_cmp(&a.1))?;
    Some(division)
}
