//! The two EIP-712 messages that anyone may send for their signer.

use alloy::{
    primitives::{Address, Bytes, U256},
    signers::Signer,
    sol,
    sol_types::{Eip712Domain, SolStruct},
};

use crate::{Error, Result, signature};

sol! {
    /// A login, for the identity to sign.
    #[derive(Debug, PartialEq, Eq)]
    struct Login {
        /// The wallet.
        address identity;
        /// The key.
        address signer;
        /// The last valid second of the permissions; 0 revokes them.
        uint256 expiry;
        /// The permissions.
        bytes32[] permissions;
        /// The app that asks.
        string origin;
        /// The key's login nonce.
        uint256 nonce;
        /// The last second in which the signature is good.
        uint256 deadline;
    }

    /// A whole key's revocation, for the identity or the key to sign.
    #[derive(Debug, PartialEq, Eq)]
    struct RevokeKey {
        /// The wallet.
        address identity;
        /// The key.
        address signer;
        /// The app that asks.
        string origin;
        /// The key's revocation nonce.
        uint256 nonce;
        /// The last second in which the signature is good.
        uint256 deadline;
    }
}

/// The EIP-712 domain of a registry, without asking a node.
pub fn domain(chain_id: u64, registry: Address) -> Eip712Domain {
    Eip712Domain {
        name: Some("SessionKeyRegistry".into()),
        version: Some("1".into()),
        chain_id: Some(U256::from(chain_id)),
        verifying_contract: Some(registry),
        salt: None,
    }
}

/// A [`Login`] or a [`RevokeKey`] with its signature.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Signed<M> {
    /// What was signed.
    pub message: M,
    /// 65 or 64 bytes, or whatever an ERC-1271 wallet accepts. A P-256 key signs its own
    /// [`RevokeKey`] with the 128 bytes `r ‖ s ‖ x ‖ y`, over the SHA-256 of the digest.
    pub signature: Bytes,
}

impl<M: SolStruct> Signed<M> {
    /// Signs a message. No node is needed.
    pub async fn new(message: M, domain: &Eip712Domain, signer: &impl Signer) -> Result<Self> {
        let hash = message.eip712_signing_hash(domain);
        let signature = signer.sign_hash(&hash).await.map_err(Error::Signer)?;
        let signature = signature.normalized_s().as_bytes().into();
        Ok(Self { message, signature })
    }

    fn normalized_for(mut self, domain: &Eip712Domain, signers: &[Address]) -> Self {
        let digest = self.message.eip712_signing_hash(domain);
        if let Some(canonical) = signature::canonical(&self.signature, digest, signers) {
            self.signature = canonical;
        }
        self
    }
}

impl Signed<Login> {
    /// Mends a v of 0 or 1 and a high s, if the wallet's own key made the signature. No node is
    /// needed. Sending does this too.
    pub fn normalized(self, domain: &Eip712Domain) -> Self {
        let signers = [self.message.identity];
        self.normalized_for(domain, &signers)
    }
}

impl Signed<RevokeKey> {
    /// Mends a v of 0 or 1 and a high s, if the wallet's own key or the revoked key made the
    /// signature. No node is needed. Sending does this too.
    pub fn normalized(self, domain: &Eip712Domain) -> Self {
        let signers = [self.message.identity, self.message.signer];
        self.normalized_for(domain, &signers)
    }
}
