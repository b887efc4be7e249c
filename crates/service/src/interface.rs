//! The registry's functions. A test holds this list to abi/ISessionKeyRegistry.json.

#![allow(missing_docs, reason = "abi/ISessionKeyRegistry.sol documents each function")]
#![allow(clippy::too_many_arguments, reason = "they are the registry's")]

use alloc::vec;

stylus_sdk::prelude::sol_interface! {
    /// The registry at an address, which may be that of its front.
    ///
    /// In the parameters, `identity` and `user` are the wallet, and `signer` is the key.
    #[derive(Clone, Copy, Debug, PartialEq, Eq)]
    interface Registry {
        function authorizationExpiries(address identity, address signer, bytes32[] permissions) external view returns (uint256[]);
        function authorizationExpiry(address user, address signer, bytes32 permission) external view returns (uint256);
        function authorizations(address identity, address signer) external view returns ((address, address, bytes32[], uint256));
        function cancelSignedLogins() external;
        function eip712Domain() external view returns (bytes1, string, string, uint256, address, bytes32, uint256[]);
        function grantsOf(address identity, address signer) external view returns (bytes32[], uint256[]);
        function isAuthorized(address identity, address signer, bytes32 permission) external view returns (bool);
        function login(address signer, uint256 expiry, bytes32[] permissions, string origin) external;
        function loginAndFund(address signer, uint256 expiry, bytes32[] permissions, string origin) external payable;
        function loginWithSignature(address identity, address signer, uint256 expiry, bytes32[] permissions, string origin, uint256 deadline, bytes signature) external;
        function nonces(address identity, address signer) external view returns (uint256, uint256);
        function renounce(address identity, string origin) external;
        function requireAuthorized(address identity, address signer, bytes32 permission) external view;
        function revoke(address signer, bytes32[] permissions, string origin) external;
        function revokeKey(address signer, string origin) external;
        function revokeKeyWithSignature(address identity, address signer, string origin, uint256 deadline, bytes signature) external;
        function revokeKeys(address[] signers, string origin) external;
        function sessionKeysOf(address identity, uint256 cursor, uint256 limit) external view returns (address[], uint256);
    }
}
