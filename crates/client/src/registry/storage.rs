//! The index, read from a front's storage while its program is stopped. docs/storage.md has the
//! format.

use std::collections::{BTreeSet, HashMap, HashSet};

use alloy::{
    eips::BlockId,
    network::Network,
    primitives::{Address, B256, U256, keccak256},
    providers::Provider,
    rpc::types::Log,
};

use super::{Grant, KeyPage, Registry, leftovers::log_search_time};
use crate::{
    Error, Event, EventFilter, Expiry, Nonces, Permission, Result,
    rpc::{Node, within},
};

const EXPIRIES: u8 = 0;
const RECORDS: u8 = 1;
const NEWEST_KEYS: u8 = 2;
const OWN_ENTRIES: u8 = 3;
const SHARED_LISTS: u8 = 6;
const SIGNED_LOGINS: u8 = 7;
const EPOCHS: u8 = 8;
const LONGEST_LIST: u64 = 1024;

pub(super) type Records = HashMap<Address, Record>;

/// A key's packed slot.
#[derive(Clone, Copy, Debug)]
pub(super) struct Record(U256);

impl Record {
    fn revocations(self) -> u64 {
        self.bits(0, 40)
    }

    fn shared_list(self) -> u64 {
        self.bits(40, 32)
    }

    fn held(self) -> u64 {
        self.bits(72, 11)
    }

    fn own_len(self) -> u64 {
        self.bits(83, 11)
    }

    fn is_linked(self) -> bool {
        self.0.bit(94)
    }

    fn previous(self) -> U256 {
        self.0 >> 95
    }

    fn bits(self, first: usize, count: u32) -> u64 {
        (self.0 >> first).wrapping_to::<u64>() & ((1 << count) - 1)
    }
}

/// One wallet's part of the storage, in one block.
pub(super) struct Storage<'a, P, N> {
    node: &'a Node<P, N>,
    address: Address,
    identity: Address,
    block: u64,
}

impl<P: Provider<N>, N: Network> Registry<P, N> {
    pub(super) fn storage(&self, identity: Address, block: u64) -> Storage<'_, P, N> {
        Storage { node: &self.node, address: self.address, identity, block }
    }
}

