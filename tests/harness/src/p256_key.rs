//! P-256 keys, which sign as a browser's WebCrypto does.

use alloy::primitives::{Address, B256, Bytes, keccak256};
use p256::ecdsa::{
    Signature, SigningKey, VerifyingKey,
    signature::{Signer, Verifier},
};

use crate::signing::Signs;

/// A key that is the same in every run.
#[derive(Clone)]
pub struct P256Key(SigningKey);

impl P256Key {
    /// The key with this number.
    pub fn new(number: u8) -> Self {
        Self(SigningKey::from_slice(&keccak256([number])[..]).expect("a valid key"))
    }

    /// The address of the key that made `signature`, if it is well formed and has a low `s`.
    pub fn recover(digest: B256, signature: &[u8]) -> Option<Address> {
        let (scalars, point) = signature.split_at_checked(64)?;
        let scalars = Signature::from_slice(scalars).ok()?;
        let key = VerifyingKey::from_sec1_bytes(&[&[4], point].concat()).ok()?;
        (scalars.normalize_s().is_none() && key.verify(&digest[..], &scalars).is_ok())
            .then(|| Address::from_raw_public_key(point))
    }

    fn point(&self) -> Vec<u8> {
        self.0.verifying_key().to_encoded_point(false).as_bytes()[1..].to_vec()
    }
}

impl Signs for P256Key {
    fn address(&self) -> Address {
        Address::from_raw_public_key(&self.point())
    }

    fn sign_digest(&self, digest: B256) -> Bytes {
        let signature: Signature = self.0.sign(&digest[..]);
        let low = signature.normalize_s().unwrap_or(signature);
        [&low.to_bytes()[..], &self.point()].concat().into()
    }
}
