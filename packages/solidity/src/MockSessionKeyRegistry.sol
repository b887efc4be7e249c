// SPDX-License-Identifier: Apache-2.0 OR MIT
pragma solidity ^0.8.20;

import {ISessionKeyRegistry} from "./ISessionKeyRegistry.sol";
import {MockIndex} from "./mock/MockIndex.sol";
import {MockMessages} from "./mock/MockMessages.sol";
import {Signatures} from "./Signatures.sol";

/// @title The whole registry in Solidity, for tests only
/// @notice Foundry and Hardhat can't run the Stylus program. This contract answers, logs and stores
/// as it does, so its code can be etched over a registry on a fork, where it finds the live keys.
/// `ISessionKeyRegistry` documents each function. Never deploy it for real use.
/// @dev It must have no constructor and no immutable, as etching runs neither.
contract MockSessionKeyRegistry is MockIndex {
    function authorizationExpiry(address user, address signer, bytes32 permission) external view returns (uint256) {
        return expiryOf[user][signer][permission];
    }

    function isAuthorized(address identity, address signer, bytes32 permission) external view returns (bool) {
        return isValid(expiryOf[identity][signer][permission]);
    }

    function requireAuthorized(address identity, address signer, bytes32 permission) external view {
        requireValid(expiryOf[identity][signer][permission]);
    }

    function authorizations(address identity, address signer)
        external
        view
        returns (ISessionKeyRegistry.Authorization memory)
    {
        (bytes32[] memory held, uint256[] memory expiries) = grantsOf(identity, signer);
        uint256 count = 0;
        uint256 earliest = type(uint256).max;
        for (uint256 i = 0; i < held.length; ++i) {
            if (!isValid(expiries[i])) continue;
            held[count++] = held[i];
            if (expiries[i] < earliest) earliest = expiries[i];
        }
        if (count == 0) return ISessionKeyRegistry.Authorization(address(0), address(0), new bytes32[](0), 0);
        return ISessionKeyRegistry.Authorization(identity, signer, firstOf(held, count), earliest);
    }

    function grantsOf(address identity, address signer)
        public
        view
        returns (bytes32[] memory permissions, uint256[] memory expiries)
    {
        permissions = heldBy(identity, signer);
        expiries = new uint256[](permissions.length);
        for (uint256 i = 0; i < permissions.length; ++i) {
            expiries[i] = expiryOf[identity][signer][permissions[i]];
        }
    }

    function login(address signer, uint256 expiry, bytes32[] calldata permissions, string calldata origin) external {
        grant(msg.sender, signer, expiry, permissions, origin);
    }

    function loginAndFund(
        address payable signer,
        uint256 expiry,
        bytes32[] calldata permissions,
        string calldata origin
    ) external payable {
        grant(msg.sender, signer, expiry, permissions, origin);
        // What the deprecated `transfer` does. The EVM adds the 2,300 gas itself to a call with value.
        (bool paid, bytes memory reason) = signer.call{value: msg.value, gas: msg.value == 0 ? 2300 : 0}("");
        if (paid) return;
        assembly ("memory-safe") {
            revert(add(reason, 32), mload(reason))
        }
    }

    function revokeKey(address signer, string calldata origin) external {
        revokeWholeKey(msg.sender, signer, origin);
    }

    function revokeKeys(address[] calldata signers, string calldata origin) external {
        for (uint256 i = 0; i < signers.length; ++i) {
            revokeWholeKey(msg.sender, signers[i], origin);
        }
    }

    function renounce(address identity, string calldata origin) external {
        renounceFor(identity, msg.sender, origin);
    }

    function loginWithSignature(
        address identity,
        address signer,
        uint256 expiry,
        bytes32[] calldata permissions,
        string calldata origin,
        uint256 deadline,
        bytes calldata signature
    ) external {
        acceptLogin(MockMessages.Login(identity, signer, expiry, permissions, origin, deadline), signature);
    }

    function revokeKeyWithSignature(
        address identity,
        address signer,
        string calldata origin,
        uint256 deadline,
        bytes calldata signature
    ) external {
        if (block.timestamp > deadline) revert ISessionKeyRegistry.SignatureExpired(deadline);
        (, uint256 nonce) = nonces(identity, signer);
        bytes32 digest = MockMessages.revokeKeyDigest(identity, signer, origin, nonce, deadline);
        if (Signatures.isSignedBy(identity, digest, signature)) revokeWholeKey(identity, signer, origin);
        else if (isSignedByKey(signer, digest, signature)) renounceFor(identity, signer, origin);
        else revert ISessionKeyRegistry.InvalidSignature(identity, nonce);
    }

    function nonces(address identity, address signer)
        public
        view
        returns (uint256 loginNonce, uint256 revocationNonce)
    {
        revocationNonce = recordOf[identity][signer] & REVOCATIONS_MASK;
        unchecked {
            loginNonce = (epochOf[identity] << 192) + (revocationNonce << 128) + signedLogins[identity][signer];
        }
    }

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
        )
    {
        return (0x0f, MockMessages.NAME, MockMessages.VERSION, block.chainid, address(this), 0, new uint256[](0));
    }

    /// @dev A key may also sign by P-256, and a wallet may not.
    function isSignedByKey(address key, bytes32 digest, bytes memory signature) private view returns (bool) {
        if (key == address(0)) return false;
        return Signatures.recoverP256(digest, signature) == key || Signatures.isSignedBy(key, digest, signature);
    }

    function acceptLogin(MockMessages.Login memory message, bytes memory signature) private {
        if (block.timestamp > message.deadline) revert ISessionKeyRegistry.SignatureExpired(message.deadline);
        (uint256 nonce,) = nonces(message.identity, message.signer);
        if (!Signatures.isSignedBy(message.identity, MockMessages.loginDigest(message, nonce), signature)) {
            revert ISessionKeyRegistry.InvalidSignature(message.identity, nonce);
        }
        // Expiry 0 is a revocation, which moves the login nonce by itself.
        if (message.expiry != 0) ++signedLogins[message.identity][message.signer];
        grant(message.identity, message.signer, message.expiry, message.permissions, message.origin);
    }

    function grant(address identity, address signer, uint256 expiry, bytes32[] memory permissions, string memory origin)
        private
    {
        if (expiry == 0) return revokePermissions(identity, signer, permissions, origin);
        addToIndex(identity, signer, permissions);
        for (uint256 i = 0; i < permissions.length; ++i) {
            expiryOf[identity][signer][permissions[i]] = expiry;
        }
        logUpdate(identity, signer, expiry, permissions, origin);
    }

    function revokeWholeKey(address identity, address signer, string memory origin) private {
        bytes32[] memory held = heldBy(identity, signer);
        storeRevocation(identity, signer, held);
        if (held.length > 0) logUpdate(identity, signer, 0, held, origin);
        emit AuthorizationsRevoked(identity, signer);
    }

    function renounceFor(address identity, address signer, string memory origin) private {
        if (heldBy(identity, signer).length == 0) revert ISessionKeyRegistry.NothingToRenounce(identity, signer);
        revokeWholeKey(identity, signer, origin);
    }
}
