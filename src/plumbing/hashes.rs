//! Keccak-256, of words at run time and of text at compile time.

use alloy_primitives::{B256, keccak256};
use alloy_sol_types::SolValue;
use stylus_sdk::keccak_const::Keccak256;

pub(crate) fn hash_words(words: &[B256]) -> B256 {
    keccak256(words.abi_encode_packed())
}

pub(crate) const fn hash_text(text: &str) -> B256 {
    B256::new(Keccak256::new().update(text.as_bytes()).finalize())
}
