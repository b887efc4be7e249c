//! The registry's transactions as plain data, for a wallet that signs elsewhere.

use alloy::{
    primitives::{Address, Bytes, U256},
    sol_types::SolCall,
};

use crate::{
    Expiry, Login, Permission, RevokeKey, Signed, abi::ISessionKeyRegistry as abi,
    permission::hashes,
};

/// A transaction before it has a sender, gas or a nonce.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Call {
    /// The registry.
    pub to: Address,
    /// The encoded function and its arguments.
    pub data: Bytes,
    /// The wei to send along.
    pub value: U256,
}

/// Encodes what the methods of the same names on [`Registry`](crate::Registry) send. It asks no
/// node, and so checks nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Calls {
    registry: Address,
}

impl Calls {
    /// For the registry at this address.
    pub fn new(registry: Address) -> Self {
        Self { registry }
    }

    /// Lets a key use these permissions until `expiry`.
    pub fn login(
        self,
        signer: Address,
        expiry: Expiry,
        permissions: &[Permission],
        origin: &str,
    ) -> Call {
        let (permissions, origin) = (hashes(permissions), origin.to_owned());
        self.encode(abi::loginCall { signer, expiry: expiry.0, permissions, origin })
    }

    /// [`login`](Self::login), and sends the key `value` wei.
    pub fn login_and_fund(
        self,
        signer: Address,
        expiry: Expiry,
        permissions: &[Permission],
        origin: &str,
        value: U256,
    ) -> Call {
        let (permissions, origin) = (hashes(permissions), origin.to_owned());
        let call = abi::loginAndFundCall { signer, expiry: expiry.0, permissions, origin };
        Call { value, ..self.encode(call) }
    }

    /// Takes these permissions from a key.
    pub fn revoke(self, signer: Address, permissions: &[Permission], origin: &str) -> Call {
        let (permissions, origin) = (hashes(permissions), origin.to_owned());
        self.encode(abi::revokeCall { signer, permissions, origin })
    }

    /// Takes everything from a key.
    pub fn revoke_key(self, signer: Address, origin: &str) -> Call {
        self.encode(abi::revokeKeyCall { signer, origin: origin.to_owned() })
    }

    /// Takes everything from several keys.
    pub fn revoke_keys(self, signers: &[Address], origin: &str) -> Call {
        self.encode(abi::revokeKeysCall { signers: signers.to_vec(), origin: origin.to_owned() })
    }

    /// The sender, a key, gives up all that it holds from a wallet.
    pub fn renounce(self, identity: Address, origin: &str) -> Call {
        self.encode(abi::renounceCall { identity, origin: origin.to_owned() })
    }

    /// Voids every login that the sender has signed and nobody has sent.
    pub fn cancel_signed_logins(self) -> Call {
        self.encode(abi::cancelSignedLoginsCall {})
    }

    /// A signed login, with its signature as it is.
    pub fn login_with_signature(self, signed: &Signed<Login>) -> Call {
        let Signed { message, signature } = signed.clone();
        let Login { identity, signer, expiry, permissions, origin, deadline, .. } = message;
        self.encode(abi::loginWithSignatureCall {
            identity,
            signer,
            expiry,
            permissions,
            origin,
            deadline,
            signature,
        })
    }

    /// A signed revocation, with its signature as it is.
    pub fn revoke_key_with_signature(self, signed: &Signed<RevokeKey>) -> Call {
        let Signed { message, signature } = signed.clone();
        let RevokeKey { identity, signer, origin, deadline, .. } = message;
        self.encode(abi::revokeKeyWithSignatureCall {
            identity,
            signer,
            origin,
            deadline,
            signature,
        })
    }

    fn encode(self, call: impl SolCall) -> Call {
        Call { to: self.registry, data: call.abi_encode().into(), value: U256::ZERO }
    }
}
