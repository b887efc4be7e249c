// SPDX-License-Identifier: Apache-2.0 OR MIT
pragma solidity ^0.8.20;

/// @title Session-key registry
/// @notice A wallet (the identity) lets a disposable key (the signer) act for it, permission by
/// permission, until a time. A permission is any 32 bytes. A key holds a permission whose stored
/// expiry is not 0, and that permission is valid while `block.timestamp <= expiry`.
/// @dev Malformed calldata, an unknown selector and ether sent to any function but `loginAndFund`
/// revert with no data. An `origin` is any bytes, UTF-8 or not, and nobody vouches for it.
interface ISessionKeyRegistry {
    /// @notice What a key may do now.
    /// @param identity The wallet that granted the permissions.
    /// @param sessionKeyAddress The key.
    /// @param permissions The permissions that are valid now.
    /// @param expiry The earliest of their expiries.
    struct Authorization {
        address identity;
        address sessionKeyAddress;
        bytes32[] permissions;
        uint256 expiry;
    }

    /// @notice Expiries were stored. This is the deployed form: the event of the Solidity contract.
    /// @param identity The wallet whose grants changed.
    /// @param signer The key.
    /// @param expiry The stored expiry; 0 for a revocation.
    /// @param permissions The list as given, or all that a whole-key revocation cleared.
    /// @param origin The app that asked.
    event AuthorizationsUpdated(
        address indexed identity, address signer, uint256 expiry, bytes32[] permissions, string origin
    );

    /// @notice Follows every log of the deployed form, and can be filtered by key.
    /// @param identity The wallet whose grants changed.
    /// @param sessionKeyAddress The key.
    /// @param permissions The same list as in the deployed form.
    /// @param expiry The stored expiry; 0 for a revocation.
    event AuthorizationsUpdated(
        address indexed identity, address indexed sessionKeyAddress, bytes32[] permissions, uint256 expiry
    );

    /// @notice A key lost the last permission that it held, or was revoked as a whole.
    /// @param identity The wallet whose key it was.
    /// @param sessionKeyAddress The key, which now holds nothing.
    event AuthorizationsRevoked(address indexed identity, address indexed sessionKeyAddress);

    /// @notice A wallet voided all its signed logins that had not been sent.
    /// @param identity The wallet.
    event SignedLoginsCancelled(address indexed identity);

    /// @notice The login would leave the key with more permissions than a key may hold.
    /// @param count How many it would hold.
    /// @param limit How many it may hold: 1,024.
    error TooManyPermissions(uint256 count, uint256 limit);

    /// @notice A key tried to give up its permissions, but holds none from that identity.
    /// @param identity The wallet that was named.
    /// @param signer The key.
    error NothingToRenounce(address identity, address signer);

    /// @notice A signed call came after its deadline.
    /// @param deadline The last second in which it was good.
    error SignatureExpired(uint256 deadline);

    /// @notice Nobody with the right to do so signed this message with the current nonce.
    /// @param identity The wallet that was named.
    /// @param nonce The nonce that the message must carry.
    error InvalidSignature(address identity, uint256 nonce);

    /// @notice The cursor is neither 0 nor one that `sessionKeysOf` gives for this identity.
    /// @param cursor The cursor as given.
    error InvalidCursor(uint256 cursor);

    // The interface of the Solidity contract.

    /// @notice The stored expiry of one permission.
    /// @param user The identity.
    /// @param signer The key.
    /// @param permission The permission.
    /// @return The expiry in Unix seconds; 0 when never granted or revoked.
    function authorizationExpiry(address user, address signer, bytes32 permission) external view returns (uint256);

    /// @notice Stores `expiry` for each listed permission under the caller, and leaves the others alone.
    /// @dev Reverts with `TooManyPermissions`. With expiry 0 it is `revoke`.
    /// @param signer The key.
    /// @param expiry The last valid second. Any value is accepted.
    /// @param permissions The permissions. The list may be empty or repeat itself.
    /// @param origin The app that asks.
    function login(address signer, uint256 expiry, bytes32[] calldata permissions, string calldata origin) external;

    /// @notice `login`, then sends the call's value to the key.
    /// @dev The key gets 2,300 gas, also when the value is 0, and its revert data is passed up.
    /// @param signer The key.
    /// @param expiry The last valid second.
    /// @param permissions The permissions.
    /// @param origin The app that asks.
    function loginAndFund(
        address payable signer,
        uint256 expiry,
        bytes32[] calldata permissions,
        string calldata origin
    ) external payable;

    /// @notice Clears the listed permissions under the caller, and moves both of the key's nonces.
    /// @param signer The key.
    /// @param permissions The permissions, held or not.
    /// @param origin The app that asks.
    function revoke(address signer, bytes32[] calldata permissions, string calldata origin) external;

    // Checks and whole keys.

    /// @notice What a key may do now.
    /// @param identity The wallet.
    /// @param signer The key.
    /// @return The valid permissions and their earliest expiry; every field is zero when none is valid.
    function authorizations(address identity, address signer) external view returns (Authorization memory);

    /// @notice Whether one permission is valid now.
    /// @param identity The wallet.
    /// @param signer The key.
    /// @param permission The permission.
    /// @return True when it is held and has not expired.
    function isAuthorized(address identity, address signer, bytes32 permission) external view returns (bool);

    /// @notice Reverts unless one permission is valid now.
    /// @dev The reason is `Error("Permission not granted")` or `Error("Session key expired")`.
    /// @param identity The wallet.
    /// @param signer The key.
    /// @param permission The permission.
    function requireAuthorized(address identity, address signer, bytes32 permission) external view;

