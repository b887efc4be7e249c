//! The steps of those who check a key or watch the events.

use session_key_client::{Error, Expiry, Permission, Update};

use super::{World, Writer};
use crate::{histories::model::Fact, support::permissions};

impl World<'_> {
    /// The answer must be the model's, with its cause and its expiry, in a state that the client
    /// can know.
    pub(super) async fn check(&mut self) {
        // Most permissions are not granted most of the time, so those that are count double.
        let all = self.keys().map(|key| permissions(0..3).into_iter().map(move |one| (key, one)));
        let held = self.model.state.grants.keys().map(|&(key, hash)| (key, Permission(hash)));
        let choices = Vec::from_iter(all.into_iter().flatten().chain(held));
        let (mut key, permission) = choices[self.random.u16(..) as usize % choices.len()];
        let (wallet, asker) = (self.net.identity, self.random.u8(..3));
        let outset = self.outset((asker == 0).then_some(Writer::Script));
        let answer = match asker {
            0 => self.client(Writer::Script).check(wallet, key, permission).await,
            1 => self.service.check(wallet, key, permission).await,
            _ => {
                key = self.app.address();
                self.app.sync().await.and_then(|()| self.app.check(permission))
            }
        };
        let answer = match answer {
            Ok(expiry) => ("valid", expiry),
            Err(Error::Expired { expiry, .. }) => ("expired", expiry),
            Err(Error::NotGranted { .. }) => ("not granted", Expiry::NONE),
            Err(error) => panic!("{}: {error}", self.place()),
        };
        let verdict = |expiry: u64, now: u64| match expiry {
            0 => ("not granted", Expiry::NONE),
            _ if expiry < now => ("expired", Expiry::at(expiry)),
            _ => ("valid", Expiry::at(expiry)),
        };
        let (times, states) = (self.times(&outset), self.knowable(&outset));
        let expiries = states.iter().map(|state| state.expiry(key, permission.0));
        let right: Vec<_> = expiries.flat_map(|one| times.map(|now| verdict(one, now))).collect();
        assert!(right.contains(&answer), "{}: {answer:?} is not in {right:?}", self.place());
        self.count(answer.0, 1);
        self.count("answers by a lagging node's head", usize::from(!right[..2].contains(&answer)));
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
