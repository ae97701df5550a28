//! Chooses information sets that overlap little, and how deep to go in each.
//!
//! Once every solution with at most d columns in a set is refuted, any other has d + 1 there. Those add
//! up over the sets, less the columns that a set shares with earlier ones. So a plan is complete when
//! that sum exceeds the room.

use fastrand::Rng;

use crate::search::weight::code::{Code, binomial};

/// With a proof, a node costs as much here as in the search on violated rows. Without one it costs far
/// less, but the choice of method must not depend on whether a proof is written.
pub const ESTIMATED_WORK_PER_NODE: f64 = 2.0;

/// Each try has about one chance in four of giving sets that do not overlap, where that is possible.
const TRIES: usize = 12;
const MAX_SETS: usize = 16;
/// More nodes than any search will visit.
const ENDLESS: f64 = 1e30;

pub struct Stage {
    pub code: Code,
    pub depth: usize,
}

pub struct Plan {
    pub stages: Vec<Stage>,
    pub nodes: f64,
}

/// The nodes of a plan whose sets overlap no more than they must.
pub fn fewest_nodes(slots: usize, rows: usize, room: usize) -> f64 {
    choose_depths(slots, &least_overlaps(slots, rows), room).1
}

fn least_overlaps(slots: usize, rows: usize) -> Vec<usize> {
    let columns = slots + rows;
    let sets = columns.div_ceil(slots.max(1)).min(MAX_SETS);
    (1..=sets).map(|set| (set * slots).saturating_sub(columns)).collect()
}

/// Returns the levels to search in each set, which are one more than its depth, and their nodes in all.
fn choose_depths(slots: usize, overlaps: &[usize], room: usize) -> (Vec<usize>, f64) {
    let nodes = |levels: usize| (0..levels).map(|depth| binomial(slots, depth)).sum::<f64>();
    let mut levels = vec![0; overlaps.len()];
    let is_complete = |levels: &[usize]| {
        let least_weight: usize = levels
            .iter()
            .zip(overlaps)
            .map(|(level, &overlap)| level.saturating_sub(overlap))
            .sum();
        // Trying every choice in one set is complete too, whatever the room.
        least_weight > room || levels.iter().any(|&level| level > slots)
    };
    while !is_complete(&levels) {
        let deeper = |set: usize| levels[set].max(overlaps[set]) + 1;
        let cost = |&set: &usize| nodes(deeper(set)) - nodes(levels[set]);
        let cheapest =
            (0..levels.len()).min_by(|a, b| cost(a).total_cmp(&cost(b))).expect("there is a set");
        levels[cheapest] = deeper(cheapest);
        if nodes(levels[cheapest]) > ENDLESS {
            // Planning on would take long, and no plan would ever be finished. This one is complete.
            levels.fill(0);
            levels[0] = slots + 1;
            return (levels, ENDLESS);
        }
    }
    let all_nodes = levels.iter().map(|&levels| nodes(levels)).sum();
    (levels, all_nodes)
}

impl Plan {
    /// Adds the work that it takes to `work`.
    pub fn new(code: &Code, room: usize, rng: &mut Rng, work: &mut u64) -> Self {
        let fewest = fewest_nodes(code.slots.len(), code.basic.len(), room);
        let mut first = code.clone();
        let mut best = Self::starting_with(&first, room, work);
        for _ in 1..TRIES {
            // Stop at the best possible plan, or once planning has cost as much as the search would.
            if best.nodes <= fewest.max(*work as f64) {
                break;
            }
            for _ in 0..code.slots.len().min(8) {
                first.pivot_at_random(rng);
            }
            let plan = Self::starting_with(&first, room, work);
            if plan.nodes.total_cmp(&best.nodes).is_lt() {
                best = plan;
            }
        }
        best
    }

    fn starting_with(first: &Code, room: usize, work: &mut u64) -> Self {
        let slots = first.slots.len();
        let rows = first.basic.len();
        let mut is_used = vec![false; slots + rows];
        let mut code = first.clone();
        let mut codes = Vec::new();
        let mut overlaps = Vec::new();
        for _ in least_overlaps(slots, rows) {
            // Where possible, swap each column that an earlier set has used for one that none has.
            for slot in 0..slots {
                let is_fresh =
                    |&row: &usize| !is_used[code.basic[row] as usize] && code.has(row, slot);
                if is_used[code.slots[slot] as usize]
                    && let Some(row) = (0..rows).find(is_fresh)
                {
                    code.pivot(row, slot);
                }
                *work += code.pivot_work();
            }
            overlaps.push(code.slots.iter().filter(|&&column| is_used[column as usize]).count());
            for &column in &code.slots {
                is_used[column as usize] = true;
            }
            codes.push(code.clone());
        }
        let (levels, nodes) = choose_depths(slots, &overlaps, room);
        let stage =
            |(code, levels): (Code, usize)| Some(Stage { code, depth: levels.checked_sub(1)? });
        Self { stages: codes.into_iter().zip(levels).filter_map(stage).collect(), nodes }
    }
}
