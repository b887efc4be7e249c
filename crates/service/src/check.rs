//! The check that a service makes. It asks the registry only for `authorizationExpiry`.

use alloy_primitives::{Address, B256, U256};
use stylus_sdk::prelude::*;

use crate::{
    error::{
        Error, MalformedSignature, PermissionNotGranted, RegistryUnavailable, SessionKeyExpired,
        ZeroWallet,
    },
    interface::Registry,
    signatures,
};

impl Registry {
    /// Returns who signed `digest`, if that is the wallet or a key for which `permission` is valid.
    ///
    /// A key signs by secp256k1 or by P-256, and a wallet by secp256k1 or by ERC-1271.
    ///
    /// It does not stop replays: the digest must name the wallet and be good only once.
    ///
    /// # Errors
    ///
    /// For every other signature, and whenever the registry is needed and does not answer.
    pub fn require_signer(
        &self,
        vm: &impl Host,
        wallet: Address,
        permission: B256,
        digest: B256,
        signature: &[u8],
    ) -> Result<Address, Error> {
        if wallet.is_zero() {
            return Err(ZeroWallet.into());
        }
        let recovered = signatures::recover(vm, digest, signature);
        // Before the registry is asked, so that a wallet can act while the program is stopped.
        if recovered == Some(wallet) || signatures::is_accepted_by(vm, wallet, digest, signature) {
            return Ok(wallet);
        }
        // After the wallet's own forms, because a P-256 key is never a wallet.
        let key = recovered.or_else(|| signatures::recover_p256(vm, digest, signature));
        // A wallet can log in address 0, so that must never pass for a key.
        let key = key.filter(|key| !key.is_zero()).ok_or(MalformedSignature)?;
        self.require_key(vm, wallet, key, permission)?;
        Ok(key)
    }

    /// Whether `signer`, such as the caller, is the wallet or a key for which `permission` is
    /// valid. False if either is address 0.
    ///
    /// # Errors
    ///
    /// [`Error::RegistryUnavailable`] when the registry is needed and does not answer.
    pub fn may_act(
        &self,
        vm: &impl Host,
        wallet: Address,
        signer: Address,
        permission: B256,
    ) -> Result<bool, Error> {
        if wallet.is_zero() || signer.is_zero() {
            return Ok(false);
        }
        if signer == wallet {
            return Ok(true);
        }
        match self.require_key(vm, wallet, signer, permission) {
            Err(error @ Error::RegistryUnavailable(_)) => Err(error),
            verdict => Ok(verdict.is_ok()),
        }
    }

    fn require_key(
        &self,
        vm: &impl Host,
        wallet: Address,
        key: Address,
        permission: B256,
    ) -> Result<(), Error> {
        let expiry = self
            .authorization_expiry(vm, Call::new(), wallet, key, permission)
            .map_err(|_| RegistryUnavailable { registry: self.address })?;
        if expiry.is_zero() {
            return Err(PermissionNotGranted { wallet, key, permission }.into());
        }
        if expiry < U256::from(vm.block_timestamp()) {
            return Err(SessionKeyExpired { wallet, key, permission, expiry }.into());
        }
        Ok(())
    }
}
