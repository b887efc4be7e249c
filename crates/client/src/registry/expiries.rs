//! Reading stored expiries: many in one call where the registry can, and else a call for each.

use alloy::{
    network::Network,
    primitives::{Address, U256},
    providers::Provider,
    sol_types::SolCall,
};

use super::{Grant, Registry, leftovers::Held};
use crate::{
    ErrorClass, Expiry, Permission, Result,
    abi::ISessionKeyRegistry as abi,
    permission::hashes,
    rpc::{self, Classify},
};

/// Permissions in one `authorizationExpiries` call: under three million gas, which any node allows.
const PERMISSIONS_PER_CALL: usize = 1024;

impl<P: Provider<N>, N: Network> Registry<P, N> {
    /// The expiries of each key's permissions in one block. Works on the Solidity contract too.
    pub(super) async fn grants_at(
        &self,
        identity: Address,
        named: &Held,
        block: u64,
    ) -> Result<Vec<(Address, Grant)>> {
        let (mut pairs, mut calls) = (Vec::new(), Vec::new());
        for (&signer, permissions) in named {
            let permissions = Vec::from_iter(permissions.iter().copied());
            calls.extend(list_calls(identity, signer, &permissions));
            pairs.extend(permissions.into_iter().map(|permission| (signer, permission)));
        }
        let together = or_one_by_one(self.node.read_all_at(self.address, &calls, block).await)?;
        let expiries = match together.map(|lists| lists.concat()) {
            Some(expiries) if expiries.len() == pairs.len() => expiries,
            _ => {
                let calls =
                    pairs.iter().flat_map(|&(signer, one)| single_calls(identity, signer, &[one]));
                self.read_all_at(&Vec::from_iter(calls), block).await?
            }
        };
        let grant =
            |((signer, permission), expiry)| (signer, Grant { permission, expiry: Expiry(expiry) });
        Ok(pairs.into_iter().zip(expiries).map(grant).collect())
    }

    pub(super) async fn expiries_together(
        &self,
        identity: Address,
        signer: Address,
        permissions: &[Permission],
    ) -> rpc::Result<Vec<Expiry>> {
        let calls = list_calls(identity, signer, permissions);
        let answers =
            self.node.read_twice(self.address, &calls, |all| all.iter().all(U256::is_zero));
        let answers = answers.await?.map(|lists| lists.concat());
        if answers.iter().any(|expiries| expiries.len() != permissions.len()) {
            return Err(rpc::Error::BadAnswer {
                request: abi::authorizationExpiriesCall::SIGNATURE,
            });
        }
        Ok(earlier(answers))
    }

    pub(super) async fn expiries_one_by_one(
        &self,
        identity: Address,
        signer: Address,
        permissions: &[Permission],
    ) -> Result<Vec<Expiry>> {
        let calls = single_calls(identity, signer, permissions);
        let answers = self.node.read_twice(self.address, &calls, U256::is_zero).await;
        Ok(earlier(self.explained(abi::authorizationExpiryCall::SELECTOR, answers).await?))
    }
}

/// `None` where `authorizationExpiries` is missing, as on the Solidity contract, or is too much.
pub(super) fn or_one_by_one<T>(together: rpc::Result<T>) -> Result<Option<T>> {
    match together {
        Err(error) if error.is_from_node() || error.class() == ErrorClass::TooLarge => Ok(None),
        expiries => Ok(Some(expiries?)),
    }
}

fn earlier([one, other]: [Vec<U256>; 2]) -> Vec<Expiry> {
    one.into_iter().zip(other).map(|(one, other)| Expiry(one.min(other))).collect()
}

pub(super) fn single_calls(
    user: Address,
    signer: Address,
    all: &[Permission],
) -> Vec<abi::authorizationExpiryCall> {
    all.iter().map(|one| abi::authorizationExpiryCall { user, signer, permission: one.0 }).collect()
}

/// There is one even for no permissions, so that a wrong address shows.
fn list_calls(
    identity: Address,
    signer: Address,
    all: &[Permission],
) -> Vec<abi::authorizationExpiriesCall> {
    let call =
        |some| abi::authorizationExpiriesCall { identity, signer, permissions: hashes(some) };
    all.chunks(PERMISSIONS_PER_CALL).chain(all.is_empty().then_some(all)).map(call).collect()
}
