//! A nonce and a signature, before anything is sent, so that the hash is known whatever follows.
//!
//! alloy's default provider counts nonces itself and never counts back. Its owner may send other
//! transactions with it, so each nonce is drawn from it once; but the node's count decides.

use std::{collections::HashMap, time::Duration};

use alloy::{
    consensus::{Transaction as _, TxEnvelope},
    eips::{BlockId, Decodable2718, Encodable2718},
    network::{Network, TransactionBuilder},
    primitives::{Address, B256, Bytes, bytes, keccak256},
    providers::{Provider, SendableTxErr},
    transports::RpcError,
};

use crate::{
    Classify, Error, ErrorClass, Node, Result,
    deadline::{Backoff, SETTLING},
};

/// How long a transaction that the provider's owner is sending takes to show in the node's count.
const IN_FLIGHT: Duration = Duration::from_secs(1);

/// What is known of one sender's nonces.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Account {
    /// The provider's last nonce.
    drawn: Option<u64>,
    /// That of the last transaction that was sent and not refused.
    pub(super) sent: Option<u64>,
}

/// A transaction whose sender and nonce are settled. Sending it again can't do anything twice.
#[derive(Clone, Debug)]
pub(super) struct Transaction {
    pub(super) sender: Address,
    pub(super) nonce: u64,
    /// The bytes and their hash; `None` when the node holds the key and signs as it sends.
    pub(super) signed: Option<(Bytes, B256)>,
}

impl Transaction {
    pub(super) fn hash(&self) -> Option<B256> {
        self.signed.as_ref().map(|(_, hash)| *hash)
    }
}

impl<P: Provider<N>, N: Network> Node<P, N> {
    /// Signs with the sender's next nonce, which is at least `lowest`. A transaction that
    /// `will_be_refused` takes none from the provider.
    pub(super) async fn sign_next(
        &self,
        request: &N::TransactionRequest,
        lowest: u64,
        will_be_refused: bool,
        accounts: &mut HashMap<Address, Account>,
    ) -> Result<Transaction> {
        let mut drawn = None;
        let sender = match request.from() {
            Some(sender) => sender,
            None => {
                drawn = self.sign_with_retry(request).await?;
                match &drawn {
                    Some(signed) => signed.sender,
                    None => self.node_account().await?,
                }
            }
        };
        if let Some(nonce) = request.nonce() {
            return self.sign_as(request, sender, nonce).await;
        }
        let account = accounts.entry(sender).or_default();
        let past_sent = account.sent.take().map_or(0, |nonce| nonce + 1);
        let nonce = self.next_nonce(sender, past_sent, SETTLING).await?.max(lowest);
        if drawn.is_none() && account.drawn < Some(nonce) && !will_be_refused {
            account.drawn = Some(nonce);
            drawn = match self.sign(request).await {
                Ok(None) => return Ok(Transaction { sender, nonce, signed: None }),
                Err(error) if error.is_transient() => None,
                signed => signed?,
            };
        }
        if let Some(signed) = drawn {
            account.drawn = Some(signed.nonce);
            if signed.nonce == nonce {
                return Ok(signed);
            }
            // The provider is ahead: the node lags, or a refused transaction has left a gap.
            if signed.nonce > nonce
                && self.next_nonce(sender, signed.nonce, IN_FLIGHT).await? == signed.nonce
            {
                return Ok(signed);
            }
        }
        self.sign_as(request, sender, nonce).await
    }

    /// Who would send a request; `None` when only signing it can tell.
    pub async fn sender_of(&self, request: &N::TransactionRequest) -> Result<Option<Address>> {
        let known = self.memory.default_sender.get().copied();
        if let Some(sender) = request.from().or(self.options.sender).or(known) {
            return Ok(Some(sender));
        }
        // A generic provider shows its wallet only to the node. CALLER, MSTORE at 0, RETURN 12 to 32.
        let code =
            N::TransactionRequest::default().with_deploy_code(bytes!("0x336000526014600cf3"));
        let sender = match self.ask(|| self.provider.call(code.clone())).await {
            Ok(answer) => Address::try_from(&answer[..]).ok().filter(|sender| !sender.is_zero()),
            Err(error) if error.is_transient() => return Err(error),
            Err(_) => None,
        };
        Ok(sender.map(|sender| *self.memory.default_sender.get_or_init(|| sender)))
    }

    /// The node's next nonce, after waiting a little for it to be the expected one.
    async fn next_nonce(&self, sender: Address, expected: u64, limit: Duration) -> Result<u64> {
        let mut backoff = Backoff::new(limit);
        loop {
            let nonce = self.transaction_count(sender, BlockId::pending()).await?;
            if nonce >= expected || !backoff.pause().await {
                return Ok(nonce);
            }
        }
    }

    async fn node_account(&self) -> Result<Address> {
        let accounts = self.ask(|| self.provider.get_accounts()).await;
        match accounts {
            Err(error) if error.is_transient() => Err(error),
            _ => accounts.unwrap_or_default().first().copied().ok_or(Error::NoWallet),
        }
    }

    async fn sign_as(
        &self,
        request: &N::TransactionRequest,
        sender: Address,
        nonce: u64,
    ) -> Result<Transaction> {
        let signed =
            self.sign_with_retry(&request.clone().with_from(sender).with_nonce(nonce)).await;
        Ok(signed?.unwrap_or(Transaction { sender, nonce, signed: None }))
    }

    async fn sign_with_retry(
        &self,
        request: &N::TransactionRequest,
    ) -> Result<Option<Transaction>> {
        self.retry(|| self.sign(request)).await
    }

    /// `None` when the provider signs only as it sends. A person may have to agree, so only
    /// the deadline of the whole write holds.
    async fn sign(&self, request: &N::TransactionRequest) -> Result<Option<Transaction>> {
        let signing = self.provider.sign_transaction(request.clone());
        let raw = match self.wait_for(Duration::MAX, signing).await? {
            Ok(raw) => raw,
            // A provider with a wallet has no other way to hand over what it has signed.
            Err(RpcError::LocalUsageError(error)) => {
                match error.downcast::<SendableTxErr<N::TxEnvelope>>() {
                    Ok(signed) => signed.into_inner().encoded_2718().into(),
                    Err(error) => return Err(self.error(RpcError::LocalUsageError(error))),
                }
            }
            Err(error) => {
                let error = self.error(error);
                return match error.class() {
                    ErrorClass::UserRejected | ErrorClass::Transient => Err(error),
                    _ => Ok(None),
                };
            }
        };
        Ok(decode(raw))
    }
}

fn decode(raw: Bytes) -> Option<Transaction> {
    let envelope = TxEnvelope::decode_2718(&mut &raw[..]).ok()?;
    let sender = envelope.signature().recover_address_from_prehash(&envelope.signature_hash());
    let hash = keccak256(&raw);
    Some(Transaction { sender: sender.ok()?, nonce: envelope.nonce(), signed: Some((raw, hash)) })
}
