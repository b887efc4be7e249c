//! Finding out that a wallet has approved a request. An event only says where to look: the answer
//! comes from what the registry holds now.

use std::time::Duration;

use alloy::{
    primitives::Address,
    providers::DynProvider,
    rpc::types::{Filter, Log},
    sol_types::SolEvent,
};
use session_key_client::{
    Change, Checked, EventFilter, Expiry, Permission, Result, Watcher,
    abi::ISessionKeyRegistry::AuthorizationsUpdated_1 as UpdatedByKey,
    rpc::{Node, within},
};

use crate::settings::Registry;

/// The range of a log query that most nodes allow.
const RECENT_BLOCKS: u64 = 9_999;
const SEARCH_TIMEOUT: Duration = Duration::from_secs(5);
/// Anyone can grant to a key, so the search for an earlier approval looks at no more wallets.
const MOST_WALLETS: usize = 8;

/// What is asked for.
pub(super) struct Asked {
    pub(super) wallet: Option<Address>,
    pub(super) key: Address,
    pub(super) permissions: Vec<Permission>,
    /// A grant from before this run counts if it lasts until then.
    pub(super) enough: Expiry,
}

pub(super) struct Approval<'a> {
    registry: &'a Registry,
    asked: &'a Asked,
    watcher: Watcher<'a, DynProvider>,
    /// Each wallet and expiry that was logged during this run.
    logged: Vec<(Address, Expiry)>,
    /// The wallets whose earlier grant may count, once they are known.
    earlier: Option<Vec<Address>>,
}

impl<'a> Approval<'a> {
    pub(super) async fn watch(registry: &'a Registry, asked: &'a Asked) -> Result<Self> {
        let filter = EventFilter { identity: asked.wallet, signer: Some(asked.key) };
        let (watcher, earlier) =
            (registry.watch(filter, None).await?, asked.wallet.map(|one| vec![one]));
        Ok(Self { registry, asked, watcher, logged: Vec::new(), earlier })
    }

    /// The wallet that has approved, and what the key holds from it.
    pub(super) async fn look(&mut self) -> Result<Option<(Address, Checked)>> {
        let Asked { key, permissions, enough, .. } = self.asked;
        for event in self.watcher.poll().await? {
            if let Change::Granted { permissions: granted, expiry, .. } = event.change
                && granted.iter().any(|permission| permissions.contains(permission))
            {
                self.logged.push((event.identity, expiry));
            }
        }
        for &(wallet, expiry) in &self.logged {
            let checked = self.registry.check_all(wallet, *key, permissions).await?;
            if expiry.is_valid_at(checked.now)
                && checked.grants.iter().any(|one| one.expiry == expiry)
            {
                return Ok(Some((wallet, checked)));
            }
        }
        if self.earlier.is_none() {
            self.earlier = Some(self.wallets_of_key().await?);
        }
        let mut approved = Vec::new();
        for &wallet in self.earlier.iter().flatten() {
            let checked = self.registry.check_all(wallet, *key, permissions).await?;
            let needed = Expiry::at(checked.now).max(*enough);
            if checked.grants.iter().all(|grant| grant.expiry >= needed) {
                approved.push((wallet, checked));
            }
        }
        if self.asked.wallet.is_none() {
            // From here on, the watcher sees every change.
            self.earlier = Some(Vec::new());
        }
        // Of several wallets, nothing tells which is the user's.
        Ok(approved.pop().filter(|_| approved.is_empty()))
    }

    /// The wallets that have lately changed the key, as far as one or two log queries show.
    async fn wallets_of_key(&self) -> Result<Vec<Address>> {
        let head = self.registry.head().await?;
        let filter = Filter::new().address(self.registry.address()).to_block(head);
        let filter =
            filter.event_signature(UpdatedByKey::SIGNATURE_HASH).topic2(self.asked.key.into_word());
        let (node, mut wallets) = (Node::new(self.registry.provider()), Vec::new());
        for first in [0, head.saturating_sub(RECENT_BLOCKS)] {
            let query = filter.clone().from_block(first);
            let logs = node.request::<Vec<Log>>("eth_getLogs", (query,));
            let Ok(logs) = within(SEARCH_TIMEOUT, logs).await else { continue };
            for wallet in logs.iter().rev().filter_map(|log| log.topics().get(1)) {
                let wallet = Address::from_word(*wallet);
                if wallets.len() < MOST_WALLETS && !wallets.contains(&wallet) {
                    wallets.push(wallet);
                }
            }
            break;
        }
        Ok(wallets)
    }
}
