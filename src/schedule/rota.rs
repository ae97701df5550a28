//! Gives the strategies their turns on one thread.
//!
//! Every strategy that bids earns work at the rate of its share, and gets a turn when it has saved
//! enough for that turn and its set-up. So set-up waits until the query has proved hard enough, and a
//! strategy that finds nothing costs no more than its share. Savings last from one query to the next.

use super::account::Account;
use super::tuning::Tuning;
use super::{post, shares};
use crate::proof::Proof;
use crate::search::{Bid, Lemma, Quality, Query, Strategy, Turn};
use crate::types::{Options, Result, Search, Statistics};

/// A search takes clauses from another whose share is at most this many times smaller.
const PEER_FACTOR: f64 = 4.0;

/// The turn that is next.
#[derive(Clone, Copy)]
pub struct Slot {
    /// The place of its account.
    pub index: usize,
    pub budget: u64,
}

pub struct Rota {
    pub accounts: Vec<Account>,
    /// The strategies that had answered before this query, the cheapest first.
    ranking: Vec<usize>,
    /// The work that clause learning was expected to need when the last turn was chosen.
    pub expected_learning: f64,
    max_turn: u64,
    /// On one thread of a team that learns: the lemmas for the other threads.
    pub outbox: Option<Vec<Lemma>>,
    tuning: &'static Tuning,
}

impl Rota {
    /// A rota of the solver's strategies.
    #[cfg(feature = "solver")]
    pub fn new(options: &Options) -> Self {
        Self::of(crate::search::strategies(options), Tuning::of(options), options)
    }

    pub fn of(
        mut strategies: Vec<Box<dyn Strategy>>,
        tuning: &'static Tuning,
        options: &Options,
    ) -> Self {
        let is_worker = options.seat.is_some();
        // A team for any other search is confined to it by its options.
        if is_worker && options.search() == Search::Auto {
            strategies.retain(|strategy| strategy.serves_learning());
        }
        Self {
            accounts: strategies.into_iter().map(Account::new).collect(),
            ranking: Vec::new(),
            expected_learning: f64::INFINITY,
            max_turn: if is_worker { tuning.worker_turn } else { u64::MAX },
            outbox: None,
            tuning,
        }
    }

    pub fn start_query(&mut self) {
        for account in &mut self.accounts {
            account.record.start_query(self.tuning);
        }
        let cost = |index: usize| self.accounts[index].record.work_per_answer();
        self.ranking.clear();
        self.ranking.extend((0..self.accounts.len()).filter(|&index| cost(index).is_some()));
        self.ranking.sort_by(|&a, &b| cost(a).partial_cmp(&cost(b)).expect("costs are numbers"));
    }

    /// Collects the bids, and lets all bidders earn until one can afford its turn.
    pub fn choose(&mut self, query: &mut Query) -> Result<Slot> {
        query.poll()?;
        if let Some(index) = self.collect_bids(query)? {
            return Ok(Slot { index, budget: self.budget(index, None) });
        }
        let has_bid = |&index: &usize| self.accounts[index].bid.is_some();
        let favourite = self.ranking.iter().copied().find(has_bid);
        self.expected_learning = shares::assign(&mut self.accounts, query, favourite, self.tuning);
        let bidders = (0..self.accounts.len()).filter(|&index| self.accounts[index].bid.is_some());
        let waits = bidders.map(|index| (index, self.wait(index, favourite)));
        let (index, wait) = waits.min_by(|a, b| a.1.total_cmp(&b.1)).expect("some search bids");
        for account in &mut self.accounts {
            account.savings += account.share * wait;
        }
        Ok(Slot { index, budget: self.budget(index, favourite) })
    }

    /// Stops at a strategy that must run at once, and returns its place.
    fn collect_bids(&mut self, query: &mut Query) -> Result<Option<usize>> {
        let mut urgent = None;
        for (index, account) in self.accounts.iter_mut().enumerate() {
            account.bid = if urgent.is_none() { account.strategy.bid(query)? } else { None };
            account.share = 0.0;
            if account.bid.is_some_and(Bid::is_at_once) {
                account.share = 1.0;
                urgent = Some(index);
            }
        }
        Ok(urgent)
    }

    /// How long the bidder has to earn before it can afford its turn.
    fn wait(&self, index: usize, favourite: Option<usize>) -> f64 {
        let account = &self.accounts[index];
        if self.is_free(account) {
            return 0.0;
        }
        (self.budget(index, favourite) as f64 - account.savings).max(0.0) / account.share
    }

    fn is_free(&self, account: &Account) -> bool {
        let exploring = account.record.exploring + account.setup();
        account.is_exploring() && exploring <= self.tuning.small_setup
    }

