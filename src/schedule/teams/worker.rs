//! The solver of one thread in a team.

use parking_lot::Mutex;

use crate::engine::Formula;
use crate::proof::ConstraintId;
use crate::schedule::rota::Rota;
use crate::search::{Callbacks, Lemma, Outcome, Query, Turn};
use crate::types::{ErrorKind, Lit, Result, Statistics};

/// Lemmas that other threads have sent to one, which owns them.
pub type Inbox = Mutex<Vec<Lemma>>;

/// An inbox gets no more lemmas while it has this many, so its memory is bounded.
const MAX_INBOX: usize = 1 << 12;
/// After each stretch a worker sends at most this many lemmas, counting each receiver. So what a thread
/// spends on sending and taking in does not grow with the number of threads.
const MAX_SENT: usize = 512;

pub enum Verdict {
    Model(Vec<bool>),
    /// The literals that failed, and the clause that says so, by its id in the main proof.
    Refuted(Vec<Lit>, ConstraintId),
}

/// What happened between two reports.
pub struct Stretch {
    pub work: u64,
    pub conflicts: u64,
    pub verdict: Option<Verdict>,
}

pub struct Worker {
    formula: Formula,
    rota: Rota,
    pub callbacks: Callbacks,
    /// The clauses that it has found worth passing on.
    pub offered: u64,
    queries: u64,
    /// The assumptions of the query that it is in the middle of.
    current: Option<Vec<Lit>>,
}

impl Worker {
    pub fn new(formula: Formula, shares_lemmas: bool) -> Self {
        let mut rota = Rota::new(&formula.options);
        rota.outbox = shares_lemmas.then(Vec::new);
        Self {
            formula,
            rota,
            callbacks: Callbacks::default(),
            offered: 0,
            queries: 0,
            current: None,
        }
    }

    /// Gives one of its strategies a turn, and hands over the steps of the proof.
    pub fn search(&mut self, assumptions: Vec<Lit>, max_conflicts: u64) -> Result<Stretch> {
        if self.current.take().is_none_or(|current| current != assumptions) {
            self.queries += 1;
            self.rota.start_query();
        }
        let work = self.rota.work();
        let conflicts = self.callbacks.conflicts();
        self.callbacks.start_query(max_conflicts);
        let verdict = match self.take_turn(&assumptions) {
            Ok(Some(outcome)) => Some(self.judge(outcome)),
            Ok(None) => {
                // A strategy that was stopped expects a new query, like after any interruption.
                self.current = (!self.callbacks.has_stopped()).then_some(assumptions);
                None
            }
            Err(error) if error.kind() == ErrorKind::Interrupted => None,
            Err(error) => return Err(error),
        };
        self.formula.proof.hand_over();
        Ok(Stretch {
            work: self.rota.work() - work,
            conflicts: self.callbacks.conflicts() - conflicts,
            verdict,
        })
    }

    fn take_turn(&mut self, assumptions: &[Lit]) -> Result<Option<Outcome>> {
        let Formula { constraints, proof, .. } = &mut self.formula;
        let callbacks = &mut self.callbacks;
        let query = &mut Query { constraints, assumptions, proof, callbacks, number: self.queries };
        let slot = self.rota.choose(query)?;
        match self.rota.run(slot, query)? {
            Turn::Unfinished => {}
            Turn::Found(findings) => self.formula.adopt(findings),
            Turn::Answered(outcome) => return Ok(Some(outcome)),
        }
        Ok(None)
    }

    fn judge(&mut self, outcome: Outcome) -> Verdict {
        let (mut failed, hints, spent) = match outcome {
            Outcome::Sat(model) => return Verdict::Model(model),
            Outcome::Unsat { failed, hints, spent } => (failed, hints, spent),
        };
        failed.sort_unstable();
        failed.dedup();
        let proof = &mut self.formula.proof;
        let mut id = proof.derive_failure(&failed, &hints, &spent, None);
        if failed.is_empty() {
            // The worker keeps its own empty clause. It has none if the input has one, which needs no hint.
            let hints = if id == ConstraintId::NONE { &[][..] } else { &[id] };
            id = proof.derive(&[], hints);
        }
        proof.hand_over();
        Verdict::Refuted(failed, proof.give_away(id))
    }

    /// Sends its best new lemmas to the other threads, and takes those that they have sent.
    pub fn exchange(&mut self, seat: usize, inboxes: &[Inbox]) {
        let Some(outbox) = &mut self.rota.outbox else { return };
        let proof = &mut self.formula.proof;
        self.offered += outbox.len() as u64;
        outbox.sort_by_key(|lemma| (lemma.glue, lemma.clause.len()));
        let sent = &outbox[..outbox.len().min(MAX_SENT.div_ceil(inboxes.len() - 1))];
        let mut parcels = Vec::new();
        for (receiver, inbox) in inboxes.iter().enumerate() {
            if receiver != seat && !sent.is_empty() && inbox.lock().len() < MAX_INBOX {
                parcels.push((inbox, Vec::from_iter(sent.iter().map(|lemma| lemma.copy(proof)))));
            }
        }
        for lemma in outbox.drain(..) {
            proof.delete(lemma.id);
        }
        // The copies must have their place in the proof before another thread can cite them.
        proof.hand_over();
        for (inbox, mut parcel) in parcels {
            for lemma in &mut parcel {
                lemma.id = proof.give_away(lemma.id);
            }
            inbox.lock().append(&mut parcel);
        }
        let received = std::mem::take(&mut *inboxes[seat].lock());
        self.rota.deliver(received, proof);
    }

    pub fn proof_bytes(&self) -> u64 {
        self.formula.proof.bytes()
    }

    pub fn statistics(&self) -> Statistics {
        // The strategy that it works for has counted these.
        Statistics {
            recovered_bounds: 0,
            guessed_bounds: 0,
            linearised_gates: 0,
            named_terms: 0,
            ..self.rota.statistics().of_search()
        }
    }
}
