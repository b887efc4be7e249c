//! The only code that writes an expiry. Each write keeps the index and the events in step. The
//! caller has already decided who may act under `identity`.
//!
//! A key gains permissions by `login`, and loses them in three ways: `revoke` takes the listed
//! ones, `revoke_key` takes them all, and `renounce` is `revoke_key` at the key's own wish.

use alloy_primitives::{Address, B256, U256};
use stylus_sdk::prelude::*;

use crate::{
    errors::{Error, NothingToRenounce, TooManyPermissions},
    events,
    expiries::{Expiries, held_among, unheld_among},
    index::{Index, MAX_HELD},
    plumbing::{MapKey, Origin, PerKey},
};

#[storage]
pub struct Grants {
    /// Slot 0, as in the Solidity contract. It alone decides who is authorized.
    pub(crate) expiries: PerKey<Expiries>,
    /// Slots 1 to 6.
    pub(crate) index: Index,
}

impl Grants {
    /// All that the key holds, each permission once.
    pub(crate) fn held(&self, identity: Address, signer: Address) -> Vec<B256> {
        let entries = self.index.entries(identity, signer);
        held_among(&entries, &self.expiries.get(MapKey(identity)).get(MapKey(signer)))
    }

    /// With expiry 0 this is a revocation in every respect.
    pub(crate) fn login(
        &mut self,
        identity: Address,
        signer: Address,
        expiry: U256,
        permissions: &[B256],
        origin: &Origin,
    ) -> Result<(), Error> {
        if expiry.is_zero() {
            self.revoke(identity, signer, permissions, origin);
            return Ok(());
        }
        let mut keys = self.expiries.setter(MapKey(identity));
        let mut expiries = keys.setter(MapKey(signer));
        let added = unheld_among(permissions, &expiries);
        if !added.is_empty() {
            // The limit comes before any write, as the SDK pays for writes even in a revert.
            check_limit(self.index.held_count(identity, signer) + added.len())?;
            // The index comes before the expiries, as it must see what the key held until now.
            self.index.note_login(identity, signer, &added, &expiries);
        }
        for &permission in permissions {
            expiries.insert(MapKey(permission), expiry);
        }
        events::updated(self.vm(), identity, signer, expiry, permissions, origin);
        Ok(())
    }

    pub(crate) fn revoke(
        &mut self,
        identity: Address,
        signer: Address,
        permissions: &[B256],
        origin: &Origin,
    ) {
        let lost_its_last = self.store_revocation(identity, signer, permissions);
        events::updated(self.vm(), identity, signer, U256::ZERO, permissions, origin);
        if lost_its_last {
            events::revoked(self.vm(), identity, signer);
        }
    }

    pub(crate) fn revoke_key(&mut self, identity: Address, signer: Address, origin: &Origin) {
        self.revoke_held(identity, signer, &self.held(identity, signer), origin);
    }

    /// The key must hold something, or any stranger could log under `identity`.
    pub(crate) fn renounce(
        &mut self,
        identity: Address,
        signer: Address,
        origin: &Origin,
    ) -> Result<(), Error> {
        let held = self.held(identity, signer);
        if held.is_empty() {
            return Err(NothingToRenounce { identity, signer }.into());
        }
        self.revoke_held(identity, signer, &held, origin);
        Ok(())
    }

    fn revoke_held(&mut self, identity: Address, signer: Address, held: &[B256], origin: &Origin) {
        self.store_revocation(identity, signer, held);
        if !held.is_empty() {
            events::updated(self.vm(), identity, signer, U256::ZERO, held, origin);
        }
        events::revoked(self.vm(), identity, signer);
    }

    /// Every revocation comes through here, so each one moves the key's nonces, even if it finds
    /// nothing to take. Returns whether it took the last permission that the key held.
    fn store_revocation(&mut self, identity: Address, signer: Address, listed: &[B256]) -> bool {
        let mut keys = self.expiries.setter(MapKey(identity));
        let mut expiries = keys.setter(MapKey(signer));
        let mut taken = 0;
        for &permission in listed {
            if !expiries.take(MapKey(permission)).is_zero() {
                taken += 1;
            }
        }
        let still_held = self.index.note_revocation(identity, signer, taken);
        taken > 0 && still_held == 0
    }
}

fn check_limit(count: usize) -> Result<(), Error> {
    if count > MAX_HELD {
        let (count, limit) = (U256::from(count), U256::from(MAX_HELD));
        return Err(TooManyPermissions { count, limit }.into());
    }
    Ok(())
}