    /// @notice The stored expiries of several permissions.
    /// @param identity The wallet.
    /// @param signer The key.
    /// @param permissions The permissions.
    /// @return One expiry for each, in the same order.
    function authorizationExpiries(address identity, address signer, bytes32[] calldata permissions)
        external
        view
        returns (uint256[] memory);

    /// @notice Clears all that a key holds from the caller, and moves both of its nonces.
    /// @dev Reports what it cleared in both `AuthorizationsUpdated` events, if anything, and always
    /// emits `AuthorizationsRevoked`.
    /// @param signer The key.
    /// @param origin The app that asks.
    function revokeKey(address signer, string calldata origin) external;

    // Listing, batches and signed calls.

    /// @notice All that a key holds, expired or not, each permission once and in no promised order.
    /// @param identity The wallet.
    /// @param signer The key.
    /// @return permissions The permissions.
    /// @return expiries Their expiries, in the same order.
    function grantsOf(address identity, address signer)
        external
        view
        returns (bytes32[] memory permissions, uint256[] memory expiries);

    /// @notice One page of the keys that hold something, the latest to be first granted coming first.
    /// @dev Revoked keys count towards `limit`, so a page may be short or empty before the end.
    /// Reverts with `InvalidCursor`.
    /// @param identity The wallet.
    /// @param cursor 0 to start, then the last `next`. It stays good through logins and revocations.
    /// @param limit The most entries to look at.
    /// @return signers The keys.
    /// @return next The cursor of the next page; 0 at the end.
    function sessionKeysOf(address identity, uint256 cursor, uint256 limit)
        external
        view
        returns (address[] memory signers, uint256 next);

    /// @notice `revokeKey` for each listed key, in order.
    /// @param signers The keys.
    /// @param origin The app that asks.
    function revokeKeys(address[] calldata signers, string calldata origin) external;

    /// @notice The caller, a key, gives up all that it holds from an identity, as by `revokeKey`.
    /// @dev Reverts with `NothingToRenounce`.
    /// @param identity The wallet.
    /// @param origin The app that asks.
    function renounce(address identity, string calldata origin) external;

    /// @notice `login` under an identity that signed for it. Anyone may send it.
    /// @dev The EIP-712 message, with the login nonce, is `Login(address identity,address signer,uint256 expiry,bytes32[] permissions,string origin,uint256 nonce,uint256 deadline)`.
    /// Reverts with `SignatureExpired`, `InvalidSignature` or `TooManyPermissions`.
    /// @param identity The wallet.
    /// @param signer The key.
    /// @param expiry The last valid second of the permissions.
    /// @param permissions The permissions.
    /// @param origin The app that asks.
    /// @param deadline The last second in which the signature is good.
    /// @param signature 65 bytes or 64 (EIP-2098) with low s, or what the identity accepts by ERC-1271.
    function loginWithSignature(
        address identity,
        address signer,
        uint256 expiry,
        bytes32[] calldata permissions,
        string calldata origin,
        uint256 deadline,
        bytes calldata signature
    ) external;

    /// @notice `revokeKey` signed by the identity, or `renounce` signed by the key. Anyone may send it.
    /// @dev The EIP-712 message, with the revocation nonce, is `RevokeKey(address identity,address signer,string origin,uint256 nonce,uint256 deadline)`.
    /// Reverts with `SignatureExpired`, `InvalidSignature` or `NothingToRenounce`.
    /// @param identity The wallet.
    /// @param signer The key.
    /// @param origin The app that asks.
    /// @param deadline The last second in which the signature is good.
    /// @param signature As for `loginWithSignature`, from the identity or the key. A key, and never an
    /// identity, may also sign by P-256: `r, s, x, y` with low `s`, over the SHA-256 of the digest.
    /// Such a key's address is the last 20 bytes of `keccak256(x, y)`.
    function revokeKeyWithSignature(
        address identity,
        address signer,
        string calldata origin,
        uint256 deadline,
        bytes calldata signature
    ) external;

    /// @notice Voids every login that the caller has signed and nobody has sent yet, for all keys.
    /// @dev Grants and signed revocations stay. It sets the caller's epoch to
    /// `max(epoch + 1, block.timestamp)`, and emits `SignedLoginsCancelled`.
    function cancelSignedLogins() external;

    /// @notice The nonces that the next signed calls for a key must carry.
    /// @dev Read them; never count across a revocation or `cancelSignedLogins`.
    /// @param identity The wallet.
    /// @param signer The key.
    /// @return loginNonce `epoch << 192 | revocations << 128 | signed logins`. It needs all 256 bits.
    /// @return revocationNonce The number of the key's revocations.
    function nonces(address identity, address signer)
        external
        view
        returns (uint256 loginNonce, uint256 revocationNonce);

    /// @notice The EIP-712 domain of the signed calls, as ERC-5267 describes it.
    /// @return fields 0x0f: name, version, chain id and verifying contract are used.
    /// @return name `SessionKeyRegistry`.
    /// @return version `1`.
    /// @return chainId The current chain id.
    /// @return verifyingContract The registry.
    /// @return salt Unused: zero.
    /// @return extensions Unused: empty.
    function eip712Domain()
        external
        view
        returns (
            bytes1 fields,
            string memory name,
            string memory version,
            uint256 chainId,
            address verifyingContract,
            bytes32 salt,
            uint256[] memory extensions
        );
}
