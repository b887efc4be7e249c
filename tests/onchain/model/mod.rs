//! The whole interface in plain maps, with no index. Lists of held permissions come out sorted.
//! It knows no accounts with code: no ERC-1271 wallets, and no recipient that refuses ether.

mod arguments;
mod calls;

use std::collections::BTreeMap;

use alloy::{
    primitives::{Address, B256, Signature, U256, keccak256},
    sol_types::{Eip712Domain, SolError, SolStruct},
};
use registry_harness::{Event, abi::*};

use crate::storage::link;

/// Return data, or revert data.
pub(crate) type Answer = Result<Vec<u8>, Vec<u8>>;

/// An identity and a signer.
pub(crate) type Pair = (Address, Address);

#[derive(Clone, Default)]
struct Key {
    grants: BTreeMap<B256, U256>,
    signed_logins: u64,
    revocations: u64,
}

#[derive(Default)]
pub(crate) struct Model {
    keys: BTreeMap<Pair, Key>,
    pub(crate) now: U256,
    /// Logged since it was last emptied.
    pub(crate) events: Vec<Event>,
    domain: Eip712Domain,
    epochs: BTreeMap<Address, u64>,
    /// Every key that was ever granted something, newest first.
    joined: BTreeMap<Address, Vec<Address>>,
}

impl Model {
    pub(crate) fn new(domain: Eip712Domain) -> Self {
        Self { domain, ..Self::default() }
    }

    fn key(&self, pair: Pair) -> Key {
        self.keys.get(&pair).cloned().unwrap_or_default()
    }

    /// The login nonce and the revocation nonce.
    pub(crate) fn nonces(&self, pair: Pair) -> (U256, U256) {
        let Key { signed_logins, revocations, .. } = self.key(pair);
        let epoch = self.epochs.get(&pair.0).copied().unwrap_or_default();
        (U256::from_limbs([signed_logins, 0, revocations, epoch]), U256::from(revocations))
    }

    fn cancel_signed_logins(&mut self, identity: Address) -> Answer {
        let epoch = self.epochs.entry(identity).or_default();
        *epoch = self.now.to::<u64>().max(*epoch + 1);
        self.events.push(Event::Cancelled(identity));
        Ok(Vec::new())
    }

    fn expiry(&self, pair: Pair, permission: B256) -> U256 {
        self.key(pair).grants.get(&permission).copied().unwrap_or_default()
    }

    fn login(
        &mut self,
        pair @ (identity, signer): Pair,
        expiry: U256,
        permissions: &[B256],
        origin: &[u8],
    ) -> Answer {
        let mut key = self.key(pair);
        let held_before = !key.grants.is_empty();
        key.grants.extend(permissions.iter().map(|&each| (each, expiry)));
        key.grants.retain(|_, expiry| !expiry.is_zero());
        if key.grants.len() > 1024 {
            let (count, limit) = (U256::from(key.grants.len()), U256::from(1024));
            return Err(TooManyPermissions { count, limit }.abi_encode());
        }
        if expiry.is_zero() {
            key.revocations += 1;
        }
        self.events.extend(Event::updates(identity, signer, expiry, permissions, origin));
        let joined = self.joined.entry(identity).or_default();
        if key.grants.is_empty() {
            self.events.extend(held_before.then_some(Event::Revoked(identity, signer)));
        } else if !joined.contains(&signer) {
            joined.insert(0, signer);
        }
        self.keys.insert(pair, key);
        Ok(Vec::new())
    }

    fn revoke_key(&mut self, pair @ (identity, signer): Pair, origin: &[u8]) -> Answer {
        let key = self.keys.entry(pair).or_default();
        let held: Vec<B256> = std::mem::take(&mut key.grants).into_keys().collect();
        key.revocations += 1;
        if !held.is_empty() {
            self.events.extend(Event::updates(identity, signer, U256::ZERO, &held, origin));
        }
        self.events.push(Event::Revoked(identity, signer));
        Ok(Vec::new())
    }

    fn renounce(&mut self, pair @ (identity, signer): Pair, origin: &[u8]) -> Answer {
        if self.key(pair).grants.is_empty() {
            return Err(NothingToRenounce { identity, signer }.abi_encode());
        }
        self.revoke_key(pair, origin)
    }

    fn authorization(&self, pair: Pair) -> Authorization {
        let mut valid = self.key(pair).grants;
        valid.retain(|_, expiry| self.now <= *expiry);
        let Some(&expiry) = valid.values().min() else {
            return Authorization::default();
        };
        let permissions = valid.into_keys().collect();
        Authorization { identity: pair.0, sessionKeyAddress: pair.1, permissions, expiry }
    }

    /// `None` for a cursor that is not one of the identity's.
    fn page(&self, identity: Address, cursor: U256, limit: usize) -> Option<(Vec<Address>, U256)> {
        let joined = self.joined.get(&identity).cloned().unwrap_or_default();
        let start = match cursor {
            U256::ZERO => 0,
            _ => joined.iter().position(|&signer| link(signer) == cursor)?,
        };
        let mut rest = joined[start..].iter();
        let holds = |signer: &Address| !self.key((identity, *signer)).grants.is_empty();
        let signers = rest.by_ref().take(limit).copied().filter(holds).collect();
        Some((signers, rest.next().copied().map(link).unwrap_or_default()))
    }

    /// What is signed. The origin is given apart, since a `String` can't hold every one.
    fn digest(&self, message: &impl SolStruct, origin: &[u8]) -> B256 {
        let mut fields = message.eip712_encode_data();
        // In both messages, only the nonce and the deadline follow the origin.
        let at = fields.len() - 3 * 32;
        fields[at..at + 32].copy_from_slice(&keccak256(origin)[..]);
        let hash = keccak256([&message.eip712_type_hash()[..], &fields].concat());
        keccak256([&[0x19, 1], &self.domain.separator()[..], &hash[..]].concat())
    }
}

/// Who signed by secp256k1.
fn recover(digest: B256, signature: &[u8]) -> Option<Address> {
    let signature = match signature {
        [.., 27 | 28] if signature.len() == 65 => Signature::from_raw(signature).ok()?,
        _ if signature.len() == 64 => Signature::from_erc2098(signature),
        _ => return None,
    };
    if signature.normalize_s().is_some() {
        return None;
    }
    signature.recover_address_from_prehash(&digest).ok()
}
