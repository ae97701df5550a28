//! Shares a query between the strategies, by counted work.
//!
//! Every strategy that bids earns work at the rate of its share, and gets a turn when it has saved
//! enough for that turn and its set-up. So set-up waits until the query has proved hard enough, and a
//! strategy that earns nothing costs no more than its share. Savings last from one query to the next.
//!
//! Bids go by the structure of the formula. Over many queries, `record.rs` knows better: the bidder
//! that has been answering for the least work is the *favourite*, and the others get minor shares for
//! as long as a query looks like those that it has answered.
//!
//! The constants are in `types/tuning.rs`.

use super::record::Record;
use super::{Bid, Callbacks, Outcome, Query, Share, Strategy, Turn, strategies};
use crate::engine::Formula;
use crate::types::{Lit, Options, Result, ScheduleTuning, Statistics};

/// Only the ratios of rates matter.
const EQUAL_RATE: f64 = 1.0;
const ALONE_RATE: f64 = 1e9;

struct Account {
    strategy: Box<dyn Strategy>,
    bid: Option<Bid>,
    rate: f64,
    /// Work that it has earned and not spent; negative after an overdraft.
    savings: f64,
    record: Record,
}

pub struct Schedule {
    accounts: Vec<Account>,
    tuning: &'static ScheduleTuning,
}

impl Schedule {
    pub fn new(options: &Options) -> Self {
        let open = |strategy| Account {
            strategy,
            bid: None,
            rate: 0.0,
            savings: 0.0,
            record: Record::default(),
        };
        let accounts = strategies(options).into_iter().map(open).collect();
        Self { accounts, tuning: &options.tuning().schedule }
    }

    /// `number` counts the queries, from 1.
    pub fn solve(
        &mut self,
        formula: &mut Formula,
        assumptions: &[Lit],
        callbacks: &mut Callbacks,
        number: u64,
    ) -> Result<Outcome> {
        self.accounts.iter_mut().for_each(|account| account.record.start_query(self.tuning));
        let ranking = self.ranking();
        loop {
            let Formula { constraints, proof, .. } = formula;
            let spent = self.accounts.iter().map(|account| account.record.query_work()).sum();
            let query = &mut Query { constraints, assumptions, proof, callbacks, number, spent };
            query.poll()?;
            let urgent = self.collect_bids(query)?;
            let favourite =
                ranking.iter().copied().find(|&index| self.accounts[index].bid.is_some());
            let next = urgent.unwrap_or_else(|| self.first_to_save_up(favourite));
            match self.take_turn(next, favourite, query)? {
                Turn::Unfinished => {}
                Turn::Found(findings) => formula.adopt(findings),
                Turn::Answered(outcome) => {
                    self.accounts[next].record.note_answer();
                    return Ok(outcome);
                }
            }
        }
    }

    /// The strategies that have answered before, the cheapest first.
    fn ranking(&self) -> Vec<usize> {
        let costs = self.accounts.iter().map(|account| account.record.work_per_answer());
        let mut known =
            Vec::from_iter(costs.enumerate().filter_map(|(index, cost)| Some((index, cost?))));
        known.sort_by(|a, b| a.1.total_cmp(&b.1));
        known.into_iter().map(|(index, _)| index).collect()
    }

    /// Stops at a strategy that asks for the next turn, and returns it.
    fn collect_bids(&mut self, query: &mut Query) -> Result<Option<usize>> {
        for (index, account) in self.accounts.iter_mut().enumerate() {
            account.bid = account.strategy.bid(query)?;
            if account.bid.is_some_and(|bid| bid.share == Share::Now) {
                return Ok(Some(index));
            }
        }
        Ok(None)
    }

    /// Lets all bidders earn until one can afford its turn, and returns that one.
    fn first_to_save_up(&mut self, favourite: Option<usize>) -> usize {
        self.set_rates(favourite);
        let bidders = self.accounts.iter().enumerate().filter(|(_, account)| account.bid.is_some());
        let waits = bidders.map(|(index, account)| {
            (index, (self.budget(index, favourite) as f64 - account.savings) / account.rate)
        });
        let (next, wait) = waits.min_by(|a, b| a.1.total_cmp(&b.1)).expect("some search bids");
        for account in &mut self.accounts {
            account.savings += account.rate * wait.max(0.0);
        }
        next
    }

    fn set_rates(&mut self, favourite: Option<usize>) {
        let ScheduleTuning { lead, minor, preparation, challenger, small_setup, .. } = *self.tuning;
        let rate = |share: Share, top: f64| match share {
            Share::Minor => EQUAL_RATE / minor as f64,
            Share::Preparation => top / preparation as f64,
            Share::Equal => EQUAL_RATE,
            Share::Lead => EQUAL_RATE * lead as f64,
            Share::Alone | Share::Now => ALONE_RATE,
            Share::Level => top,
            Share::Foremost => top * lead as f64,
        };
        // Some shares are relative to the top rate among the others.
        let shares = self.accounts.iter().filter_map(|account| Some(account.bid?.share));
        let top = shares.map(|share| rate(share, 0.0)).fold(EQUAL_RATE, f64::max);
        for account in &mut self.accounts {
            account.rate = account.bid.map_or(0.0, |bid| rate(bid.share, top));
        }

        let is_trusted = |&index: &usize| {
            let Account { bid, record, .. } = &self.accounts[index];
            bid.is_some_and(|bid| record.has_patience_for(bid.setup, self.tuning))
        };
        if let Some(favourite) = favourite.filter(is_trusted) {
            let Account { rate, bid, .. } = self.accounts[favourite];
            let top = rate.max(EQUAL_RATE);
            let is_setting_up = bid.is_some_and(|bid| bid.setup > small_setup);
            let others = top / if is_setting_up { challenger } else { minor } as f64;
            self.accounts.iter_mut().for_each(|other| other.rate = other.rate.min(others));
            self.accounts[favourite].rate = top;
        }
    }

    /// A turn is long enough to do what the favourite does in a typical query, or it would show nothing.
    fn budget(&self, index: usize, favourite: Option<usize>) -> u64 {
        let Account { bid, record, .. } = &self.accounts[index];
        let rival = favourite.filter(|&favourite| favourite != index);
        let typical = rival.map_or(0, |rival| self.accounts[rival].record.typical_work());
        let turn = match bid {
            Some(Bid { share: Share::Preparation, .. }) => 0,
            _ => (record.query_work() / self.tuning.turn_divisor)
                .max(typical)
                .max(self.tuning.min_turn),
        };
        bid.map_or(0, |bid| bid.setup) + turn
    }

    fn take_turn(
        &mut self,
        index: usize,
        favourite: Option<usize>,
        query: &mut Query,
    ) -> Result<Turn> {
        let budget = self.budget(index, favourite);
        let Account { strategy, bid, savings, record, .. } = &mut self.accounts[index];
        let Bid { share, setup } = bid.expect("only a bidder gets a turn");
        let before = strategy.work();
        let turn = strategy.run(query, budget);
        let spent = (strategy.work() - before).max(1);
        if share != Share::Now {
            *savings -= spent as f64;
        }
        record.note_turn(spent, setup);
        turn
    }

    pub fn statistics(&self) -> Statistics {
        let mut statistics = Statistics::default();
        for Account { strategy, .. } in &self.accounts {
            statistics += strategy.statistics();
            statistics.work += strategy.work();
        }
        statistics
    }
}
