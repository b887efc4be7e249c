//! The contract in which anyone can publish what a permission is the hash of.

use std::collections::{BTreeSet, HashMap};

use alloy::{
    network::{Ethereum, Network, TransactionBuilder},
    primitives::{Address, B256, Bytes, U256, keccak256},
    providers::Provider,
    sol,
    sol_types::SolCall,
};

use crate::{
    Call, Cost, Error, Options, Permission, Preimage, Receipt, Result, program::STANDARD, rpc::Node,
};

sol! {
    function publish(bytes preimage) external returns (bytes32 permission);
    function preimagesOf(bytes32[] permissions) external view returns (bytes[]);
}

/// Even if each has the longest preimage, a call takes under 20 million gas.
const PERMISSIONS_PER_CALL: usize = 64;

/// Reads and publishes the names of permissions. The contract keeps a preimage under its hash, so
/// no name can be forged, and all that is read is hashed again here.
#[derive(Clone, Debug)]
pub struct PermissionNames<P, N = Ethereum> {
    address: Address,
    node: Node<P, N>,
}

impl<P: Provider<N>, N: Network> PermissionNames<P, N> {
    /// The contract at this address. Asks the node nothing yet.
    pub fn new(address: Address, provider: P) -> Self {
        Self { address, node: Node::new(provider) }
    }

    /// The contract at the [`STANDARD`] address.
    pub fn standard(provider: P) -> Self {
        Self::new(STANDARD.names, provider)
    }

    /// Replaces the options.
    pub fn with_options(mut self, options: Options) -> Self {
        self.node.options = options;
        self
    }

    /// What those of these permissions mean that have been published. On a chain that lacks the
    /// contract, none has.
    pub async fn describe(
        &self,
        permissions: &[Permission],
    ) -> Result<HashMap<Permission, Preimage>> {
        let mut found = self.read(permissions.iter().map(|one| one.0).collect()).await?;
        let type_hashes = found.values().filter_map(|preimage| match preimage {
            Preimage::ServiceMessage { type_hash, .. } => Some(*type_hash),
            _ => None,
        });
        let types = self.read(type_hashes.collect()).await?;
        for preimage in found.values_mut() {
            if let Preimage::ServiceMessage { type_hash, type_string, .. } = preimage {
                let message = types.get(&Permission(*type_hash));
                *type_string = message.and_then(Preimage::type_string).map(str::to_owned);
            }
        }
        Ok(found)
    }

    /// Publishes what the contract lacks of these. A function's signature is never published,
    /// since the permission does not prove it.
    ///
    /// # Errors
    /// [`Error::NoContract`]; [`Error::NoEffect`] if the contract does not show them afterwards.
    pub async fn publish(&self, preimages: &[Preimage]) -> Result<Vec<Receipt>> {
        let mut receipts = Vec::new();
        for (_, call) in self.plan_publish(preimages).await? {
            receipts.push(self.node.send(self.request(&call)).await?.into());
        }
        if let Some(&Receipt { hash, .. }) = receipts.last()
            && !self.plan_publish(preimages).await?.is_empty()
        {
            return Err(Error::NoEffect { hash });
        }
        Ok(receipts)
    }

    /// The calls that [`publish`](Self::publish) would make, each with what it publishes. A
    /// permission for one service holds only its type's hash, so its type takes a call too.
    pub async fn plan_publish(&self, preimages: &[Preimage]) -> Result<Vec<(Preimage, Call)>> {
        if self.node.code(self.address).await?.is_empty() {
            return Err(Error::NoContract { address: self.address });
        }
        let mut parts = Vec::new();
        for preimage in preimages {
            let message = |text: &str| Preimage::Message { type_string: text.to_owned() };
            parts.extend(preimage.type_string().map(message));
            parts.push(preimage.clone());
        }
        let published = self.read(parts.iter().map(|part| part.permission().0).collect()).await?;
        let mut seen: BTreeSet<Permission> = published.into_keys().collect();
        parts.retain(|part| seen.insert(part.permission()));
        let with_call = |part: Preimage| {
            let data = publishCall { preimage: part.bytes().into() }.abi_encode().into();
            (part, Call { to: self.address, data, value: U256::ZERO })
        };
        Ok(parts.into_iter().map(with_call).collect())
    }

    /// What one of the planned calls would cost.
    pub async fn cost(&self, call: &Call) -> Result<Cost> {
        Ok(self.node.cost(&self.request(call)).await?)
    }

    fn request(&self, call: &Call) -> N::TransactionRequest {
        N::TransactionRequest::default().with_to(call.to).with_input(call.data.clone())
    }

    async fn read(&self, hashes: BTreeSet<B256>) -> Result<HashMap<Permission, Preimage>> {
        let hashes = Vec::from_iter(hashes);
        if hashes.is_empty() {
            return Ok(HashMap::new());
        }
        let call = |some: &[B256]| preimagesOfCall { permissions: some.to_vec() };
        let calls: Vec<_> = hashes.chunks(PERMISSIONS_PER_CALL).map(call).collect();
        let block = self.node.head().await?;
        let answers =
            match self.node.read_all_at(self.address, &calls, block).await.map_err(Error::from) {
                // An address without code answers with nothing.
                Err(Error::BadAnswer { .. }) => Vec::new(),
                answers => answers?.concat(),
            };
        let proven = |(hash, bytes): (B256, Bytes)| {
            let preimage = Preimage::from_bytes(&bytes).filter(|_| keccak256(&bytes) == hash)?;
            Some((Permission(hash), preimage))
        };
        Ok(hashes.into_iter().zip(answers).filter_map(proven).collect())
    }
}
