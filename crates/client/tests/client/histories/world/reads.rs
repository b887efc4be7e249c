//! The steps of those who check a key or watch the events.

use session_key_client::{Error, Update};

use super::World;
use crate::{
    histories::model::{Fact, Grants},
    support::permissions,
};

impl World<'_> {
    pub(super) async fn check(&mut self) {
        let (mut key, permission) =
            (self.any_key(), self.random.choice(permissions(0..3)).unwrap());
        let (wallet, now) = (self.net.identity, self.gateway.clock());
        // No client can know of a block that no node shows it, unless it has that block's receipt.
        let mut knowable = self.gateway.oldest_head();
        let answer = match self.random.u8(..3) {
            0 => self.service.check(wallet, key, permission).await,
            1 => {
                key = self.app.address();
                self.app.sync().await.and_then(|_| self.app.check(permission))
            }
            _ => {
                knowable = knowable.max(self.wallet_saw);
                self.wallet.check(wallet, key, permission).await
            }
        };
        let is_valid = |grants: &Grants| grants.get(&(key, permission.0)) >= Some(&now);
        let journal = self.model.journal.iter().rev();
        let mut unseen = journal.take_while(|entry| self.block_of(entry.transaction) > knowable);
        let verdict = match answer {
            Err(Error::NotGranted { .. } | Error::Expired { .. }) => "not valid",
            Ok(_) if is_valid(&self.model.grants) => "valid",
            Ok(_) if unseen.any(|entry| is_valid(&entry.before)) => {
                "valid, by a lagging node's head"
            }
            other => panic!("{}: {key} {permission} at {now}: {other:?}", self.place()),
        };
        self.count(verdict, 1);
    }

    pub(super) async fn poll(&mut self) {
        let updates = self.watcher.updates().await;
        for update in updates.unwrap_or_else(|error| panic!("{}: {error}", self.place())) {
            match update {
                Update::New(timed) => {
                    let fact = Fact::of(&timed.event);
                    assert!(!self.watched.contains(&fact), "{}: {fact:?} twice", self.place());
                    self.watched.push(fact);
                    self.count("events", 1);
                }
                Update::Undone(timed) => {
                    assert_eq!(
                        self.watched.pop(),
                        Some(Fact::of(&timed.event)),
                        "{}",
                        self.place()
                    );
                    self.count("events undone", 1);
                }
            }
        }
    }

    pub(super) async fn await_all_events(&mut self) {
        let expected = self.model.facts();
        for _ in 0..20 {
            if self.watched != expected {
                self.poll().await;
            }
        }
        assert_eq!(self.watched, expected, "{}", self.place());
    }
}
