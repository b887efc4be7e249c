//! What a key still holds after its revocation.
//!
//! `revokeKey` clears what the index lists, and checks read the expiries alone. Whoever deployed a
//! registry could have stored an expiry that the index lacks. So after a revocation, every
//! permission that this client can name is read, and revoked by name if it is still there.

use std::{
    collections::{BTreeMap, BTreeSet},
    mem,
    time::Duration,
};

use alloy::{network::Network, primitives::Address, providers::Provider};

use super::Registry;
use crate::{
    Change, Error, Event, EventFilter, Expiry, Options, Permission, Receipt, Result,
    program::STANDARD, rpc::within,
};

const MOST_LOG_QUERIES: u64 = 20;

/// Logs only add names, so a node that is slow to give them must not use up a revocation's time.
pub(super) fn log_search_time(options: Options) -> Duration {
    (options.timeout / 6).min(Duration::from_secs(5))
}

/// Permissions by key.
pub(super) type Held = BTreeMap<Address, BTreeSet<Permission>>;

impl<P: Provider<N>, N: Network> Registry<P, N> {
    /// The permissions that can be named for these keys, and with `all_keys` also for every other
    /// key in the wallet's logs: the known ones, the caller's, and those of each key's logins.
    pub(super) async fn nameable(
        &self,
        identity: Address,
        signers: &[Address],
        all_keys: bool,
    ) -> Held {
        let known: BTreeSet<_> = Permission::known().chain(self.known.iter().copied()).collect();
        let mut named: Held = signers.iter().map(|&signer| (signer, known.clone())).collect();
        let mut events = Vec::new();
        // Nobody could choose the storage at the standard address.
        if self.address != STANDARD.registry && (all_keys || !signers.is_empty()) {
            _ = within(log_search_time(self.node.options), self.read_logins(identity, &mut events))
                .await;
        }
        for Event { signer, change, .. } in events {
            if let Change::Granted { permissions, .. } = change
                && (all_keys || named.contains_key(&signer))
            {
                named.entry(signer).or_insert_with(|| known.clone()).extend(permissions);
            }
        }
        named
    }

    async fn read_logins(&self, identity: Address, events: &mut Vec<Event>) -> Result<()> {
        let filter = EventFilter { identity: Some(identity), signer: None };
        let mut history = self.node.read_logs(filter.events(self.address), ..).await?;
        while history.queries_left() <= MOST_LOG_QUERIES
            && let Some(logs) = history.next_untimed_logs().await?
        {
            events.extend(logs.iter().filter_map(|log| Event::from_log(self.address, log)));
        }
        Ok(())
    }

    /// Those of the named permissions that have an expiry in this block.
    pub(super) async fn still_held(
        &self,
        identity: Address,
        named: &Held,
        block: u64,
    ) -> Result<Held> {
        let mut held = Held::new();
        for (signer, grant) in self.grants_at(identity, named, block).await? {
            if grant.expiry != Expiry::NONE {
                held.entry(signer).or_default().insert(grant.permission);
            }
        }
        Ok(held)
    }

    /// Those that have one straight after this transaction.
    pub(super) async fn held_after(
        &self,
        identity: Address,
        named: &Held,
        after: &Receipt,
    ) -> Result<Held> {
        let read = async {
            let mut block = after.block;
            loop {
                let held = self.still_held(identity, named, block).await?;
                if held.is_empty() {
                    return Ok(held);
                }
                // A reorganisation may have moved the transaction to a later block.
                if mem::replace(&mut block, self.node.block_of(after.hash).await?) == block {
                    return Ok(held);
                }
            }
        };
        read.await.map_err(|cause| Error::Unverified { hash: after.hash, cause: Box::new(cause) })
    }

    /// Fails unless the state after this transaction has none of the named permissions.
    pub(super) async fn require_cleared(
        &self,
        identity: Address,
        named: &Held,
        after: &Receipt,
    ) -> Result<()> {
        match self.held_after(identity, named, after).await?.pop_first() {
            Some((signer, permissions)) => {
                Err(Error::StillAuthorized { signer, permissions: Vec::from_iter(permissions) })
            }
            None => Ok(()),
        }
    }

    /// The wallet revokes one key's permissions by name.
    pub(super) async fn revoke_by_name(
        &self,
        identity: Address,
        (signer, permissions): (Address, BTreeSet<Permission>),
        origin: &str,
    ) -> Result<Receipt> {
        let list = Vec::from_iter(permissions.iter().copied());
        let call = self.calls().revoke(signer, &list, origin);
        let (receipt, _) = self.transact(&call, Some(identity), None).await?;
        self.require_cleared(identity, &Held::from([(signer, permissions)]), &receipt).await?;
        Ok(receipt)
    }
}
