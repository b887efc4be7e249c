//! The contract's transactions.

use alloy::{
    network::{Network, TransactionBuilder},
    primitives::{Address, U256},
    providers::Provider,
};

use super::{
    Keys, Registry,
    effect::{Effect, Kind},
    leftovers::Held,
};
use crate::{Call, Calls, Cost, Error, Expiry, Permission, Receipt, Result, rpc::within};

impl<P: Provider<N>, N: Network> Registry<P, N> {
    /// Lets a key use these permissions for the sender until `expiry`. Its others stay as they are.
    ///
    /// # Errors
    /// [`Error::LoginExpired`], before anything is paid, when the expiry has passed.
    pub async fn login(
        &self,
        signer: Address,
        expiry: Expiry,
        permissions: &[Permission],
        origin: &str,
    ) -> Result<Receipt> {
        self.send(&self.calls().login(signer, expiry, permissions, origin)).await
    }

    /// [`login`](Self::login), and sends the key `value` wei.
    pub async fn login_and_fund(
        &self,
        signer: Address,
        expiry: Expiry,
        permissions: &[Permission],
        origin: &str,
        value: U256,
    ) -> Result<Receipt> {
        self.send(&self.calls().login_and_fund(signer, expiry, permissions, origin, value)).await
    }

    /// Takes these permissions from one of the sender's keys.
    pub async fn revoke(
        &self,
        signer: Address,
        permissions: &[Permission],
        origin: &str,
    ) -> Result<Receipt> {
        self.send(&self.calls().revoke(signer, permissions, origin)).await
    }

    /// Takes everything from one of the sender's keys.
    pub async fn revoke_key(&self, signer: Address, origin: &str) -> Result<Receipt> {
        self.revoke_whole(&self.calls().revoke_key(signer, origin), &[signer], origin).await
    }

    /// Takes everything from several of the sender's keys, in one transaction.
    ///
    /// Through a front whose program is stopped each key takes a transaction. The receipt is then
    /// that of the last, with the events of all.
    pub async fn revoke_keys(&self, signers: &[Address], origin: &str) -> Result<Receipt> {
        self.revoke_whole(&self.calls().revoke_keys(signers, origin), signers, origin).await
    }

    /// The sender, a key, gives up all that it holds from a wallet.
    pub async fn renounce(&self, identity: Address, origin: &str) -> Result<Receipt> {
        self.send(&self.calls().renounce(identity, origin)).await
    }

    /// Voids every login that the sender has signed and nobody has sent, whatever its key.
    ///
    /// # Errors
    /// [`Error::MissingFunction`] on the first release. While the program is stopped,
    /// [`Error::InactiveBehindFront`] through a front from before 0.2.0.
    pub async fn cancel_signed_logins(&self) -> Result<Receipt> {
        self.send(&self.calls().cancel_signed_logins()).await
    }

    /// Encodes this registry's transactions without sending them.
    pub fn calls(&self) -> Calls {
        Calls::new(self.address)
    }

    /// Sends one of this registry's [`calls`](Self::calls). It succeeds only when the registry's log
    /// shows the call, and for a revocation only when the registry's state does too.
    ///
    /// Where a whole key's revocation leaves a [known permission](Self::with_known_permissions),
    /// another transaction revokes that. The receipt is then that of the last, with all the events.
    ///
    /// # Errors
    /// [`Error::NoEffect`], [`Error::StillAuthorized`] and [`Error::Unverified`] come after mining.
    pub async fn send(&self, call: &Call) -> Result<Receipt> {
        let sent = within(self.node.write_timeout(), async {
            self.vet(call).await?;
            self.transact(call, None, None).await
        });
        let (mut receipt, sender) = sent.await?;
        let Some(Effect { identity, kind }) = self.effect(call, sender) else { return Ok(receipt) };
        match kind {
            Kind::Update { signer, expiry: Expiry::NONE, permissions } => {
                let named = Held::from([(signer, permissions.into_iter().collect())]);
                self.require_cleared(identity, &named, &receipt).await?;
            }
            Kind::RevokeKeys { signers, origin } => {
                let named = self.nameable(identity, &signers, false).await;
                if identity != sender {
                    return self
                        .require_cleared(identity, &named, &receipt)
                        .await
                        .map(|()| receipt);
                }
                for key in self.held_after(identity, &named, &receipt).await? {
                    receipt =
                        receipt.followed_by(self.revoke_by_name(identity, key, &origin).await?);
                }
            }
            _ => {}
        }
        Ok(receipt)
    }

