//! The walk through the stages of a plan.
//!
//! A node sets some slots of the stage's information set, which fixes the basic columns. Slots are added
//! in ascending order, and a node is examined after its children. So when a node is closed, every other
//! slot is excluded, as its proof needs.

use fastrand::Rng;

use super::certify::{Certifier, Obstacle};
use super::plan::{self, ESTIMATED_WORK_PER_NODE, Plan, Stage};
use crate::gf2::Kernel;
use crate::proof::{ConstraintId, Proof};
use crate::search::effort::Effort;
use crate::search::weight::code::{Code, weight};
use crate::search::weight::completion::Rejection;
use crate::search::weight::problem::Problem;
use crate::search::weight::tree::{Step, Tree};

pub struct Dense {
    plan: Plan,
    stage: usize,
    /// The slots that are set, ascending; earlier ones are excluded. Children add `next` or a later one.
    path: Vec<usize>,
    next: usize,
    /// The basic columns that are set at each node on the way here.
    sums: Vec<u64>,
    set: Vec<u32>,
    rejection: Option<Rejection>,
    certifier: Certifier,
}

impl Dense {
    /// A lower bound on [`Tree::expected_work`], which is known without making a plan.
    pub fn least_work(code: &Code, room: usize) -> f64 {
        ESTIMATED_WORK_PER_NODE * plan::fewest_nodes(code.slots.len(), code.basic.len(), room)
    }

    pub fn new(code: &Code, room: usize, rng: &mut Rng, work: &mut u64) -> Self {
        Self::following(Plan::new(code, room, rng, work), Certifier::default())
    }

    pub(super) fn following(plan: Plan, certifier: Certifier) -> Self {
        let words = plan.stages.iter().map(|stage| (stage.depth + 1) * stage.code.words());
        let sums = vec![0; words.max().unwrap_or(0)];
        Self {
            plan,
            stage: 0,
            path: Vec::new(),
            next: 0,
            sums,
            set: Vec::new(),
            rejection: None,
            certifier,
        }
    }

    /// Returns `None` when the stage is done.
    #[inline(always)]
    fn run_stage(
        &mut self,
        problem: &mut Problem,
        proof: &mut Proof,
        effort: &mut Effort,
    ) -> Option<Step> {
        let Self { plan, stage, path, next, sums, set, rejection, certifier } = self;
        let stage @ Stage { code, depth } = &plan.stages[*stage];
        let words = code.words();
        let room = problem.budget.max_set();
        let slots = code.slots.len();
        sums[..words].copy_from_slice(&code.target);
        while !effort.is_spent() {
            let (sum, child_sum) = sums[path.len() * words..].split_at_mut(words);
            if path.len() + 1 == *depth && *next < slots {
                // Leaves are nearly all too heavy, and are passed over many at a time. The proof deals
                // with those when their parent is closed.
                let limit = room.checked_sub(*depth);
                let light = limit.and_then(|limit| code.first_light(sum, *next, limit as u32));
                let heavy = *next..light.unwrap_or(slots);
                *next = heavy.end;
                let count = heavy.len() as u64;
                effort.work += count / 16;
                effort.nodes += count;
                effort.leaves += count;
            }
            if path.len() < *depth && *next < slots {
                code.add(sum, *next, &mut child_sum[..words]);
                path.push(*next);
                *next += 1;
                continue;
            }

            let mut obstacle = Obstacle::Weight;
            if path.len() + weight(sum) <= room {
                code.list_set(path, sum, set);
                effort.work += problem.conditions.work();
                obstacle = match (rejection.take(), problem.conditions.first_false(set)) {
                    (Some(rejection), _) => Obstacle::Rejection(rejection.id),
                    (None, Some(condition)) => Obstacle::Condition(condition),
                    (None, None) if !problem.budget.fits(set) => Obstacle::Cost,
                    (None, None) => return Some(Step::Candidate(set.clone())),
                };
            }
            effort.work += 2;
            effort.nodes += 1;
            effort.leaves += 1;
            if proof.is_on() {
                certifier.close(stage, path, sum, obstacle, problem, proof);
            }
            *next = path.pop()? + 1;
        }
        Some(Step::Paused)
    }
}

impl Tree for Dense {
    fn run(
        &mut self,
        problem: &mut Problem,
        bound: ConstraintId,
        proof: &mut Proof,
        effort: &mut Effort,
    ) -> Step {
        while let Some(stage) = self.plan.stages.get(self.stage) {
            self.certifier.open_stage(self.stage, stage, bound, problem, proof);
            let unfinished = Kernel::active().run(
                #[inline(always)]
                || self.run_stage(problem, proof, effort),
            );
            if let Some(step) = unfinished {
                return step;
            }
            self.stage += 1;
            self.next = 0;
        }
        Step::Refuted(self.certifier.conclude(bound, problem, proof))
    }

    fn reject(&mut self, rejection: Rejection) {
        self.rejection = Some(rejection);
    }

    fn expected_work(&self, _: u64) -> f64 {
        ESTIMATED_WORK_PER_NODE * self.plan.nodes
    }

    fn abandon(&mut self, proof: &mut Proof) {
        if let Some(rejection) = self.rejection.take() {
            proof.delete(rejection.id);
        }
        self.certifier.abandon(proof);
    }
}
