//! The contract's transactions.

use alloy::{
    network::{Network, TransactionBuilder},
    primitives::{Address, U256},
    providers::Provider,
};

use super::{Keys, Registry};
use crate::{Call, Calls, Cost, Error, Expiry, Permission, Receipt, Result};

impl<P: Provider<N>, N: Network> Registry<P, N> {
    /// Lets a key use these permissions for the sender until `expiry`. Its others stay as they are.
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
    /// [`Error::MissingFunction`] on the first release.
    pub async fn cancel_signed_logins(&self) -> Result<Receipt> {
        self.send(&self.calls().cancel_signed_logins()).await
    }

    /// Encodes this registry's transactions without sending them.
    pub fn calls(&self) -> Calls {
        Calls::new(self.address)
    }

    /// Sends one of this registry's [`calls`](Self::calls).
    pub async fn send(&self, call: &Call) -> Result<Receipt> {
        // At a wrong address the transaction could succeed, do nothing and keep the ether.
        self.probe().await?;
        // Boxed, or every caller's future would be as large as this one.
        self.explained(selector(call), Box::pin(self.node.send(self.request(call))).await).await
    }

    /// What [`send`](Self::send) would cost, or the error that it would give. The sender needs
    /// neither its private key nor ether for this.
    pub async fn cost(&self, call: &Call) -> Result<Cost> {
        self.probe().await?;
        self.explained(selector(call), self.node.cost(&self.request(call)).await).await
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
        let events = receipts.iter().flat_map(|receipt| receipt.events.clone()).collect();
        Ok(Receipt { events, ..receipts.into_iter().next_back().ok_or(stop)? })
    }
}

pub(super) fn selector(call: &Call) -> [u8; 4] {
    call.data.first_chunk().copied().unwrap_or_default()
}
