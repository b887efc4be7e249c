//! Revoking many keys: which ones, in what order, and what becomes of signed logins.

use std::collections::HashSet;

use alloy::{network::Network, primitives::Address, providers::Provider};

use super::{
    HeldKey, Page, Registry,
    steps::{Step, Steps},
};
use crate::{Error, Receipt, Result, abi::ISessionKeyRegistry as abi};

/// Which of a wallet's keys to revoke.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Keys {
    /// Every key, and every signed login that has not been sent.
    All,
    /// The keys whose permissions have all expired.
    Expired,
    /// These keys. One that holds nothing is revoked too, which voids its signed logins.
    These(Vec<Address>),
}

/// What a revocation does about logins that were signed for other keys and not sent yet.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SignedLogins {
    /// It cancels them.
    Cancelled,
    /// They stay, because only some keys were asked for.
    NotAsked,
    /// They stay, because the registry is the first release, which can't cancel them.
    Unsupported,
    /// They stay, because the program is stopped behind a front from before 0.2.0. Cancel them as
    /// soon as it runs again.
    ProgramStopped,
}

/// The transactions of a revocation, not sent.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Plan {
    /// The calls for the wallet to make, in this order and each as a transaction of its own.
    pub steps: Vec<Step>,
    /// The keys, live ones first.
    pub keys: Vec<HeldKey>,
    /// The chain's present, in Unix seconds.
    pub now: u64,
    /// Whether one of the steps cancels signed logins.
    pub signed_logins: SignedLogins,
}

/// What a revocation did.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Revocation {
    /// Its transactions.
    pub receipts: Vec<Receipt>,
    /// The keys that it revoked.
    pub signers: Vec<Address>,
    /// Whether it cancelled signed logins.
    pub signed_logins: SignedLogins,
}

impl<P: Provider<N>, N: Network> Registry<P, N> {
    /// The receipts of [`revoke_many`](Self::revoke_many) with [`Keys::All`].
    pub async fn revoke_all(
        &self,
        identity: Address,
        origin: &str,
        progress: impl FnMut(&Receipt, usize),
    ) -> Result<Vec<Receipt>> {
        Ok(self.revoke_many(identity, &Keys::All, origin, progress).await?.receipts)
    }

    /// Revokes keys of `identity`, which sends the transactions: live keys first, and as many in
    /// each transaction as fit. It succeeds only when those keys hold no
    /// [known permission](Self::with_known_permissions).
    ///
    /// `progress` gets each receipt and the number of keys still to go. After a failure, what was
    /// mined stays revoked, and another call does the rest.
    pub async fn revoke_many(
        &self,
        identity: Address,
        keys: &Keys,
        origin: &str,
        mut progress: impl FnMut(&Receipt, usize),
    ) -> Result<Revocation> {
        let (page, is_stopped, signed_logins) = self.survey(identity, keys).await?;
        let mut steps = Steps::new(self, identity, page, origin, is_stopped, signed_logins);
        let mut done = Revocation { receipts: Vec::new(), signers: Vec::new(), signed_logins };
        let mut has_looked_again = false;
        loop {
            while let Some((step, gas)) = steps.next().await? {
                // Time has passed since the listing, and a key that was renewed must be left alone.
                if *keys == Keys::Expired && steps.spare_live(&step).await? {
                    continue;
                }
                match self.transact(&step.call, Some(identity), gas).await {
                    Ok((receipt, _)) => {
                        progress(&receipt, steps.advance(&step));
                        done.receipts.push(receipt);
                        done.signers.extend(step.signers);
                    }
                    Err(error) => steps.adapt(&step, error)?,
                }
            }
            // A login may be mined after the keys were read, so look once more at the end.
            let may_miss = *keys == Keys::All || (steps.is_stopped && *keys != Keys::Expired);
            if has_looked_again || !may_miss || done.receipts.is_empty() {
                break;
            }
            steps.start_over(self.select(identity, keys).await?);
            has_looked_again = true;
        }
        done.signed_logins = steps.signed_logins;
        let named = self.nameable(identity, &done.signers, *keys == Keys::All).await;
        let held = match done.receipts.last() {
            Some(last) => self.held_after(identity, &named, last).await?,
            None => self.still_held(identity, &named, self.head().await?).await?,
        };
        for (left, key) in (0..held.len()).rev().zip(held) {
            done.signers.push(key.0);
            let receipt = self.revoke_by_name(identity, key, origin).await?;
            progress(&receipt, left);
            done.receipts.push(receipt);
        }
        done.signers = without_repeats(&done.signers);
        Ok(done)
    }

    /// The calls that [`revoke_many`](Self::revoke_many) would make. It needs no private key.
    pub async fn plan_revocation(
        &self,
        identity: Address,
        keys: &Keys,
        origin: &str,
    ) -> Result<Plan> {
        let (page, is_stopped, signed_logins) = self.survey(identity, keys).await?;
        let mut steps = Vec::new();
        let signers = Vec::from_iter(page.keys.iter().map(|key| key.signer));
        // What the index lacks must be revoked by name.
        let named = self.nameable(identity, &signers, *keys == Keys::All).await;
        let mut held = self.still_held(identity, &named, self.head().await?).await?;
        for key in &page.keys {
            if let Some(permissions) = held.get_mut(&key.signer) {
                key.grants.iter().for_each(|grant| _ = permissions.remove(&grant.permission));
            }
        }
        for (signer, permissions) in held.into_iter().filter(|(_, left)| !left.is_empty()) {
            let call = self.calls().revoke(signer, &Vec::from_iter(permissions), origin);
            steps.push(Step { call, signers: vec![signer] });
        }
        let mut rest = Steps::new(self, identity, page.clone(), origin, is_stopped, signed_logins);
        while let Some((step, _)) = rest.next().await? {
            rest.advance(&step);
            steps.push(step);
        }
        Ok(Plan { steps, keys: page.keys, now: page.now, signed_logins })
    }

    /// The keys, whether the program is stopped, and what can be done about signed logins.
    async fn survey(&self, identity: Address, keys: &Keys) -> Result<(Page, bool, SignedLogins)> {
        let page = self.select(identity, keys).await?;
        // No front answers this itself.
        let is_stopped = match self.eip712_domain().await {
            Err(Error::InactiveBehindFront { .. }) => true,
            domain => domain.map(|_| false)?,
        };
        if *keys != Keys::All {
            return Ok((page, is_stopped, SignedLogins::NotAsked));
        }
        let tried = async {
            self.require_cancellation().await?;
            self.read(abi::cancelSignedLoginsCall {}).await
        };
        let signed_logins = match tried.await {
            Ok(_) => SignedLogins::Cancelled,
            Err(Error::MissingFunction { .. }) => SignedLogins::Unsupported,
            Err(Error::InactiveBehindFront { .. }) => SignedLogins::ProgramStopped,
            Err(error) => return Err(error),
        };
        Ok((page, is_stopped, signed_logins))
    }

    async fn select(&self, identity: Address, keys: &Keys) -> Result<Page> {
        let mut page = match keys {
            Keys::These(signers) => self.named_keys(identity, &without_repeats(signers)).await?,
            Keys::All => self.all_keys(identity).await?,
            Keys::Expired => self.held_keys(identity).await?,
        };
        page.keys.retain(|key| *keys != Keys::Expired || !key.is_live(page.now));
        page.keys.sort_by_key(|key| !key.is_live(page.now));
        Ok(page)
    }
}

fn without_repeats(signers: &[Address]) -> Vec<Address> {
    let mut seen = HashSet::new();
    signers.iter().copied().filter(|&signer| seen.insert(signer)).collect()
}
