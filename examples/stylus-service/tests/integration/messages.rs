//! Signs messages as an app would.

use alloy::signers::{SignerSync, local::PrivateKeySigner};
use alloy_primitives::{Address, B256, Bytes, U256, keccak256};
use alloy_sol_types::{SolStruct, eip712_domain};
use example_notes::SetNote;

pub(crate) fn permission() -> B256 {
    keccak256("SetNote(address wallet,string note,uint256 nonce,uint256 deadline)")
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
    let domain = eip712_domain! { name: "Notes", chain_id: chain, verifying_contract: service, };
    key.sign_hash_sync(&message.eip712_signing_hash(&domain)).unwrap().as_bytes().into()
}
