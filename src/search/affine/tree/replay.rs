//! Proves what a tree has refuted, by a walk that follows it on the linearised formula.

use crate::proof::Proof;
use crate::search::affine::method::Replay;
use crate::search::cdcl::{Guide, Progress, Walk};
use crate::search::linearised::Linearised;
use crate::search::query::Query;
use crate::types::{Interrupted, Options};

pub struct GuidedWalk {
    guide: Box<dyn Guide + Send>,
    formula: Linearised,
    walk: Walk,
}

impl GuidedWalk {
    pub fn new(guide: Box<dyn Guide + Send>, formula: Linearised, options: &Options) -> Self {
        Self { guide, formula, walk: Walk::new(options) }
    }
}

impl Replay for GuidedWalk {
    fn enter(&mut self, proof: &mut Proof) {
        self.formula.enter(proof);
    }

    fn run(&mut self, query: &mut Query, budget: u64) -> Result<Progress, Interrupted> {
        self.walk.run(&mut query.about(&self.formula.constraints), self.guide.as_mut(), budget)
    }

    fn work(&self) -> u64 {
        self.walk.work()
    }

    fn retire(self: Box<Self>, proof: &mut Proof) {
        self.walk.retire(proof);
        self.formula.release(proof);
    }
}
