//! What can be learned of a problem from its structure, without branching.

use super::basis::find_bases;
use super::graph::Graph;
use super::matrix::{Demand, Matrix};
use super::moats::{self, Finding, grow_moats};
use super::packing::Packing;
use super::paths::{find_cycle, find_layers};
use super::projection::Projection;
use crate::search::weight::budget::Budget;
use crate::search::weight::conditions::Goal;
use crate::search::weight::problem::Problem;
use crate::search::weight::tools::Tools;
use crate::search::weight::tuning::Tuning;
use crate::types::{Lit, Search};

/// Each row of the goal takes a graph of its own, so only this many are tried.
const MAX_GRAPHS: usize = 64;
/// Making a projection or a graph, fitted to measured times.
const WORK_PER_ONE: u64 = 2;

pub struct Survey {
    pub matrix: Matrix,
    pub goal: Option<Goal>,
    /// If there are any, they refute the problem: one alone, or one for each row of the goal.
    pub packings: Vec<Packing>,
    /// A solution of the matrix that fits the budget.
    pub hint: Option<Vec<u32>>,
    /// Set if it is small enough to be searched first.
    pub projection: Option<Projection>,
}

/// `None` if the problem is best searched as it is.
pub fn examine(problem: &Problem, tools: &mut Tools) -> Option<Survey> {
    let options = &tools.options;
    // A thread of a team gets a part of a problem that has been examined.
    let is_wanted =
        [Search::Auto, Search::Sparse].contains(&options.search()) && options.seat.is_none();
    if !is_wanted || !problem.can_be_refuted(options) {
        return None;
    }
    let goal = problem.conditions.goal(&problem.rows);
    if goal.is_none() && !problem.checks().any(|row| row.is_odd) {
        return None;
    }
    let matrix = Matrix::new(problem, goal.as_ref());
    let work = &mut tools.statistics.work;
    *work += 2 * WORK_PER_ONE * matrix.columns.items.len() as u64;
    let bases = find_bases(&matrix, work);
    let demanding = matrix.rows_with(Demand::Odd).chain(matrix.rows_with(Demand::Goal));
    let projection = project(&matrix, &bases, demanding);

    let mut survey = Survey { matrix, goal, packings: Vec::new(), hint: None, projection: None };
    survey.pack(&projection, &bases, &problem.budget, work);
    let max_columns = Tuning::of(options).max_merged_part * problem.lits.len() as f64;
    survey.projection = (projection.lifts.len() as f64 <= max_columns).then_some(projection);
    let is_useful =
        !survey.packings.is_empty() || survey.hint.is_some() || survey.projection.is_some();
    is_useful.then_some(survey)
}

/// The projection on the bases of `rows`.
fn project(matrix: &Matrix, bases: &[u32], rows: impl Iterator<Item = u32>) -> Projection {
    let mut is_kept = vec![false; bases.len()];
    for row in rows {
        is_kept[bases[row as usize] as usize] = true;
    }
    Projection::new(matrix, |row| is_kept[bases[row as usize] as usize])
}

impl Survey {
    fn pack(&mut self, projection: &Projection, bases: &[u32], budget: &Budget, work: &mut u64) {
        let odd_rows = Vec::from_iter(self.matrix.rows_with(Demand::Odd));
        if odd_rows.is_empty() {
            return self.pack_for_goal(projection, bases, budget, work);
        }
        if let [row] = odd_rows[..]
            && let Some(graph) = Graph::new(&projection.matrix, row)
        {
            let packing = self.follow_paths(&graph, None, projection, budget, work);
            return self.packings.extend(packing);
        }
        match grow_moats(&projection.matrix, budget.room, work) {
            Some(Finding::TooHeavy(sums)) => {
                self.packings.push(Packing { sums, scale: moats::SCALE, case: None });
            }
            Some(Finding::Solution(set)) => self.offer(projection.lift(&set), budget),
            None => {}
        }
    }

    /// Each row of the goal is looked at in its own basis.
    fn pack_for_goal(
        &mut self,
        joint: &Projection,
        bases: &[u32],
        budget: &Budget,
        work: &mut u64,
    ) {
        let mut rows = self.goal.as_ref().map_or(Vec::new(), |goal| goal.rows.clone());
        if rows.len() > MAX_GRAPHS {
            return;
        }
        rows.sort_by_key(|&(row, _)| bases[row]);
        let mut packings = Vec::new();
        for same in rows.chunk_by(|a, b| bases[a.0] == bases[b.0]) {
            let first = same[0].0 as u32;
            let own = (same.len() < rows.len())
                .then(|| project(&self.matrix, bases, [first].into_iter()));
            let projection = own.as_ref().unwrap_or(joint);
            for &(row, case) in same {
                let Some(graph) = Graph::new(&projection.matrix, row as u32) else { break };
                packings.extend(self.follow_paths(&graph, Some(case), projection, budget, work));
            }
        }
        if packings.len() == rows.len() {
            self.packings = packings;
        }
    }

    /// Returns a packing that exceeds the room. Failing that, it looks for a hint.
    fn follow_paths(
        &mut self,
        graph: &Graph,
        case: Option<Lit>,
        projection: &Projection,
        budget: &Budget,
        work: &mut u64,
    ) -> Option<Packing> {
        *work += WORK_PER_ONE * graph.incident.items.len() as u64;
        let period = i64::from(budget.room) + 1;
        if let Some(sums) = find_layers(graph, &projection.matrix.costs, period, work) {
            return Some(Packing { sums, scale: 1, case });
        }
        if let Some(cycle) = find_cycle(graph, &projection.lifts, budget.room, work) {
            self.offer(projection.lift(&cycle), budget);
        }
        None
    }

    /// Makes `set` the hint, if it is a solution that fits the budget, and the cheapest so far.
    pub fn offer(&mut self, set: Vec<u32>, budget: &Budget) {
        let is_cheapest =
            self.hint.as_ref().is_none_or(|hint| budget.cost(&set) < budget.cost(hint));
        if is_cheapest && budget.fits(&set) && self.matrix.is_solved_by(&set) {
            self.hint = Some(set);
        }
    }
}
