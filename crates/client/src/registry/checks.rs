//! Whether a key may act. Where two answers differ, the one that allows less is taken.

use alloy::{
    network::Network,
    primitives::{Address, U256},
    providers::Provider,
    sol_types::{Revert, SolCall, SolError},
};
use futures_util::future::try_join_all;

use super::{Grant, Registry};
use crate::{
    Error, Expiry, Permission, Result, abi::ISessionKeyRegistry as abi, permission::hashes,
};

/// Calls made side by side, on a contract that takes one permission at a time.
const SIDE_BY_SIDE: usize = 16;

/// What a key may do now.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Authorization {
    /// The permissions that are valid now.
    pub permissions: Vec<Permission>,
    /// The earliest of their expiries.
    pub expiry: Expiry,
}

/// Expiries, and the time to judge them by.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Checked {
    /// The chain's present, in Unix seconds.
    pub now: u64,
    /// One for each permission asked about, with [`Expiry::NONE`] where it is not held.
    pub grants: Vec<Grant>,
}

impl<P: Provider<N>, N: Network> Registry<P, N> {
    /// The stored expiry of one permission.
    pub async fn authorization_expiry(
        &self,
        identity: Address,
        signer: Address,
        permission: Permission,
    ) -> Result<Expiry> {
        let call =
            abi::authorizationExpiryCall { user: identity, signer, permission: permission.0 };
        let [one, other] = self.read_twice(call, U256::is_zero).await?;
        Ok(Expiry(one.min(other)))
    }

    /// The stored expiries of several permissions, in their order.
    pub async fn authorization_expiries(
        &self,
        identity: Address,
        signer: Address,
        permissions: &[Permission],
    ) -> Result<Vec<Expiry>> {
        let call =
            abi::authorizationExpiriesCall { identity, signer, permissions: hashes(permissions) };
        let [one, other] = self.read_twice(call, |all| all.iter().all(U256::is_zero)).await?;
        if [one.len(), other.len()] != [permissions.len(); 2] {
            return Err(Error::BadAnswer { request: abi::authorizationExpiriesCall::SIGNATURE });
        }
        Ok(one.into_iter().zip(other).map(|(one, other)| Expiry(one.min(other))).collect())
    }

    /// The expiry of a permission that is valid now. Works on the Solidity contract too.
    ///
    /// # Errors
    /// [`Error::NotGranted`] or [`Error::Expired`] when it is not valid.
    pub async fn check(
        &self,
        identity: Address,
        signer: Address,
        permission: Permission,
    ) -> Result<Expiry> {
        let expiry = self.authorization_expiry(identity, signer, permission).await?;
        Grant { permission, expiry }.check(self.now().await?)
    }

    /// All that it takes to judge several permissions. Works on the Solidity contract too.
    pub async fn check_all(
        &self,
        identity: Address,
        signer: Address,
        permissions: &[Permission],
    ) -> Result<Checked> {
        let mut grants = Vec::new();
        for some in permissions.chunks(SIDE_BY_SIDE) {
            let mut reads = Vec::new();
            for &permission in some {
                reads.push(self.authorization_expiry(identity, signer, permission));
            }
            let pairs = some.iter().zip(try_join_all(reads).await?);
            grants.extend(pairs.map(|(&permission, expiry)| Grant { permission, expiry }));
        }
        Ok(Checked { now: self.now().await?, grants })
    }

    /// Whether one permission is valid now.
    pub async fn is_authorized(
        &self,
        identity: Address,
        signer: Address,
        permission: Permission,
    ) -> Result<bool> {
        let is_valid = match self.check(identity, signer, permission).await {
            Err(Error::NotGranted { .. } | Error::Expired { .. }) => false,
            expiry => expiry.map(|_| true)?,
        };
        let call = abi::isAuthorizedCall { identity, signer, permission: permission.0 };
        Ok(self.read(call).await? && is_valid)
    }

    /// The contract's own check, as another contract would make it.
    ///
    /// # Errors
    /// [`Error::NotGranted`] or [`Error::Expired`] when the permission is not valid.
    pub async fn require_authorized(
        &self,
        identity: Address,
        signer: Address,
        permission: Permission,
    ) -> Result<()> {
        // Success is an empty answer, which an address without code gives too. This read fails there.
        let expiry = self.authorization_expiry(identity, signer, permission).await?;
        let call = abi::requireAuthorizedCall { identity, signer, permission: permission.0 };
        let data = match self.read(call).await {
            Ok(_) => return Grant { permission, expiry }.check(self.now().await?).map(drop),
            Err(Error::Reverted { data }) => data,
            Err(error) => return Err(error),
        };
        let reason = Revert::abi_decode(&data).map(|revert| revert.reason);
        Err(match reason.as_deref() {
            Ok("Permission not granted") => Error::NotGranted { permission },
            Ok("Session key expired") => Error::Expired { permission, expiry },
            _ => Error::Reverted { data },
        })
    }

    /// What a key may do now; `None` when it may do nothing.
    pub async fn authorizations(
        &self,
        identity: Address,
        signer: Address,
    ) -> Result<Option<Authorization>> {
        // The contract's function of this name would judge by a block's time, which may be old.
        let mut grants = self
            .grants_of(identity, signer)
            .await
            .map_err(|error| error.of_function("authorizations"))?;
        let now = self.now().await?;
        grants.retain(|grant| grant.expiry.is_valid_at(now));
        let permissions = grants.iter().map(|grant| grant.permission).collect();
        let earliest = grants.iter().map(|grant| grant.expiry).min();
        Ok(earliest.map(|expiry| Authorization { permissions, expiry }))
    }

    /// The stored expiries in one block. Works on the Solidity contract too.
    pub(crate) async fn expiries_at(
        &self,
        identity: Address,
        signer: Address,
        permissions: &[Permission],
        block: u64,
    ) -> Result<Vec<Expiry>> {
        let call = |permission| abi::authorizationExpiryCall { user: identity, signer, permission };
        let calls: Vec<_> = hashes(permissions).into_iter().map(call).collect();
        Ok(self.read_all_at(&calls, block).await?.into_iter().map(Expiry).collect())
    }
}
