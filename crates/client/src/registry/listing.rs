//! A wallet's keys, page by page. Each page is read in one block.

use std::collections::HashSet;

use alloy::{
    network::{Ethereum, Network},
    primitives::{Address, U256},
    providers::Provider,
};
use futures_util::{
    TryFutureExt,
    future::{try_join, try_join3},
};

use super::{Grant, Registry, storage::Records};
use crate::{Error, ErrorClass, Result, abi::ISessionKeyRegistry as abi};

/// Entries for one `sessionKeysOf` call: under four million gas, which any node allows.
const PAGE_SIZE: u64 = 1000;

/// One page of a wallet's keys. It may be short or empty before the end.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct KeyPage {
    /// The keys.
    pub signers: Vec<Address>,
    /// The cursor of the next page; `None` at the end.
    pub next: Option<U256>,
}

/// A key with all that it holds.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct HeldKey {
    /// The key.
    pub signer: Address,
    /// Its permissions, expired or not.
    pub grants: Vec<Grant>,
}

impl HeldKey {
    /// Whether any of its permissions is valid at that time.
    pub fn is_live(&self, now: u64) -> bool {
        self.grants.iter().any(|grant| grant.expiry.is_valid_at(now))
    }
}

/// Keys, and the time to judge them by.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Page {
    /// The chain's present when they were read, in Unix seconds.
    pub now: u64,
    /// The keys.
    pub keys: Vec<HeldKey>,
}

/// Reads a wallet's keys, newest first.
#[derive(Debug)]
pub struct Listing<'a, P, N = Ethereum> {
    registry: &'a Registry<P, N>,
    identity: Address,
    cursor: Option<U256>,
    /// The cursors behind it. Planted storage could link the keys in a ring.
    passed: HashSet<U256>,
    /// Set once the program is found stopped, from when the keys come from storage.
    records: Option<Records>,
    /// Where the time only puts keys in order, a node without a clock must not stop a revocation.
    may_guess_time: bool,
}

impl<P: Provider<N>, N: Network> Registry<P, N> {
    /// Lists the keys that hold something, with what they hold. Asks the node nothing yet.
    pub fn list(&self, identity: Address) -> Listing<'_, P, N> {
        let cursor = Some(U256::ZERO);
        Listing {
            registry: self,
            identity,
            cursor,
            passed: HashSet::new(),
            records: None,
            may_guess_time: false,
        }
    }

    /// Every page of [`list`](Self::list) in one, with the live keys first.
    pub async fn held_keys(&self, identity: Address) -> Result<Page> {
        self.list(identity).all().await
    }

    /// [`held_keys`](Self::held_keys), for revoking them whatever the time is.
    pub(super) async fn all_keys(&self, identity: Address) -> Result<Page> {
        Listing { may_guess_time: true, ..self.list(identity) }.all().await
    }

    /// Every key that holds something, newest first, read page by page.
    pub async fn session_keys(&self, identity: Address) -> Result<Vec<Address>> {
        let (mut listing, mut signers) = (self.list(identity), Vec::new());
        while let Some(cursor) = listing.cursor {
            let page = listing.signers(cursor, PAGE_SIZE, self.listing_block().await?).await?;
            signers.extend(page.signers);
            listing.turn_to(page.next)?;
        }
        Ok(signers)
    }

    /// One page of the keys that hold something. The first cursor is 0.
    pub async fn session_keys_of(
        &self,
        identity: Address,
        cursor: U256,
        limit: u64,
    ) -> Result<KeyPage> {
        self.list(identity).signers(cursor, limit, self.listing_block().await?).await
    }

    /// These keys in their order, whether they hold something or not.
    pub(super) async fn named_keys(&self, identity: Address, signers: &[Address]) -> Result<Page> {
        let (block, now) = try_join(self.listing_block(), self.likely_now()).await?;
        Ok(Page { now, keys: self.list(identity).with_grants(signers, block).await? })
    }

    /// The head by two requests, of which one may reach a node that is behind. The probe fails on
    /// a program that has expired since that block.
    async fn listing_block(&self) -> Result<u64> {
        let (head, latest, ()) =
            try_join3(self.head(), self.node.latest().err_into(), self.probe()).await?;
        self.node.saw(latest.number);
        Ok(head.max(latest.number))
    }
}