    /// What [`send`](Self::send) would cost, or the error that it would give. The sender needs
    /// neither its private key nor ether for this.
    pub async fn cost(&self, call: &Call) -> Result<Cost> {
        self.bounded(async {
            self.vet(call).await?;
            self.explained(selector(call), self.node.cost(&self.request(call)).await).await
        })
        .await
    }

    /// Refuses what the chain would take and the sender would pay for in vain.
    async fn vet(&self, call: &Call) -> Result<()> {
        // At a wrong address the transaction could succeed, do nothing and keep the ether.
        self.probe().await?;
        match self.effect(call, Address::ZERO).map(|effect| effect.kind) {
            Some(Kind::Update { expiry, .. })
                if ![Expiry::NONE, Expiry::NEVER].contains(&expiry)
                    && !expiry.is_valid_at(self.likely_now().await?) =>
            {
                Err(Error::LoginExpired { expiry })
            }
            Some(Kind::CancelSignedLogins) => self.require_cancellation().await,
            _ => Ok(()),
        }
    }

    /// One transaction, judged by the registry's log. Gives its receipt and who made the call.
    pub(super) async fn transact(
        &self,
        call: &Call,
        sender: Option<Address>,
        estimate: Option<u64>,
    ) -> Result<(Receipt, Address)> {
        let mut request = self.request(call);
        if let Some(sender) = sender {
            request.set_from(sender);
        }
        let query = |sender| Some(self.effect(call, sender)?.query(self.address));
        let sent = within(self.node.write_timeout(), async {
            let limit = match estimate {
                Some(gas) => self.node.with_margin(gas).await?,
                None => self.node.gas_limit(&request).await?,
            };
            self.node.send_expecting(request, limit, &query).await
        });
        let mined = self.explained(selector(call), sent.await).await?;
        let (sender, receipt) = (mined.sender, Receipt::of_registry(call.to, mined));
        match self.effect(call, sender).is_none_or(|effect| effect.is_in(&receipt)) {
            true => Ok((receipt, sender)),
            false => Err(Error::NoEffect { hash: receipt.hash }),
        }
    }

    fn effect(&self, call: &Call, sender: Address) -> Option<Effect> {
        Effect::of(call, sender).filter(|_| call.to == self.address)
    }

    pub(super) fn request(&self, call: &Call) -> N::TransactionRequest {
        let request = N::TransactionRequest::default().with_to(call.to).with_value(call.value);
        request.with_input(call.data.clone())
    }

    async fn revoke_whole(
        &self,
        call: &Call,
        signers: &[Address],
        origin: &str,
    ) -> Result<Receipt> {
        let stop = match self.send(call).await {
            Err(stop @ Error::InactiveBehindFront { .. }) => stop,
            outcome => return outcome,
        };
        let Some(identity) = self.node.sender_of(&self.request(call)).await? else {
            return Err(stop);
        };
        let keys = Keys::These(signers.to_vec());
        let receipts = self.revoke_many(identity, &keys, origin, |_, _| ()).await?.receipts;
        receipts.into_iter().reduce(Receipt::followed_by).ok_or(stop)
    }
}

fn selector(call: &Call) -> [u8; 4] {
    call.data.first_chunk().copied().unwrap_or_default()
}
