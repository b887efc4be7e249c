//! The wallet's steps.

use alloy::primitives::U256;
use futures_util::future::join;
use serde_json::json;
use session_key_client::{Error, Expiry, Permission, Receipt, Result};

use super::{Client, World};
use crate::{histories::model::Write, support::permissions};

impl World<'_> {
    pub(super) async fn write(&mut self) {
        let write = self.any_write();
        let outcome = send(&self.wallet, &write).await;
        self.wallet_saw = outcome.as_ref().map_or(self.wallet_saw, |receipt| receipt.block);
        self.record(vec![(write, outcome)]);
    }

    pub(super) async fn race(&mut self) {
        let (first, second) = (self.any_write(), self.any_write());
        let outcomes = join(send(&self.wallet, &first), send(&self.rival, &second)).await;
        self.count("races", 1);
        self.record(vec![(first, outcomes.0), (second, outcomes.1)]);
    }

    /// Every write must be mined, and nothing else.
    fn record(&mut self, outcomes: Vec<(Write, Result<Receipt>)>) {
        let mut mined = Vec::new();
        for (write, outcome) in outcomes {
            mined.push(match outcome {
                Ok(receipt) => (receipt.hash, Some(write)),
                // An estimate on old state can be too low. The caller is told, and nothing changes.
                Err(Error::TransactionReverted { hash, cause }) => {
                    println!("{}: {write:?} reverted: {cause:?}", self.place());
                    (hash, None)
                }
                Err(error) => panic!("{}: {write:?}: {error}", self.place()),
            });
        }
        mined.sort_by_key(|(hash, _)| self.block_of(*hash));
        for (hash, write) in mined {
            self.count(if write.is_some() { "transactions" } else { "transactions reverted" }, 1);
            self.model.mine(hash, write.as_ref());
        }
        let sent = self.number("eth_getTransactionCount", json!([self.net.identity, "latest"]));
        assert_eq!(sent - self.sent_before, self.model.journal.len() as u64, "{}", self.place());
    }

    /// A write that the readers have seen is taken back for good.
    pub(super) async fn reorganise(&mut self) {
        let fork = self.gateway.fork();
        let kept = fork.block;
        self.write().await;
        self.await_all_events().await;
        self.check().await;
        let head = self.number("eth_blockNumber", json!([]));
        self.gateway.reorganise(fork);
        self.gateway.mine(head - kept);
        self.model.undo_last();
        self.count("transactions undone", 1);
    }

    fn any_write(&mut self) -> Write {
        let mut some = self.random.choose_multiple(permissions(0..3).iter().map(|one| one.0), 2);
        some.sort();
        let (permissions, expiry) = match self.random.u8(..10) {
            0..6 => (Some(some), self.gateway.clock() + self.random.u64(60..900)),
            6..8 => (Some(some), 0),
            _ => (None, 0),
        };
        Write { key: self.any_key(), permissions, expiry, origin: self.random.u64(..).to_string() }
    }
}

async fn send(client: &Client, write: &Write) -> Result<Receipt> {
    let Write { key, expiry, ref origin, .. } = *write;
    let Some(hashes) = &write.permissions else { return client.revoke_key(key, origin).await };
    let permissions: Vec<_> = hashes.iter().copied().map(Permission).collect();
    match expiry {
        0 => client.revoke(key, &permissions, origin).await,
        _ => {
            client
                .login_and_fund(key, Expiry::at(expiry), &permissions, origin, U256::from(1))
                .await
        }
    }
}
