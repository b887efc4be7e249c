//! The two signed messages, hashed and signed by alloy.
#![allow(missing_docs, reason = "generated code")]

use alloy::{
    primitives::{Address, B256, Bytes, U256, keccak256},
    signers::{SignerSync, local::PrivateKeySigner},
    sol_types::{Eip712Domain, SolStruct, eip712_domain},
};

use crate::abi::{loginWithSignatureCall, revokeKeyWithSignatureCall};

alloy::sol! {
    struct Login {
        address identity;
        address signer;
        uint256 expiry;
        bytes32[] permissions;
        string origin;
        uint256 nonce;
        uint256 deadline;
    }

    struct RevokeKey {
        address identity;
        address signer;
        string origin;
        uint256 nonce;
        uint256 deadline;
    }
}

/// A key that is the same in every run.
pub fn wallet(number: u64) -> PrivateKeySigner {
    let secret: B256 = keccak256(U256::from(number).to_be_bytes::<32>());
    PrivateKeySigner::from_bytes(&secret).expect("a valid key")
}

pub fn domain(chain_id: u64, registry: Address) -> Eip712Domain {
    eip712_domain! {
        name: "SessionKeyRegistry",
        version: "1",
        chain_id: chain_id,
        verifying_contract: registry,
    }
}

/// A key of either curve.
pub trait Signs {
    fn address(&self) -> Address;
    fn sign_digest(&self, digest: B256) -> Bytes;
}

impl Signs for PrivateKeySigner {
    fn address(&self) -> Address {
        self.address()
    }

    fn sign_digest(&self, digest: B256) -> Bytes {
        self.sign_hash_sync(&digest).expect("a local key signs").as_bytes().into()
    }
}

pub fn sign(wallet: &dyn Signs, domain: &Eip712Domain, message: &impl SolStruct) -> Bytes {
    wallet.sign_digest(message.eip712_signing_hash(domain))
}

impl Login {
    pub fn call(&self, signature: Bytes) -> loginWithSignatureCall {
        let Self { identity, signer, expiry, permissions, origin, deadline, .. } = self.clone();
        loginWithSignatureCall {
            identity,
            signer,
            expiry,
            permissions,
            origin,
            deadline,
            signature,
        }
    }

    pub fn signed(&self, wallet: &dyn Signs, domain: &Eip712Domain) -> loginWithSignatureCall {
        self.call(sign(wallet, domain, self))
    }
}

impl RevokeKey {
    pub fn call(&self, signature: Bytes) -> revokeKeyWithSignatureCall {
        let Self { identity, signer, origin, deadline, .. } = self.clone();
        revokeKeyWithSignatureCall { identity, signer, origin, deadline, signature }
    }

    pub fn signed(&self, wallet: &dyn Signs, domain: &Eip712Domain) -> revokeKeyWithSignatureCall {
        self.call(sign(wallet, domain, self))
    }
}