    /// A turn is long enough to do what the favourite does in a typical query, or it would show nothing.
    fn budget(&self, index: usize, favourite: Option<usize>) -> u64 {
        let account = &self.accounts[index];
        if account.is_exploring() {
            return account.setup();
        }
        let rival = favourite.filter(|&favourite| favourite != index);
        let typical = rival.map_or(0, |rival| self.accounts[rival].record.typical_work());
        let growing = account.record.query_work() / self.tuning.turn_divisor;
        account.setup() + growing.max(typical).max(self.tuning.min_turn).min(self.max_turn)
    }

    /// Lets the strategy take its turn.
    pub fn run(&mut self, slot: Slot, query: &mut Query) -> Result<Turn> {
        self.ask_for_lemmas(slot.index);
        let account = &mut self.accounts[slot.index];
        let work = account.strategy.work();
        let bytes = query.proof.bytes();
        let turn = account.strategy.run(query, slot.budget);
        let spent = account.strategy.work() - work;
        account.record.query_proof_bytes += query.proof.bytes() - bytes;
        self.charge(slot, spent, matches!(turn, Ok(Turn::Answered(_))));
        self.pass_on_lemmas(slot.index, query.proof);
        turn
    }

    /// Books a turn that took `spent` work.
    pub fn charge(&mut self, slot: Slot, spent: u64, has_answered: bool) {
        let is_free = self.is_free(&self.accounts[slot.index]);
        let account = &mut self.accounts[slot.index];
        let spent = spent.max(1);
        if account.is_exploring() {
            account.record.note_exploring(spent);
            // A set-up may be priced above its work, and then the price counts.
            let paid_price = if is_free { 0 } else { slot.budget };
            account.savings -= (paid_price + spent.saturating_sub(slot.budget)) as f64;
        } else if !account.bid.is_some_and(Bid::is_at_once) {
            account.savings -= spent as f64;
        }
        account.record.note_turn(spent, account.setup());
        if has_answered {
            account.record.note_answer();
        }
    }

    fn ask_for_lemmas(&mut self, sender: usize) {
        let mut others = self.accounts.iter_mut().enumerate().filter(|&(index, _)| index != sender);
        let wanted = if self.outbox.is_some() {
            Some(self.tuning.among_threads)
        } else {
            let is_heard = others.any(|(_, account)| post::room(account, self.tuning) > 0);
            is_heard.then_some(self.tuning.among_searches)
        };
        if let Some(mailbox) = self.accounts[sender].strategy.mailbox() {
            mailbox.wanted = wanted;
        }
    }

    fn pass_on_lemmas(&mut self, sender: usize, proof: &mut Proof) {
        let Some(mailbox) = self.accounts[sender].strategy.mailbox() else { return };
        let lemmas = std::mem::take(&mut mailbox.outgoing);
        self.copy_to_others(sender, &lemmas, proof);
        match &mut self.outbox {
            Some(outbox) => outbox.extend(lemmas),
            None => {
                for lemma in lemmas {
                    proof.delete(lemma.id);
                }
            }
        }
    }

    /// Takes lemmas from other threads. The search with the largest share gets them all.
    pub fn deliver(&mut self, lemmas: Vec<Lemma>, proof: &mut Proof) {
        let learners =
            (0..self.accounts.len()).filter(|&index| !self.accounts[index].is_exploring());
        let leader =
            learners.max_by(|&a, &b| self.accounts[a].share.total_cmp(&self.accounts[b].share));
        let leader = leader.expect("CaDiCaL never explores");
        self.copy_to_others(leader, &lemmas, proof);
        post::move_to(&mut self.accounts[leader], lemmas, proof, self.tuning);
    }

    /// Gives the other searches the best of the lemmas that `sender` has. From a search with a far smaller
    /// share they get only units, since its clauses disturbed them more than they helped.
    fn copy_to_others(&mut self, sender: usize, lemmas: &[Lemma], proof: &mut Proof) {
        let peer_share = PEER_FACTOR * self.accounts[sender].share;
        for (index, account) in self.accounts.iter_mut().enumerate() {
            if index == sender || lemmas.is_empty() {
                continue;
            }
            let is_peer = account.share <= peer_share;
            let quality = if is_peer { self.tuning.among_searches } else { Quality::UNITS };
            let best = lemmas.iter().filter(|lemma| quality.admits(lemma.clause.len(), lemma.glue));
            post::copy_to(account, best, proof, self.tuning);
        }
    }

    pub fn work(&self) -> u64 {
        self.accounts.iter().map(|account| account.strategy.work()).sum()
    }

    pub fn statistics(&self) -> Statistics {
        let mut statistics = Statistics { work: self.work(), ..Statistics::default() };
        for account in &self.accounts {
            statistics += account.strategy.statistics();
        }
        statistics
    }
}
