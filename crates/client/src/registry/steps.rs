//! Cuts a list of keys into transactions that are full and still fit.

use alloy::{
    network::{Network, TransactionBuilder},
    primitives::Address,
    providers::Provider,
};

use super::{HeldKey, Page, Registry, SignedLogins};
use crate::{
    Call, Error, ErrorClass, Result,
    rpc::{Classify, MAX_TRANSACTION_GAS},
};

/// A Nitro node takes 85,000 bytes or more. The rest is for the signature, and a Safe's wrapping.
const MAX_CALL_BYTES: usize = 80_000;
/// For the first guess. A key's real cost depends on its history, so only an estimate can tell.
const GAS_PER_KEY: u64 = 13_500;
const GAS_PER_PERMISSION: u64 = 5_800;

/// One transaction of a revocation.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Step {
    /// What the wallet sends.
    pub call: Call,
    /// The keys that it revokes; none when it cancels signed logins.
    pub signers: Vec<Address>,
}

pub(super) struct Steps<'a, P, N> {
    registry: &'a Registry<P, N>,
    identity: Address,
    origin: &'a str,
    now: u64,
    left: Vec<HeldKey>,
    pub(super) is_stopped: bool,
    pub(super) signed_logins: SignedLogins,
    /// Whether the cancellation is still to come.
    cancels: bool,
    /// The most keys whose addresses fit in a transaction.
    most_keys: usize,
    /// What the last transaction was guessed to take, which corrects the guess for the next.
    last_guess: Option<u64>,
}

impl<'a, P: Provider<N>, N: Network> Steps<'a, P, N> {
    pub(super) fn new(
        registry: &'a Registry<P, N>,
        identity: Address,
        page: Page,
        origin: &'a str,
        is_stopped: bool,
        signed_logins: SignedLogins,
    ) -> Self {
        Self {
            registry,
            identity,
            origin,
            now: page.now,
            left: page.keys,
            is_stopped,
            signed_logins,
            cancels: signed_logins == SignedLogins::Cancelled,
            most_keys: (MAX_CALL_BYTES.saturating_sub(origin.len()) / 32).max(1),
            last_guess: None,
        }
    }

    /// Goes on with those of these keys that hold something.
    pub(super) fn start_over(&mut self, page: Page) {
        (self.now, self.left, self.last_guess) = (page.now, page.keys, None);
        self.left.retain(|key| !key.grants.is_empty());
    }

    /// Takes a step as done, and gives the number of keys left.
    pub(super) fn advance(&mut self, step: &Step) -> usize {
        match step.signers.len() {
            0 => self.cancels = false,
            count => {
                self.last_guess = Some(self.guess(count));
                self.left.drain(..count);
            }
        }
        self.left.len()
    }

    /// Gives a step's error back, unless other steps would get around it.
    pub(super) fn adapt(&mut self, step: &Step, error: Error) -> Result<()> {
        match (&error, step.signers.len()) {
            (Error::InactiveBehindFront { .. }, 0) => {
                (self.cancels, self.signed_logins) = (false, SignedLogins::ProgramStopped);
            }
            (Error::InactiveBehindFront { .. }, _) if !self.is_stopped => self.is_stopped = true,
            (_, count @ 2..) if error.class() == ErrorClass::TooLarge => self.most_keys = count / 2,
            _ => return Err(error),
        }
        Ok(())
    }

    /// Drops the step's keys that are live now. True if there were any.
    pub(super) async fn spare_live(&mut self, step: &Step) -> Result<bool> {
        let Page { now, mut keys } = self.registry.named_keys(self.identity, &step.signers).await?;
        keys.retain(|key| key.is_live(now));
        self.left.retain(|key| keys.iter().all(|live| live.signer != key.signer));
        Ok(!keys.is_empty())
    }

    /// The next step, with its estimate if one was made. Live keys are the danger now and signed
    /// logins the next one, so expired keys go last, or where there is room.
    pub(super) async fn next(&self) -> Result<Option<(Step, Option<u64>)>> {
        let calls = self.registry.calls();
        if self.cancels && !self.left.first().is_some_and(|key| key.is_live(self.now)) {
            let step = Step { call: calls.cancel_signed_logins(), signers: Vec::new() };
            return Ok(Some((step, None)));
        }
        let Some(key) = self.left.first() else { return Ok(None) };
        if !self.is_stopped {
            return self.fill().await.map(Some);
        }
        // A front has only `revoke`, which must be told the permissions.
        let held: Vec<_> = key.grants.iter().map(|grant| grant.permission).collect();
        let call = calls.revoke(key.signer, &held, self.origin);
        Ok(Some((Step { call, signers: vec![key.signer] }, None)))
    }

    async fn fill(&self) -> Result<(Step, Option<u64>)> {
        if self.left.len() == 1 {
            return Ok((self.step(1), None));
        }
        let node = &self.registry.node;
        let block_gas = node.latest().await?.gas_limit.min(MAX_TRANSACTION_GAS);
        let budget = block_gas.min(node.options.gas_limit.unwrap_or(u64::MAX)) / 10 * 9;
        let mut most = self.left.len().min(self.most_keys);
        let mut count = self.count_within(self.last_guess.unwrap_or(budget)).min(most);
        let mut best = None;
        loop {
            let step = self.step(count);
            let request = self.registry.request(&step.call).with_from(self.identity);
            let gas = match node.estimate(&request).await {
                Err(error) if !error.is_from_node() && error.class() != ErrorClass::TooLarge => {
                    return Err(error.into());
                }
                gas => gas.ok(),
            };
            // The count at which the estimate would be just under the budget.
            let aim = gas.map_or(count / 2, |gas| {
                self.count_within(self.guess(count) * (budget / 50 * 49) / gas.max(1))
            });
            // An estimate includes the gas for the parent chain, to which the cap does not apply.
            let fits = match gas {
                Some(gas) if node.options.gas_limit.is_some() => gas <= budget,
                Some(gas) => node.executes_within(&request, gas, budget).await?,
                None => false,
            };
            if fits {
                if aim.min(most) <= count + count / 20 {
                    return Ok((step, gas));
                }
                (best, count) = (Some((step, gas)), aim.min(most));
            } else if let Some(best) = best {
                return Ok(best);
            } else if count > 1 {
                most = count - 1;
                count = aim.clamp(1, most);
            } else {
                // Sending names the cause. Without any estimate, as for a sender that this node
                // won't simulate, the guess has to do; halved, since it is not checked.
                let guessed = self.count_within(budget / 2).min(self.most_keys);
                return Ok((if gas.is_some() { step } else { self.step(guessed) }, None));
            }
        }
    }

    fn step(&self, count: usize) -> Step {
        let signers: Vec<Address> = self.left[..count].iter().map(|key| key.signer).collect();
        Step { call: self.registry.calls().revoke_keys(&signers, self.origin), signers }
    }

    fn guess(&self, count: usize) -> u64 {
        self.left[..count].iter().map(guess).sum()
    }

    /// How many of the next keys are guessed to take at most so much gas; at least one.
    fn count_within(&self, gas: u64) -> usize {
        let mut total = 0;
        let within = self.left.iter().take_while(|key| {
            total += guess(key);
            total <= gas
        });
        within.count().max(1)
    }
}

fn guess(key: &HeldKey) -> u64 {
    GAS_PER_KEY + GAS_PER_PERMISSION * key.grants.len() as u64
}
