//! The check that a service off the chain makes before it honours a signature.

mod error;
mod gather;
mod query;

use std::sync::Arc;

use alloy::{
    network::{Ethereum, Network},
    primitives::{Address, B256, Bytes},
    providers::Provider,
};
pub use error::VerifyError;
use gather::Gatherer;
use query::{Finding, Question};

use crate::{Expiry, Permission, Registry, rpc::within, signature};

/// The longest signature that a [`Verifier`] takes, in bytes. One call to a node holds little more.
pub const MAX_SIGNATURE_BYTES: usize = 32 * 1024;

/// Says who signed a digest for a wallet, by the rules of Solidity's `SessionKeys.requireSigner`.
///
/// It remembers no verdict, so a check that begins after a revocation was mined is refused. Checks
/// that arrive together share their requests, also across clones, so make one for the whole server.
///
/// The node must accept an `eth_call` with no `to`, as Nitro does.
#[derive(Clone, Debug)]
pub struct Verifier<P, N = Ethereum> {
    registry: Registry<P, N>,
    questions: Arc<Gatherer<Question, Option<Finding>>>,
}

impl<P: Provider<N>, N: Network> Verifier<P, N> {
    /// Asks the node nothing yet. The registry's timeout bounds each check. To give up on one
    /// sooner, drop its future: [`within`] would also cut short the checks that share its requests.
    pub fn new(registry: Registry<P, N>) -> Self {
        Self { registry, questions: Arc::default() }
    }

    /// Returns who signed `digest`, if that is the wallet or a key for which `permission` is valid.
    /// A key signs by secp256k1 or by P-256, and a wallet by secp256k1 or by ERC-1271.
    ///
    /// It does not stop replays: the digest must name the wallet and be good only once.
    ///
    /// # Errors
    /// For every other signature, and whenever the chain is needed and gives no answer.
    pub async fn require_signer(
        &self,
        wallet: Address,
        permission: Permission,
        digest: B256,
        signature: &[u8],
    ) -> Result<Address, VerifyError> {
        if wallet.is_zero() {
            return Err(VerifyError::ZeroWallet);
        }
        if signature.len() > MAX_SIGNATURE_BYTES {
            return Err(VerifyError::SignatureTooLong { length: signature.len() });
        }
        let recovered = signature::recover(signature, digest);
        if recovered == Some(wallet) {
            return Ok(wallet);
        }
        // After that comparison, because a P-256 key is never a wallet.
        let key =
            recovered.or_else(|| signature::recover_p256(signature, digest)).unwrap_or_default();
        let signature = Bytes::copy_from_slice(signature);
        let question = Question { wallet, key, permission: permission.0, digest, signature };

        match within(self.registry.node.options.timeout, self.find(question)).await {
            Finding::WalletAccepts => Ok(wallet),
            Finding::NoKey => Err(VerifyError::MalformedSignature),
            Finding::Grant { expiry: Expiry::NONE, .. } => {
                Err(VerifyError::PermissionNotGranted { wallet, key, permission })
            }
            Finding::Grant { expiry, now } if expiry.is_valid_at(now) => Ok(key),
            Finding::Grant { expiry, .. } => {
                Err(VerifyError::SessionKeyExpired { wallet, key, permission, expiry })
            }
            Finding::Unknown(cause) => Err(VerifyError::RegistryUnavailable { cause }),
        }
    }

    /// A wallet that is slow to decide keeps only its own check waiting.
    async fn find(&self, question: Question) -> Finding {
        match self.questions.ask(&question, |all| query::find_together(&self.registry, all)).await {
            Some(finding) => finding,
            None => query::find_alone(&self.registry, &question).await,
        }
    }
}
