//! What the registry keeps about one key.

use alloy::{network::Network, primitives::Address, providers::Provider, sol_types::Eip712Domain};

use super::Registry;
use crate::{Error, Expiry, Nonces, Permission, Result, abi::ISessionKeyRegistry as abi};

/// A permission that a key holds, expired or not.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Grant {
    /// The permission.
    pub permission: Permission,
    /// Its last valid second.
    pub expiry: Expiry,
}

impl<P: Provider<N>, N: Network> Registry<P, N> {
    /// All that a key holds, expired or not.
    pub async fn grants_of(&self, identity: Address, signer: Address) -> Result<Vec<Grant>> {
        self.bounded(self.read_grants(identity, signer)).await
    }

    async fn read_grants(&self, identity: Address, signer: Address) -> Result<Vec<Grant>> {
        let call = abi::grantsOfCall { identity, signer };
        let [one, other] = match self.read_twice(call, |held| held.permissions.is_empty()).await {
            Err(Error::InactiveBehindFront { .. }) => {
                let storage = self.storage(identity, self.head().await?);
                return Ok(storage.grants(&[signer]).await?.concat());
            }
            answers => answers?.map(Grant::list),
        };
        let in_both = one.into_iter().filter_map(|Grant { permission, expiry }| {
            let twin = other.iter().find(|grant| grant.permission == permission)?;
            Some(Grant { permission, expiry: expiry.min(twin.expiry) })
        });
        Ok(in_both.collect())
    }

    /// The nonces that the next signed messages for a key must carry.
    pub async fn nonces(&self, identity: Address, signer: Address) -> Result<Nonces> {
        self.bounded(self.read_nonces(identity, signer)).await
    }

    async fn read_nonces(&self, identity: Address, signer: Address) -> Result<Nonces> {
        let [one, other] =
            match self.read_twice(abi::noncesCall { identity, signer }, |_| true).await {
                Err(Error::InactiveBehindFront { .. }) => {
                    return self.storage(identity, self.head().await?).nonces(signer).await;
                }
                answers => answers?,
            };
        // Nonces only rise.
        Ok(Nonces {
            login: one.loginNonce.max(other.loginNonce),
            revocation: one.revocationNonce.max(other.revocationNonce),
        })
    }

    /// Whether a login would give a key that has been revoked before, in whole or in part, a
    /// permission that it lacks now. Warn first: a thief may have a copy of that key.
    ///
    /// It is always false on the Solidity contract, which does not count revocations.
    pub async fn would_revive(
        &self,
        identity: Address,
        signer: Address,
        permissions: &[Permission],
    ) -> Result<bool> {
        self.bounded(async {
            match self.nonces(identity, signer).await {
                Ok(nonces) if !nonces.revocation.is_zero() => {}
                Ok(_) | Err(Error::MissingFunction { .. }) => return Ok(false),
                Err(error) => return Err(error),
            }
            let expiries = self.authorization_expiries(identity, signer, permissions).await?;
            Ok(expiries.contains(&Expiry::NONE))
        })
        .await
    }

    /// The domain to sign messages in, as the contract gives it.
    pub async fn eip712_domain(&self) -> Result<Eip712Domain> {
        let domain = self.bounded(self.read(abi::eip712DomainCall)).await?;
        Ok(Eip712Domain {
            name: Some(domain.name.into()),
            version: Some(domain.version.into()),
            chain_id: Some(domain.chainId),
            verifying_contract: Some(domain.verifyingContract),
            salt: None,
        })
    }
}

impl Grant {
    pub(crate) fn check(self, now: u64) -> Result<Expiry> {
        let Self { permission, expiry } = self;
        match expiry {
            Expiry::NONE => Err(Error::NotGranted { permission }),
            _ if expiry.is_valid_at(now) => Ok(expiry),
            _ => Err(Error::Expired { permission, expiry }),
        }
    }

    pub(super) fn zip(
        permissions: &[Permission],
        expiries: impl IntoIterator<Item = Expiry>,
    ) -> Vec<Self> {
        permissions
            .iter()
            .zip(expiries)
            .map(|(&permission, expiry)| Self { permission, expiry })
            .collect()
    }

    pub(super) fn list(answer: abi::grantsOfReturn) -> Vec<Self> {
        let grant = |(hash, expiry)| Self { permission: Permission(hash), expiry: Expiry(expiry) };
        answer.permissions.into_iter().zip(answer.expiries).map(grant).collect()
    }
}
