//! The precompiles that checking a signature needs.

use alloy_primitives::{Address, Signature, U256};
use alloy_sol_types::SolValue;
use p256::ecdsa::{self, VerifyingKey, signature::hazmat::PrehashVerifier};
use sha2::{Digest, Sha256};

use crate::signatures::{ECRECOVER, P256_VERIFY, SHA256};

/// What the precompile at `to` answers, if there is one. A bad signature gets no data.
pub(super) fn answer(to: Address, input: &[u8]) -> Option<Vec<u8>> {
    match to {
        ECRECOVER => Some(ecrecover(input).map(|key| key.abi_encode()).unwrap_or_default()),
        SHA256 => Some(Sha256::digest(input).to_vec()),
        P256_VERIFY => Some(verify_p256(input).map(|()| true.abi_encode()).unwrap_or_default()),
        _ => None,
    }
}

/// Like the precompile, it pads short input with zeros and accepts a high `s`.
fn ecrecover(input: &[u8]) -> Option<Address> {
    let padded = [input, &[0; 128]].concat();
    let [digest, v, r, s] = [0, 32, 64, 96].map(|at| U256::from_be_slice(&padded[at..at + 32]));
    let parity = [27, 28].iter().position(|&known| v == known)? == 1;
    Signature::new(r, s, parity).recover_address_from_prehash(&digest.into()).ok()
}

/// Like the precompile, it takes exactly `hash ‖ r ‖ s ‖ x ‖ y` and accepts a high `s`.
fn verify_p256(input: &[u8]) -> Option<()> {
    const UNCOMPRESSED: u8 = 4;
    let input: &[u8; 160] = input.try_into().ok()?;
    let key = VerifyingKey::from_sec1_bytes(&[&[UNCOMPRESSED], &input[96..]].concat()).ok()?;
    key.verify_prehash(&input[..32], &ecdsa::Signature::from_slice(&input[32..96]).ok()?).ok()
}
