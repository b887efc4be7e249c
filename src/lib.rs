//! A session-key registry: a wallet (`identity`) lets a disposable key (`signer`) act for it,
//! permission by permission, until a time. There is no owner, upgrade hook, pause or constructor.
//!
//! # Reading order
//!
//! These files decide who has authority:
//!
//! 1. This file is the ABI, and says who may act under which wallet.
//!    `abi/ISessionKeyRegistry.sol` documents each function.
//! 2. `grants.rs` is the only code that writes an expiry.
//! 3. `nonces.rs` says which signed messages are still good.
//! 4. `messages.rs` says what is signed, and `signatures.rs` who signed it.
//!
//! Then `index/` and `expiries.rs` find all that a key holds, for listing it and for revoking it
//! whole. `events.rs` and `errors.rs` only encode. `plumbing/` makes the SDK behave as Solidity.

#![allow(missing_docs, reason = "the SDK's macros add public items")]

extern crate alloc;

mod errors;
mod events;
mod expiries;
mod grants;
mod index;
mod messages;
mod nonces;
mod plumbing;
mod signatures;

use alloy_primitives::{Address, B256, FixedBytes, U256};
use alloy_sol_types::sol;
use stylus_sdk::prelude::*;

use crate::{
    errors::{Error, InvalidSignature, reason},
    grants::Grants,
    nonces::Nonces,
    plumbing::{MapKey, Origin, Signature, calls},
};

sol! {
    #[derive(AbiType, Default)]
    struct Authorization {
        address identity;
        address sessionKeyAddress;
        bytes32[] permissions;
        uint256 expiry;
    }
}

/// The order of the fields, here and within them, is the storage format: see `docs/storage.md`.
#[storage]
#[entrypoint]
pub struct SessionKeyRegistry {
    grants: Grants,
    nonces: Nonces,
}

#[public]
impl SessionKeyRegistry {
    // Checks. They read slot 0 alone.

    pub fn authorization_expiry(&self, user: Address, signer: Address, permission: B256) -> U256 {
        self.grants.expiries.get(MapKey(user)).get(MapKey(signer)).get(MapKey(permission))
    }

    pub fn is_authorized(&self, identity: Address, signer: Address, permission: B256) -> bool {
        self.is_valid(self.authorization_expiry(identity, signer, permission))
    }

    pub fn require_authorized(
        &self,
        identity: Address,
        signer: Address,
        permission: B256,
    ) -> Result<(), Vec<u8>> {
        match self.authorization_expiry(identity, signer, permission) {
            expiry if self.is_valid(expiry) => Ok(()),
            U256::ZERO => Err(reason("Permission not granted")),
            _ => Err(reason("Session key expired")),
        }
    }

    pub fn authorization_expiries(
        &self,
        identity: Address,
        signer: Address,
        permissions: Vec<B256>,
    ) -> Vec<U256> {
        let keys = self.grants.expiries.get(MapKey(identity));
        let expiries = keys.get(MapKey(signer));
        permissions.iter().map(|&each| expiries.get(MapKey(each))).collect()
    }

    // Writes under the caller's own wallet.

    pub fn login(
        &mut self,
        signer: Address,
        expiry: U256,
        permissions: Vec<B256>,
        origin: Origin,
    ) -> Result<(), Error> {
        let identity = self.vm().msg_sender();
        self.grants.login(identity, signer, expiry, &permissions, &origin)
    }

    #[payable]
    pub fn login_and_fund(
        &mut self,
        signer: Address,
        expiry: U256,
        permissions: Vec<B256>,
        origin: Origin,
    ) -> Result<(), Vec<u8>> {
        self.login(signer, expiry, permissions, origin)?;
        calls::transfer(self.vm(), signer, self.vm().msg_value())
    }

    pub fn revoke(&mut self, signer: Address, permissions: Vec<B256>, origin: Origin) {
        let identity = self.vm().msg_sender();
        self.grants.revoke(identity, signer, &permissions, &origin);
    }

    pub fn revoke_key(&mut self, signer: Address, origin: Origin) {
        let identity = self.vm().msg_sender();
        self.grants.revoke_key(identity, signer, &origin);
    }

    pub fn revoke_keys(&mut self, signers: Vec<Address>, origin: Origin) {
        let identity = self.vm().msg_sender();
        for signer in signers {
            self.grants.revoke_key(identity, signer, &origin);
        }
    }

