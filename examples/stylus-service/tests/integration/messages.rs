//! Signs messages as an app would.

use alloy::signers::{SignerSync, local::PrivateKeySigner};
use alloy_primitives::{Address, B256, Bytes, U256, keccak256};
use alloy_sol_types::{SolStruct, eip712_domain};
use example_notes::SetNote;
use p256::ecdsa::{Signature, SigningKey, signature::Signer};

pub(crate) fn type_hash() -> B256 {
    keccak256("SetNote(address wallet,string note,uint256 nonce,uint256 deadline)")
}

pub(crate) fn permission(service: Address) -> B256 {
    keccak256([&service[..], &type_hash()[..]].concat())
}

pub(crate) fn account(seed: u8) -> PrivateKeySigner {
    PrivateKeySigner::from_bytes(&B256::repeat_byte(seed)).unwrap()
}

pub(crate) fn message(wallet: Address, note: &str, nonce: u64) -> SetNote {
    SetNote { wallet, note: note.into(), nonce: U256::from(nonce), deadline: U256::MAX }
}

pub(crate) fn sign(
    key: &PrivateKeySigner,
    message: &SetNote,
    chain: u64,
    service: Address,
) -> Bytes {
    key.sign_hash_sync(&digest(message, chain, service)).unwrap().as_bytes().into()
}

pub(crate) fn digest(message: &SetNote, chain: u64, service: Address) -> B256 {
    let domain = eip712_domain! { name: "Notes", chain_id: chain, verifying_contract: service, };
    message.eip712_signing_hash(&domain)
}

/// The address of a P-256 key, and its signature. Like WebCrypto, it hashes what it signs.
pub(crate) fn sign_by_p256(digest: B256) -> (Address, Bytes) {
    let key = SigningKey::from_slice(&[7; 32]).unwrap();
    let signature: Signature = key.sign(&digest[..]);
    let signature = signature.normalize_s().unwrap_or(signature).to_bytes();
    let point = &key.verifying_key().to_encoded_point(false).to_bytes()[1..];
    (Address::from_raw_public_key(point), [&signature[..], point].concat().into())
}
