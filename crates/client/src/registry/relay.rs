//! Sending what someone else has signed.

use alloy::{
    network::Network,
    primitives::{Address, Bytes, U256},
    providers::Provider,
    sol_types::SolStruct,
};

use super::Registry;
use crate::{
    Call, Error, Expiry, Login, Nonces, Receipt, Result, RevokeKey, Signed, domain, signature,
};

impl<P: Provider<N>, N: Network> Registry<P, N> {
    /// Sends a login that its wallet signed, after [`prepare_login`](Self::prepare_login).
    pub async fn login_with_signature(&self, signed: &Signed<Login>) -> Result<Receipt> {
        let sent = self.send(&self.prepare_login(signed).await?).await;
        sent.map_err(|error| blame_nonce(error, signed.message.nonce))
    }

    /// Sends a revocation that the wallet or the key signed, after
    /// [`prepare_revocation`](Self::prepare_revocation).
    pub async fn revoke_key_with_signature(&self, signed: &Signed<RevokeKey>) -> Result<Receipt> {
        let sent = self.send(&self.prepare_revocation(signed).await?).await;
        sent.map_err(|error| blame_nonce(error, signed.message.nonce))
    }

    /// The call that sends a signed login, with the signature in the contract's form.
    ///
    /// # Errors
    /// [`Error::SignatureExpired`], [`Error::LoginExpired`], [`Error::WrongNonce`] and
    /// [`Error::WalletNotDeployed`]. [`cost`](Self::cost) finds whatever else the contract refuses.
    pub async fn prepare_login(&self, signed: &Signed<Login>) -> Result<Call> {
        self.bounded(async {
            let Login { identity, signer, expiry, nonce, deadline, .. } = signed.message;
            let expected = self.nonces_for("loginWithSignature", identity, signer).await?.login;
            let (now, expiry) = (self.likely_now().await?, Expiry(expiry));
            require_current(deadline, now, nonce, expected)?;
            // With expiry 0 it is a revocation.
            if expiry != Expiry::NONE && !expiry.is_valid_at(now) {
                return Err(Error::LoginExpired { expiry });
            }
            let signature = self.acceptable(signed, &[identity]).await?;
            Ok(self.calls().login_with_signature(&Signed { signature, ..signed.clone() }))
        })
        .await
    }

    /// As [`prepare_login`](Self::prepare_login), for a revocation.
    pub async fn prepare_revocation(&self, signed: &Signed<RevokeKey>) -> Result<Call> {
        self.bounded(async {
            let RevokeKey { identity, signer, nonce, deadline, .. } = signed.message;
            let nonces = self.nonces_for("revokeKeyWithSignature", identity, signer).await?;
            require_current(deadline, self.likely_now().await?, nonce, nonces.revocation)?;
            let signature = self.acceptable(signed, &[identity, signer]).await?;
            Ok(self.calls().revoke_key_with_signature(&Signed { signature, ..signed.clone() }))
        })
        .await
    }

    async fn nonces_for(
        &self,
        function: &'static str,
        identity: Address,
        signer: Address,
    ) -> Result<Nonces> {
        self.nonces(identity, signer).await.map_err(|error| error.of_function(function))
    }

    /// The signature of one of `signers`, the first being the wallet, as the contract takes it.
    async fn acceptable(
        &self,
        signed: &Signed<impl SolStruct>,
        signers: &[Address],
    ) -> Result<Bytes> {
        let digest =
            signed.message.eip712_signing_hash(&domain(self.chain_id().await?, self.address));
        let inner = signature::unwrapped(&signed.signature);
        let bare = inner.as_ref().unwrap_or(&signed.signature);
        if let Some(canonical) = signature::canonical(bare, digest, signers) {
            return Ok(canonical);
        }
        let Some(inner) = inner else { return Ok(signed.signature.clone()) };
        for &signer in signers {
            if !self.code_at(signer).await?.is_empty() {
                return Ok(inner);
            }
        }
        Err(Error::WalletNotDeployed { wallet: signers[0] })
    }
}

fn require_current(deadline: U256, now: u64, signed: U256, expected: U256) -> Result<()> {
    if deadline < U256::from(now) {
        return Err(Error::SignatureExpired { deadline: Expiry(deadline) });
    }
    if signed != expected {
        return Err(Error::WrongNonce { signed, expected });
    }
    Ok(())
}

/// The contract can't tell an old signature from a wrong one, but the message's nonce can.
fn blame_nonce(error: Error, signed: U256) -> Error {
    match error {
        Error::InvalidSignature { nonce, .. } if nonce != signed => {
            Error::WrongNonce { signed, expected: nonce }
        }
        other => other,
    }
}
