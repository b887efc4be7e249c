//! Why a signer is refused. All but the last error are also those of the Solidity library.

use alloy_sol_types::sol;
use stylus_sdk::prelude::*;

sol! {
    #![sol(all_derives)]

    /// The wallet is address 0, as it is in a record that was never written.
    error ZeroWallet();
    /// The signature recovers to no key, and the wallet does not accept it by ERC-1271.
    error MalformedSignature();
    /// The wallet never granted the permission to this key, or has revoked it.
    #[allow(missing_docs)]
    error PermissionNotGranted(address wallet, address key, bytes32 permission);
    /// The key held the permission until `expiry`, which has passed.
    #[allow(missing_docs)]
    error SessionKeyExpired(address wallet, address key, bytes32 permission, uint256 expiry);
    /// The registry failed or gave no expiry: its program is stopped, or the address is wrong.
    #[allow(missing_docs)]
    error RegistryUnavailable(address registry);
}

/// A refusal. A public method may return it, or turn it into revert data with `?`.
#[derive(Clone, Debug, PartialEq, Eq, SolidityError)]
#[allow(missing_docs, reason = "each is documented at its type")]
pub enum Error {
    ZeroWallet(ZeroWallet),
    MalformedSignature(MalformedSignature),
    PermissionNotGranted(PermissionNotGranted),
    SessionKeyExpired(SessionKeyExpired),
    RegistryUnavailable(RegistryUnavailable),
}
