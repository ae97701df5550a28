//! Passes learned clauses between a paused CaDiCaL and its mailbox.

use super::bridge::{Bridge, Session};
use super::shim::Shim;
use crate::search::lemmas::{Lemma, Mailbox};
use crate::search::query::Query;
use crate::search::tape::Origin;
use crate::types::Result;

/// Looking for clauses to pass on reads every clause. To keep that cheap, the next look waits until the
/// search has done this many times the work of the last one.
const SEARCH_PER_LOOK: u64 = 8;

#[derive(Default)]
pub struct Exchange {
    /// The clauses that CaDiCaL has taken.
    pub taken: u64,
    pub work: u64,
    /// The work of its search at which the next look is due.
    next_look: u64,
}

impl Exchange {
    /// A lemma over a variable that CaDiCaL has eliminated is dropped.
    pub fn take_in(
        &mut self,
        mailbox: &mut Mailbox,
        shim: &mut Shim,
        session: &mut Session,
    ) -> Result<()> {
        let mut clause = Vec::new();
        for lemma in mailbox.incoming.drain(..) {
            clause.clear();
            clause.extend(lemma.clause.iter().filter_map(|&lit| session.bridge.try_export(lit)));
            self.work += clause.len() as u64;
            if clause.len() < lemma.clause.len() || !shim.can_use(&clause) {
                session.query.proof.delete(lemma.id);
                continue;
            }
            session.bridge.announce(&lemma.clause, Origin::Lemma, lemma.id);
            shim.add_learned(session, &clause, lemma.glue)?;
            self.taken += 1;
        }
        Ok(())
    }

    pub fn pass_on(
        &mut self,
        mailbox: &mut Mailbox,
        shim: &mut Shim,
        bridge: &mut Bridge,
        query: &mut Query,
    ) -> Result<()> {
        let searched = bridge.work(shim.counters());
        let Some(wanted) = mailbox.wanted.filter(|_| searched >= self.next_look) else {
            return Ok(());
        };
        let read =
            shim.offer_learned(&mut Session::new(bridge, query), wanted.max_size, wanted.max_glue)?;
        self.work += read;
        self.next_look = searched + SEARCH_PER_LOOK * read;
        for Lemma { clause, glue, id } in bridge.offered.drain(..) {
            mailbox.outgoing.push(Lemma::copy_of(&clause, glue, id, query.proof));
        }
        Ok(())
    }
}
