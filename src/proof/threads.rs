//! What [`Proof`] offers to threads that write one proof together; `loom.rs` has the method.

use std::ops::RangeInclusive;
use std::sync::Arc;

use super::format::Format;
use super::ids::ConstraintId;
use super::logger::Proof;
use super::loom::Loom;
use super::veripb::VeriPb;

/// Steps that threads have added to the proof one after another, by their serials.
pub struct Woven(RangeInclusive<u64>);

impl Proof {
    /// A proof for one thread, whose steps go to `loom`. It may cite what the main proof has derived.
    pub fn strand(loom: Arc<Loom>) -> Self {
        Self::with_writer(VeriPb::strand(loom))
    }

    /// In a strand: lets the steps so far take their place in the proof. Call it between two steps.
    pub fn hand_over(&mut self) {
        if let Some(writer) = self.veripb() {
            writer.hand_over();
        }
    }

    /// The same, if enough has been written to be worth it.
    #[inline]
    pub fn hand_over_if_long(&mut self) {
        if let Some(writer) = self.veripb()
            && writer.sink().is_full()
        {
            writer.hand_over();
        }
    }

    /// In a strand: gives up `id`, which has been handed over, and returns the id by which another thread
    /// can cite and delete it.
    pub fn give_away(&mut self, id: ConstraintId) -> ConstraintId {
        self.veripb().map_or(id, |writer| writer.give_away(id))
    }

    /// In the main proof: returns the loom for its strands, whose steps will follow those so far. It must
    /// derive nothing itself until the threads have ended and [`Self::weave`] has written their last steps.
    pub fn open_loom(&mut self) -> Option<(Arc<Loom>, Woven)> {
        let writer = self.veripb()?;
        let loom = writer.loom.get_or_insert_default().clone();
        loom.continue_after(writer.derived());
        Some((loom, Woven(writer.derived() + 1..=writer.derived())))
    }

    /// Writes the steps that threads have handed over, and extends `woven` by them.
    pub fn weave(&mut self, loom: &Loom, woven: &mut Woven) {
        let Some(writer) = self.veripb() else { return };
        for segment in loom.take() {
            writer.sink_mut().copy(&segment.text);
            writer.count_inserted(segment.constraints);
        }
        *woven = Woven(*woven.0.start()..=writer.derived());
    }

    /// Deletes what is left of the steps of threads that will not run again.
    pub fn delete_woven(&mut self, woven: Woven) {
        if !self.has_contradiction()
            && !woven.0.is_empty()
            && let Some(writer) = self.veripb()
        {
            writer.delete_range(woven.0);
        }
    }
}
