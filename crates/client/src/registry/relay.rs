//! Sending what someone else has signed.

use alloy::{
    network::Network,
    primitives::{Address, B256, Bytes, U256},
    providers::Provider,
    sol_types::SolStruct,
};

use super::Registry;
use crate::{
    Call, Error, Expiry, Login, Nonces, Receipt, Result, RevokeKey, Signed,
    abi::ISessionKeyRegistry::revokeKeyWithSignatureCall, domain, signature,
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
            let digest = self.digest(&signed.message).await?;
            let signature = self.acceptable(&signed.signature, digest, &[identity]).await?;
            Ok(self.calls().login_with_signature(&Signed { signature, ..signed.clone() }))
        })
        .await
    }

    /// As [`prepare_login`](Self::prepare_login), for a revocation. A key may sign its own by P-256.
    ///
    /// # Errors
    /// Also [`Error::NoP256`], when such a signature is good and the registry does not take it.
    pub async fn prepare_revocation(&self, signed: &Signed<RevokeKey>) -> Result<Call> {
        self.bounded(async {
            let RevokeKey { identity, signer, nonce, deadline, .. } = signed.message;
            let nonces = self.nonces_for("revokeKeyWithSignature", identity, signer).await?;
            require_current(deadline, self.likely_now().await?, nonce, nonces.revocation)?;
            let digest = self.digest(&signed.message).await?;
            let signature = self.acceptable(&signed.signature, digest, &[identity, signer]).await?;
            let signed = Signed { signature, ..signed.clone() };
            self.require_p256_support(&signed, digest).await?;
            Ok(self.calls().revoke_key_with_signature(&signed))
        })
        .await
    }

    /// A registry that knows no P-256 calls the signature invalid, which would name the wrong cause.
    async fn require_p256_support(&self, signed: &Signed<RevokeKey>, digest: B256) -> Result<()> {
        let Signed { message, signature } = signed.clone();
        let RevokeKey { identity, signer, origin, deadline, nonce: signed_nonce } = message;
        if signature::recover_p256(&signature, digest) != Some(signer) {
            return Ok(());
        }
        match self
            .read(revokeKeyWithSignatureCall { identity, signer, origin, deadline, signature })
            .await
        {
            Err(Error::InvalidSignature { nonce, .. }) if nonce == signed_nonce => {
                Err(Error::NoP256 { address: self.address })
            }
            // Sending reports any other failure.
            _ => Ok(()),
        }
    }

    async fn digest(&self, message: &impl SolStruct) -> Result<B256> {
        Ok(message.eip712_signing_hash(&domain(self.chain_id().await?, self.address)))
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
    async fn acceptable(&self, given: &Bytes, digest: B256, signers: &[Address]) -> Result<Bytes> {
        let inner = signature::unwrapped(given);
        let bare = inner.as_ref().unwrap_or(given);
        if let Some(canonical) = signature::canonical(bare, digest, signers) {
            return Ok(canonical);
        }
        let Some(inner) = inner else { return Ok(given.clone()) };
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
