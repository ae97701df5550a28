//! Carries lemmas to the searches of one thread that can use them.

use super::account::Account;
use super::tuning::Tuning;
use crate::proof::Proof;
use crate::search::Lemma;

/// How many more lemmas the strategy of `account` can take.
pub fn room(account: &mut Account, tuning: &Tuning) -> usize {
    if account.bid.is_none() || account.is_exploring() {
        return 0;
    }
    let mailbox = account.strategy.mailbox();
    mailbox.map_or(0, |mailbox| tuning.max_waiting_lemmas.saturating_sub(mailbox.incoming.len()))
}

/// Gives the strategy of `account` a copy of each of `lemmas` that it has room for.
pub fn copy_to<'a>(
    account: &mut Account,
    lemmas: impl Iterator<Item = &'a Lemma>,
    proof: &mut Proof,
    tuning: &Tuning,
) {
    let room = room(account, tuning);
    if let Some(mailbox) = account.strategy.mailbox() {
        mailbox.incoming.extend(lemmas.take(room).map(|lemma| lemma.copy(proof)));
    }
}

/// Gives it the lemmas themselves, and deletes those that it has no room for.
pub fn move_to(account: &mut Account, lemmas: Vec<Lemma>, proof: &mut Proof, tuning: &Tuning) {
    let room = room(account, tuning);
    let mut lemmas = lemmas.into_iter();
    if let Some(mailbox) = account.strategy.mailbox() {
        mailbox.incoming.extend(lemmas.by_ref().take(room));
    }
    for lemma in lemmas {
        proof.delete(lemma.id);
    }
}
