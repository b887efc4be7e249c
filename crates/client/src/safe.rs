//! Signing for a Safe. Its owners sign the Safe's own message around a digest, and the Safe takes
//! their signatures end to end, in the order of their addresses.

use std::collections::BTreeMap;

use alloy::{
    network::Network,
    primitives::{Address, B256, Bytes, Signature, U256},
    providers::Provider,
    sol,
    sol_types::{Eip712Domain, SolStruct},
};
use futures_util::future::try_join;
use serde_json::{Value, json};

use crate::{Options, Result, rpc::Node, typed_data::typed_data};

sol! {
    function getOwners() external view returns (address[]);
    function getThreshold() external view returns (uint256);

    struct SafeMessage {
        bytes message;
    }
}

const SIGNATURE_BYTES: usize = 65;

/// A Safe of version 1.3 or later, as the wallet of a signed message.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Safe {
    /// Its address.
    pub address: Address,
    /// Its chain.
    pub chain_id: u64,
    /// Who may sign for it.
    pub owners: Vec<Address>,
    /// How many of them must.
    pub threshold: usize,
}

impl Safe {
    /// The Safe at an address; `None` when that account is not one.
    pub async fn read<N: Network>(
        address: Address,
        provider: impl Provider<N>,
        options: Options,
    ) -> Result<Option<Self>> {
        let mut node = Node::new(provider);
        node.options = options;
        if node.code(address).await?.is_empty() {
            return Ok(None);
        }
        let answers =
            try_join(node.read(address, &getOwnersCall), node.read(address, &getThresholdCall));
        let (owners, threshold) = match answers.await {
            Err(error) if error.is_from_node() => return Ok(None),
            answers => answers?,
        };
        let chain_id = node.chain_id().await?;
        Ok(Some(Self { address, chain_id, owners, threshold: threshold.saturating_to() }))
    }

    /// What an owner signs, so that the Safe accepts `digest`.
    pub fn signing_hash(&self, digest: B256) -> B256 {
        SafeMessage { message: digest.into() }.eip712_signing_hash(&self.domain())
    }

    /// The same, as the JSON of `eth_signTypedData_v4`.
    pub fn typed_data(&self, digest: B256) -> Value {
        typed_data::<SafeMessage>(json!({ "message": digest }), &self.domain())
    }

    /// Joins signatures, each of one owner or of several, and counts the owners. `None` if one is
    /// not an owner's signature of the [`signing_hash`](Self::signing_hash).
    pub fn join(&self, digest: B256, signatures: &[Bytes]) -> Option<(Bytes, usize)> {
        let (hash, mut by_owner) = (self.signing_hash(digest), BTreeMap::new());
        for bytes in signatures.iter().flat_map(|joined| joined.chunks(SIGNATURE_BYTES)) {
            let signature = Signature::from_raw(bytes).ok()?.normalized_s();
            let signer = signature.recover_address_from_prehash(&hash).ok();
            by_owner.insert(signer.filter(|one| self.owners.contains(one))?, signature.as_bytes());
        }
        Some((by_owner.values().flatten().collect(), by_owner.len()))
    }

    fn domain(&self) -> Eip712Domain {
        Eip712Domain::new(None, None, Some(U256::from(self.chain_id)), Some(self.address), None)
    }
}