    pub fn cancel_signed_logins(&mut self) {
        let identity = self.vm().msg_sender();
        self.nonces.cancel_signed_logins(identity);
    }

    // Writes under another's wallet. Each needs a signature, or is a key giving up its own grants.

    pub fn renounce(&mut self, identity: Address, origin: Origin) -> Result<(), Error> {
        let signer = self.vm().msg_sender();
        self.grants.renounce(identity, signer, &origin)
    }

    #[allow(clippy::too_many_arguments, reason = "the ABI has them")]
    pub fn login_with_signature(
        &mut self,
        identity: Address,
        signer: Address,
        expiry: U256,
        permissions: Vec<B256>,
        origin: Origin,
        deadline: U256,
        signature: Signature,
    ) -> Result<(), Error> {
        messages::check_deadline(self.vm(), deadline)?;
        let nonce = self.nonces.for_login(&self.grants.index, identity, signer);
        let message =
            messages::login_hash(identity, signer, expiry, &permissions, &origin, nonce, deadline);
        let digest = messages::digest(self.vm(), message);
        if !signatures::is_signed_by(self.vm(), identity, digest, &signature) {
            return Err(InvalidSignature { identity, nonce }.into());
        }
        // Expiry 0 is a revocation, which moves the login nonce by itself.
        if !expiry.is_zero() {
            self.nonces.count_signed_login(identity, signer);
        }
        self.grants.login(identity, signer, expiry, &permissions, &origin)
    }

    pub fn revoke_key_with_signature(
        &mut self,
        identity: Address,
        signer: Address,
        origin: Origin,
        deadline: U256,
        signature: Signature,
    ) -> Result<(), Error> {
        messages::check_deadline(self.vm(), deadline)?;
        let nonce = Nonces::for_revocation(&self.grants.index, identity, signer);
        let message = messages::revoke_key_hash(identity, signer, &origin, nonce, deadline);
        let digest = messages::digest(self.vm(), message);
        // The wallet first, so that a key which is a contract can't obstruct its own revocation.
        if signatures::is_signed_by(self.vm(), identity, digest, &signature) {
            self.grants.revoke_key(identity, signer, &origin);
            Ok(())
        } else if signatures::is_signed_by_key(self.vm(), signer, digest, &signature) {
            self.grants.renounce(identity, signer, &origin)
        } else {
            Err(InvalidSignature { identity, nonce }.into())
        }
    }

    // Reads for signers and for lists.

    pub fn nonces(&self, identity: Address, signer: Address) -> (U256, U256) {
        let index = &self.grants.index;
        let for_login = self.nonces.for_login(index, identity, signer);
        (for_login, Nonces::for_revocation(index, identity, signer))
    }

    #[selector(name = "eip712Domain")]
    pub fn eip712_domain(&self) -> (FixedBytes<1>, String, String, U256, Address, B256, Vec<U256>) {
        (
            messages::DOMAIN_FIELDS,
            messages::DOMAIN_NAME.into(),
            messages::DOMAIN_VERSION.into(),
            U256::from(self.vm().chain_id()),
            self.vm().contract_address(),
            B256::ZERO,
            Vec::new(),
        )
    }

    pub fn authorizations(&self, identity: Address, signer: Address) -> Authorization {
        let (held, expiries) = self.grants_of(identity, signer);
        let mut valid = Authorization {
            identity,
            sessionKeyAddress: signer,
            permissions: Vec::new(),
            expiry: U256::MAX,
        };
        for (permission, expiry) in held.into_iter().zip(expiries) {
            if self.is_valid(expiry) {
                valid.permissions.push(permission);
                valid.expiry = valid.expiry.min(expiry);
            }
        }
        if valid.permissions.is_empty() {
            return Authorization::default();
        }
        valid
    }

    pub fn grants_of(&self, identity: Address, signer: Address) -> (Vec<B256>, Vec<U256>) {
        let held = self.grants.held(identity, signer);
        let expiries = self.authorization_expiries(identity, signer, held.clone());
        (held, expiries)
    }

    pub fn session_keys_of(
        &self,
        identity: Address,
        cursor: U256,
        limit: U256,
    ) -> Result<(Vec<Address>, U256), Error> {
        self.grants.index.page(identity, cursor, limit.saturating_to())
    }
}

impl SessionKeyRegistry {
    fn is_valid(&self, expiry: U256) -> bool {
        !expiry.is_zero() && U256::from(self.vm().block_timestamp()) <= expiry
    }
}
