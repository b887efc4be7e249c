//! Whether a key may act. Where two answers differ, the one that allows less is taken.

use alloy::{
    network::Network,
    primitives::Address,
    providers::Provider,
    sol_types::{Revert, SolCall, SolError},
};

use super::{
    Grant, Registry,
    expiries::{or_one_by_one, single_calls},
};
use crate::{Error, Expiry, Permission, Result, abi::ISessionKeyRegistry as abi};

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
        Ok(self.bounded(self.expiries_one_by_one(identity, signer, &[permission])).await?[0])
    }

    /// The stored expiries of several permissions, in their order.
    pub async fn authorization_expiries(
        &self,
        identity: Address,
        signer: Address,
        permissions: &[Permission],
    ) -> Result<Vec<Expiry>> {
        self.bounded(async {
            let expiries = self.expiries_together(identity, signer, permissions).await;
            self.explained(abi::authorizationExpiriesCall::SELECTOR, expiries).await
        })
        .await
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
        let Checked { now, grants } = self.check_all(identity, signer, &[permission]).await?;
        grants[0].check(now)
    }

    /// All that it takes to judge several permissions, in as many requests as for one. Works on the
    /// Solidity contract too.
    pub async fn check_all(
        &self,
        identity: Address,
        signer: Address,
        permissions: &[Permission],
    ) -> Result<Checked> {
        self.bounded(async {
            let together = match permissions.len() {
                0 | 1 => None,
                _ => or_one_by_one(self.expiries_together(identity, signer, permissions).await)?,
            };
            let expiries = match together {
                Some(expiries) => expiries,
                None => self.expiries_one_by_one(identity, signer, permissions).await?,
            };
            self.with_time(Grant::zip(permissions, expiries)).await
        })
        .await
    }

    /// Whether one permission is valid now.
    pub async fn is_authorized(
        &self,
        identity: Address,
        signer: Address,
        permission: Permission,
    ) -> Result<bool> {
        self.bounded(async {
            let is_valid = match self.check(identity, signer, permission).await {
                Err(Error::NotGranted { .. } | Error::Expired { .. }) => false,
                expiry => expiry.map(|_| true)?,
            };
            let call = abi::isAuthorizedCall { identity, signer, permission: permission.0 };
            Ok(self.read(call).await? && is_valid)
        })
        .await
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
        let read = self.bounded(async {
            // Success is an empty answer, which an address without code gives too. This fails there.
            let checked = self.check_all(identity, signer, &[permission]).await?;
            let call = abi::requireAuthorizedCall { identity, signer, permission: permission.0 };
            Ok::<_, Error>((checked, self.read(call).await))
        });
        let (Checked { now, grants }, answer) = read.await?;
        let data = match answer {
            Ok(_) => return grants[0].check(now).map(drop),
            Err(Error::Reverted { data }) => data,
            Err(error) => return Err(error),
        };
        let reason = Revert::abi_decode(&data).map(|revert| revert.reason);
        Err(match reason.as_deref() {
            Ok("Permission not granted") => Error::NotGranted { permission },
            Ok("Session key expired") => Error::Expired { permission, expiry: grants[0].expiry },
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
        let read =
            self.bounded(async { self.with_time(self.grants_of(identity, signer).await?).await });
        let Checked { now, mut grants } =
            read.await.map_err(|error| error.of_function("authorizations"))?;
        grants.retain(|grant| grant.expiry.is_valid_at(now));
        let permissions = grants.iter().map(|grant| grant.permission).collect();
        let earliest = grants.iter().map(|grant| grant.expiry).min();
        Ok(earliest.map(|expiry| Authorization { permissions, expiry }))
    }

    /// [`Self::check_all`] for a cache that polls: in three round trips while the node keeps up.
    pub(crate) async fn poll_grants(
        &self,
        identity: Address,
        signer: Address,
        permissions: &[Permission],
    ) -> Result<Checked> {
        self.bounded(async {
            let head = self.node.claimed_head().await?;
            if head < self.node.height() {
                return self.check_all(identity, signer, permissions).await;
            }
            self.node.saw(head);
            let calls = single_calls(identity, signer, permissions);
            let expiries = self.read_all_at(&calls, head).await?;
            self.with_time(Grant::zip(permissions, expiries.into_iter().map(Expiry))).await
        })
        .await
    }

    /// [`now`](Self::now), and exact where it decides whether one of these grants has expired.
    pub async fn time_for(&self, grants: &[Grant]) -> Result<u64> {
        let expiries = Vec::from_iter(grants.iter().map(|grant| grant.expiry.0.saturating_to()));
        Ok(self.bounded(self.node.time_to_judge(&expiries, None)).await?)
    }

    async fn with_time(&self, grants: Vec<Grant>) -> Result<Checked> {
        Ok(Checked { now: self.time_for(&grants).await?, grants })
    }
}
