//! Revoking many keys: which ones, in what order, and what becomes of signed logins.

use std::collections::HashSet;

use alloy::{
    network::{Network, TransactionBuilder},
    primitives::Address,
    providers::Provider,
};

use super::{
    HeldKey, Page, Registry,
    steps::{Step, Steps},
    writes::selector,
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
    /// They stay, because the program is stopped. Cancel them as soon as it runs again.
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
    /// each transaction as fit.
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
        let (mut page, is_stopped, signed_logins) = self.survey(identity, keys).await?;
        let mut done = Revocation { receipts: Vec::new(), signers: Vec::new(), signed_logins };
        // A login may be mined after the keys were read, so look once more at the end.
        let looks_again = *keys == Keys::All || (is_stopped && *keys != Keys::Expired);
        for is_first_round in [true, false] {
            let cancels = is_first_round && signed_logins == SignedLogins::Cancelled;
            let mut steps = Steps::new(self, identity, &page, origin, is_stopped, cancels);
            while let Some((step, gas)) = steps.next().await? {
                let receipt = self.send_step(identity, &step, gas).await?;
                progress(&receipt, steps.keys_left());
                done.receipts.push(receipt);
                done.signers.extend(step.signers);
            }
            if !is_first_round || !looks_again || done.receipts.is_empty() {
                break;
            }
            page = self.select(identity, keys).await?;
            page.keys.retain(|key| !key.grants.is_empty());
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
        let cancels = signed_logins == SignedLogins::Cancelled;
        let mut unplanned = Steps::new(self, identity, &page, origin, is_stopped, cancels);
        let mut steps = Vec::new();
        while let Some((step, _)) = unplanned.next().await? {
            steps.push(step);
        }
        Ok(Plan { steps, keys: page.keys, now: page.now, signed_logins })
    }

    /// The keys, whether the program is stopped, and what can be done about signed logins.
    async fn survey(&self, identity: Address, keys: &Keys) -> Result<(Page, bool, SignedLogins)> {
        let page = self.select(identity, keys).await?;
        let possible = match self.read(abi::cancelSignedLoginsCall {}).await {
            Ok(_) => SignedLogins::Cancelled,
            Err(Error::MissingFunction { .. }) => SignedLogins::Unsupported,
            Err(Error::InactiveBehindFront { .. }) => SignedLogins::ProgramStopped,
            Err(error) => return Err(error),
        };
        let signed_logins = if *keys == Keys::All { possible } else { SignedLogins::NotAsked };
        Ok((page, possible == SignedLogins::ProgramStopped, signed_logins))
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

    async fn send_step(&self, identity: Address, step: &Step, gas: Option<u64>) -> Result<Receipt> {
        let request = self.request(&step.call).with_from(identity);
        let sent = Box::pin(async {
            let limit = match gas {
                Some(gas) => self.node.with_margin(gas).await?,
                None => self.node.gas_limit(&request).await?,
            };
            self.node.send_with_gas(request, limit).await
        });
        self.explained(selector(&step.call), sent.await).await
    }
}

fn without_repeats(signers: &[Address]) -> Vec<Address> {
    let mut seen = HashSet::new();
    signers.iter().copied().filter(|&signer| seen.insert(signer)).collect()
}
