//! The two EIP-712 messages.

use alloy_primitives::{Address, B256, FixedBytes, U256, keccak256};
use stylus_sdk::{host::VM, prelude::*};

use crate::{
    errors::{Error, SignatureExpired},
    plumbing::{Origin, hash_text, hash_words},
};

/// ERC-5267's bits for name, version, chain id and verifying contract.
pub(crate) const DOMAIN_FIELDS: FixedBytes<1> = FixedBytes([0b1111]);
pub(crate) const DOMAIN_NAME: &str = "SessionKeyRegistry";
pub(crate) const DOMAIN_VERSION: &str = "1";

const DOMAIN_TYPE: B256 =
    hash_text("EIP712Domain(string name,string version,uint256 chainId,address verifyingContract)");
const LOGIN_TYPE: B256 = hash_text(
    "Login(address identity,address signer,uint256 expiry,bytes32[] permissions,string origin,uint256 nonce,uint256 deadline)",
);
const REVOKE_KEY_TYPE: B256 = hash_text(
    "RevokeKey(address identity,address signer,string origin,uint256 nonce,uint256 deadline)",
);

pub(crate) fn check_deadline(vm: &VM, deadline: U256) -> Result<(), Error> {
    if U256::from(vm.block_timestamp()) > deadline {
        return Err(SignatureExpired { deadline }.into());
    }
    Ok(())
}

pub(crate) fn login_hash(
    identity: Address,
    signer: Address,
    expiry: U256,
    permissions: &[B256],
    origin: &Origin,
    nonce: U256,
    deadline: U256,
) -> B256 {
    hash_words(&[
        LOGIN_TYPE,
        identity.into_word(),
        signer.into_word(),
        expiry.into(),
        hash_words(permissions),
        keccak256(&origin.bytes),
        nonce.into(),
        deadline.into(),
    ])
}

pub(crate) fn revoke_key_hash(
    identity: Address,
    signer: Address,
    origin: &Origin,
    nonce: U256,
    deadline: U256,
) -> B256 {
    hash_words(&[
        REVOKE_KEY_TYPE,
        identity.into_word(),
        signer.into_word(),
        keccak256(&origin.bytes),
        nonce.into(),
        deadline.into(),
    ])
}

/// What is signed: the message, for this chain and this registry.
pub(crate) fn digest(vm: &VM, message: B256) -> B256 {
    let domain = hash_words(&[
        DOMAIN_TYPE,
        keccak256(DOMAIN_NAME),
        keccak256(DOMAIN_VERSION),
        U256::from(vm.chain_id()).into(),
        vm.contract_address().into_word(),
    ]);
    keccak256([b"\x19\x01", domain.as_slice(), message.as_slice()].concat())
}
