//! Divides the search through information sets between threads, without repeating a node.
//!
//! Each stage of the plan is one [`Case`], and its cubes are that case with the first few of its slots
//! fixed. The last cube says that no case holds, which the bound refutes.

use fastrand::Rng;
use rustc_hash::{FxHashMap, FxHashSet};

use super::certify::Certifier;
use super::plan::{ESTIMATED_WORK_PER_NODE, Plan, Stage};
use super::search::Dense;
use crate::engine::Case;
use crate::proof::Cases;
use crate::search::splitter::{Outlook, Splitter};
use crate::search::weight::code::{Code, binomial};
use crate::search::weight::problem::Problem;
use crate::types::{Lit, Var};

pub struct Stages(Vec<Case>);

impl Stages {
    /// Each case is selected by a new helper variable. Those are numbered from `variables` on.
    pub fn new(code: &Code, problem: &Problem, variables: usize, rng: &mut Rng) -> Self {
        let case = |(Stage { code, depth }, var): (Stage, u32)| Case {
            lit: Var(var).lit(true),
            slots: code.slots.iter().map(|&column| problem.lits[column as usize]).collect(),
            depth,
            ids: Cases::default(),
        };
        let stages = Plan::new(code, problem.budget.max_set(), rng, &mut 0).stages.into_iter();
        Self(stages.zip(variables as u32..).map(case).collect())
    }
}

fn work(slots: usize, depth: usize) -> f64 {
    let nodes: f64 = (0..=depth.min(slots)).map(|set| binomial(slots, set)).sum();
    (ESTIMATED_WORK_PER_NODE * nodes).min(f32::MAX.into())
}

impl Splitter for Stages {
    fn look(&mut self, cube: &[Lit]) -> Outlook {
        let excluded =
            cube.iter().zip(&self.0).take_while(|(lit, case)| **lit == !case.lit).count();
        let rest = &self.0[excluded..];
        let Some(fixed) = cube.get(excluded + 1..) else {
            // While no case holds and some are undecided, a worker would search the whole plan.
            let size = self.0.iter().map(|case| work(case.slots.len(), case.depth)).sum();
            let split = |case: &Case| Outlook { size, split: Some(case.lit) };
            return rest.first().map_or(Outlook::EMPTY, split);
        };
        let Case { slots, depth, .. } = &rest[0];
        let depth = depth - fixed.iter().zip(slots).filter(|(lit, slot)| lit == slot).count();
        let free = &slots[fixed.len()..];
        Outlook {
            size: work(free.len(), depth),
            split: (depth > 0 && free.len() > 1).then(|| free[0]),
        }
    }

    fn cases(&self) -> &[Case] {
        &self.0
    }
}

impl Dense {
    /// The search for a cube of [`Stages`]. Returns `None` for any other query. It checks that the cases fit
    /// `problem`, and returns `None` if not, so it is sound even if they were made for another problem.
    pub fn in_cube(
        code: &Code,
        problem: &mut Problem,
        cases: &[Case],
        assumptions: &[Lit],
    ) -> Option<Self> {
        let case = cases.iter().find(|case| assumptions.contains(&case.lit));
        let columns = || FxHashMap::from_iter(problem.lits.iter().copied().zip(0..));
        if let Some(Case { lit, slots, depth, ids }) = case {
            let columns: FxHashMap<Lit, u32> = columns();
            let free = slots.iter().filter_map(|slot| columns.get(slot).copied()).collect();
            let set = slots.iter().filter(|slot| problem.premises.contains(slot)).count();
            let code = with_slots(code.clone(), &free)?;
            let depth = depth.checked_sub(set)?.min(code.slots.len());
            let nodes = work(code.slots.len(), depth) / ESTIMATED_WORK_PER_NODE;
            problem.premises.push(*lit);
            let plan = Plan { stages: vec![Stage { code, depth }], nodes };
            return Some(Self::following(plan, Certifier::within(vec![*ids])));
        }
        if cases.is_empty() || !cases.iter().all(|case| assumptions.contains(&!case.lit)) {
            return None;
        }
        // Each case that fails needs one more column than its depth, less those that it shares.
        let mut unused = columns();
        let mut needed = 0;
        for Case { slots, depth, .. } in cases {
            needed += (depth + 1) as isize;
            for slot in slots {
                if unused.remove(slot).is_none() {
                    needed -= 1;
                }
            }
        }
        let is_impossible = cases.iter().any(|case| case.depth >= case.slots.len());
        if !is_impossible && needed <= problem.budget.max_set() as isize {
            return None;
        }
        problem.premises.extend(cases.iter().map(|case| !case.lit));
        let certifier = Certifier::within(cases.iter().map(|case| case.ids).collect());
        Some(Self::following(Plan { stages: Vec::new(), nodes: 0.0 }, certifier))
    }
}

/// Pivots `code` until its information set lies among `columns`. Returns `None` if it cannot.
fn with_slots(mut code: Code, columns: &FxHashSet<u32>) -> Option<Code> {
    for slot in 0..code.slots.len() {
        if !columns.contains(&code.slots[slot]) {
            let fits = |&row: &usize| columns.contains(&code.basic[row]) && code.has(row, slot);
            code.pivot((0..code.basic.len()).find(fits)?, slot);
        }
    }
    Some(code)
}