impl<P: Provider<N>, N: Network> Storage<'_, P, N> {
    /// What `sessionKeysOf` would answer. A record that is not `known` takes a round trip.
    pub(super) async fn page(&self, cursor: U256, limit: u64, known: &Records) -> Result<KeyPage> {
        let mut link = match cursor {
            U256::ZERO => self.words(&[self.of_wallet(NEWEST_KEYS)]).await?[0],
            _ => cursor,
        };
        let mut signers = Vec::new();
        for _ in 0..limit {
            if link.is_zero() {
                break;
            }
            let signer = Address::from_word(link.into());
            let record = match known.get(&signer) {
                Some(&record) => record,
                None => self.records(&[signer]).await?[0],
            };
            if link >> 160 != U256::ONE || !record.is_linked() {
                return Err(Error::InvalidCursor { cursor });
            }
            signers.extend((record.held() > 0).then_some(signer));
            link = record.previous();
        }
        Ok(KeyPage { signers, next: (!link.is_zero()).then_some(link) })
    }

    /// Each record names the next key, so a walk can't be batched. Logs name them all at once, on
    /// a node that serves the whole chain. They are only a hint: the walk decides what is listed.
    pub(super) async fn records_of_logged_keys(&self) -> Result<Records> {
        let filter = EventFilter { identity: Some(self.identity), signer: None };
        let query = filter.topics().address(self.address).from_block(0).to_block(self.block);
        let logs =
            within(log_search_time(self.node.options), self.node.request("eth_getLogs", (query,)));
        let logs: Vec<Log> = logs.await.unwrap_or_default();
        let events = logs.iter().filter_map(|log| Event::from_log(self.address, log));
        let signers = Vec::from_iter(events.map(|event| event.signer).collect::<BTreeSet<_>>());
        let records = self.records(&signers).await?;
        Ok(signers.into_iter().zip(records).collect())
    }

    /// What `grantsOf` would answer for each key.
    pub(super) async fn grants(&self, signers: &[Address]) -> Result<Vec<Vec<Grant>>> {
        let entries = self.entries(signers).await?;
        let mut slots = Vec::new();
        for (&signer, permissions) in signers.iter().zip(&entries) {
            let expiries = self.of_key(EXPIRIES, signer);
            slots.extend(permissions.iter().map(|&permission| item(expiries, permission)));
        }
        let mut expiries = self.words(&slots).await?.into_iter();
        let grant = |(hash, expiry)| Grant { permission: Permission(hash), expiry: Expiry(expiry) };
        let held = |permissions: Vec<B256>| {
            let grants = permissions.into_iter().zip(&mut expiries).map(grant);
            grants.filter(|grant| grant.expiry != Expiry::NONE).collect()
        };
        Ok(entries.into_iter().map(held).collect())
    }

    /// What `nonces` would answer.
    pub(super) async fn nonces(&self, signer: Address) -> Result<Nonces> {
        let logins = self.of_key(SIGNED_LOGINS, signer);
        let words =
            self.words(&[self.of_key(RECORDS, signer), logins, self.of_wallet(EPOCHS)]).await?;
        let revocation = U256::from(Record(words[0]).revocations());
        Ok(Nonces { login: words[2] << 192 | revocation << 128 | words[1], revocation })
    }

    /// Each key's shared list and then its own entries, without repeats.
    async fn entries(&self, signers: &[Address]) -> Result<Vec<Vec<B256>>> {
        let records = self.records(signers).await?;
        let lists =
            self.shared_lists(records.iter().map(|one| one.shared_list()).collect()).await?;
        let mut slots = Vec::new();
        for (&signer, record) in signers.iter().zip(&records) {
            let own = self.of_key(OWN_ENTRIES, signer);
            slots.extend((0..record.own_len()).map(|position| item(own, U256::from(position))));
        }
        let mut own = self.words(&slots).await?.into_iter();
        let entries = |record: Record| {
            let shared = lists[&record.shared_list()].iter().copied();
            let all = shared.chain(own.by_ref().take(record.own_len() as usize));
            let mut seen = HashSet::new();
            all.filter(|&entry| seen.insert(entry)).map(B256::from).collect()
        };
        Ok(records.into_iter().map(entries).collect())
    }

    /// Number 0 stands for no list, and reads as an empty one.
    async fn shared_lists(&self, numbers: BTreeSet<u64>) -> Result<HashMap<u64, Vec<U256>>> {
        let list = |&number| item(U256::from(SHARED_LISTS), U256::from(number));
        let heads: Vec<U256> = numbers.iter().map(list).collect();
        let lengths = self.words(&heads).await?;
        if lengths.iter().any(|&length| length > U256::from(LONGEST_LIST)) {
            return Err(Error::BadAnswer { request: "eth_getStorageAt" });
        }
        let mut slots = Vec::new();
        for (head, length) in heads.into_iter().zip(&lengths) {
            let first = U256::from_be_bytes(keccak256(B256::from(head)).0);
            slots.extend((0..length.to::<u64>()).map(|place| first + U256::from(place)));
        }
        let mut items = self.words(&slots).await?.into_iter();
        let lists = lengths.iter().map(|length| items.by_ref().take(length.to()).collect());
        Ok(numbers.into_iter().zip(lists).collect())
    }

    async fn records(&self, signers: &[Address]) -> Result<Vec<Record>> {
        let slots: Vec<U256> = signers.iter().map(|&signer| self.of_key(RECORDS, signer)).collect();
        Ok(self.words(&slots).await?.into_iter().map(Record).collect())
    }

    async fn words(&self, slots: &[U256]) -> Result<Vec<U256>> {
        let params = |&slot| (self.address, B256::from(slot), BlockId::from(self.block));
        Ok(self.node.batch("eth_getStorageAt", &Vec::from_iter(slots.iter().map(params))).await?)
    }

    fn of_wallet(&self, mapping: u8) -> U256 {
        item(U256::from(mapping), self.identity.into_word())
    }

    fn of_key(&self, mapping: u8, signer: Address) -> U256 {
        item(self.of_wallet(mapping), signer.into_word())
    }
}

/// The slot of a mapping's item, by Solidity's rule.
fn item(mapping: U256, key: impl Into<B256>) -> U256 {
    keccak256([key.into(), mapping.into()].concat()).into()
}
