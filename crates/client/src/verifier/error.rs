//! Why a signer is refused.

use std::sync::Arc;

use alloy::primitives::Address;

use super::MAX_SIGNATURE_BYTES;
use crate::{Error, Expiry, Permission};

/// A [`Verifier`](super::Verifier)'s refusal. The first four are those of the Solidity library.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message says what its fields are")]
pub enum VerifyError {
    #[error("the wallet is address 0")]
    ZeroWallet,
    #[error("the signature is no key's, and the wallet does not accept it")]
    MalformedSignature,
    /// A secp256k1 signature of another digest ends here too, as it recovers to an unrelated key.
    #[error("{wallet} never granted {permission} to the key {key}, or has revoked it")]
    PermissionNotGranted { wallet: Address, key: Address, permission: Permission },
    #[error("the key {key} held {permission} from {wallet} until {expiry}")]
    SessionKeyExpired { wallet: Address, key: Address, permission: Permission, expiry: Expiry },
    #[error("the signature has {length} bytes, and the limit is {MAX_SIGNATURE_BYTES}")]
    SignatureTooLong { length: usize },
    /// The node or the registry gave no answer. The signature may be good, so a server answers 503.
    #[error("the signer could not be checked: {cause}")]
    RegistryUnavailable { cause: Arc<Error> },
}
