//! A key such as a browser holds.

use alloy::primitives::{Address, B256, Bytes};
use p256::ecdsa::{Signature, SigningKey, signature::Signer};

pub(crate) struct P256Key(SigningKey);

impl P256Key {
    pub(crate) fn new(seed: u8) -> Self {
        Self(SigningKey::from_slice(&[seed; 32]).unwrap())
    }

    pub(crate) fn address(&self) -> Address {
        Address::from_raw_public_key(&self.point())
    }

    /// The signature with a low s, and its twin with a high one. WebCrypto gives either.
    pub(crate) fn sign(&self, digest: B256) -> [Bytes; 2] {
        let signature: Signature = self.0.sign(digest.as_slice());
        let low = signature.normalize_s().unwrap_or(signature);
        let high = Signature::from_scalars(low.r(), -low.s()).unwrap();
        [low, high].map(|signature| [&signature.to_bytes()[..], &self.point()].concat().into())
    }

    fn point(&self) -> Vec<u8> {
        self.0.verifying_key().to_encoded_point(false).as_bytes()[1..].to_vec()
    }
}