impl<P: Provider<N>, N: Network> Listing<'_, P, N> {
    /// The next keys; `None` after the last. There is at least one page, and any may be empty.
    /// After a failure, the next call reads the same page again.
    pub async fn next_page(&mut self) -> Result<Option<Page>> {
        let Some(cursor) = self.cursor else { return Ok(None) };
        let block = self.registry.listing_block().await?;
        let page = self.signers(cursor, PAGE_SIZE, block).await?;
        let keys = self.with_grants(&page.signers, block).await?;
        let now = match self.may_guess_time {
            true => self.registry.likely_now().await?,
            false => {
                let grants = Vec::from_iter(keys.iter().flat_map(|key| key.grants.iter().copied()));
                self.registry.time_for(&grants).await?
            }
        };
        self.turn_to(page.next)?;
        Ok(Some(Page { now, keys }))
    }

    fn turn_to(&mut self, next: Option<U256>) -> Result<()> {
        if next.is_some_and(|next| !self.passed.insert(next)) {
            return Err(Error::BadAnswer { request: "sessionKeysOf" });
        }
        self.cursor = next;
        Ok(())
    }

    async fn all(mut self) -> Result<Page> {
        let mut all = Page::default();
        while let Some(page) = self.next_page().await? {
            all.now = page.now;
            all.keys.extend(page.keys);
        }
        all.keys.sort_by_key(|key| !key.is_live(all.now));
        Ok(all)
    }

    async fn signers(&mut self, cursor: U256, mut limit: u64, block: u64) -> Result<KeyPage> {
        let (registry, identity) = (self.registry, self.identity);
        let storage = registry.storage(identity, block);
        if let Some(records) = &self.records {
            return storage.page(cursor, limit, records).await;
        }
        let page = loop {
            let call = abi::sessionKeysOfCall { identity, cursor, limit: U256::from(limit) };
            match registry.read_at(call, block).await {
                Err(error) if limit > 1 && may_be_too_large(&error) => limit /= 2,
                page => break page,
            }
        };
        match page {
            Ok(abi::sessionKeysOfReturn { signers, next }) => {
                Ok(KeyPage { signers, next: (!next.is_zero()).then_some(next) })
            }
            Err(Error::InactiveBehindFront { .. }) => {
                let records = self.records.insert(storage.records_of_logged_keys().await?);
                storage.page(cursor, limit, records).await
            }
            Err(error) => Err(error),
        }
    }

    async fn with_grants(&self, signers: &[Address], block: u64) -> Result<Vec<HeldKey>> {
        let (registry, identity) = (self.registry, self.identity);
        let call = |&signer| abi::grantsOfCall { identity, signer };
        let calls: Vec<_> = signers.iter().map(call).collect();
        let answers = match self.records {
            None => Some(registry.read_all_at(&calls, block).await),
            Some(_) => None,
        };
        let grants = match answers {
            None | Some(Err(Error::InactiveBehindFront { .. })) => {
                registry.storage(identity, block).grants(signers).await?
            }
            Some(answers) => answers?.into_iter().map(Grant::list).collect(),
        };
        Ok(signers.iter().zip(grants).map(|(&signer, grants)| HeldKey { signer, grants }).collect())
    }
}

/// A front whose program runs out of gas reverts with no data.
fn may_be_too_large(error: &Error) -> bool {
    matches!(error.class(), ErrorClass::TooLarge | ErrorClass::OutOfGas)
        || matches!(error, Error::Reverted { data } if data.is_empty())
}
