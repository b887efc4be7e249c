// SPDX-License-Identifier: Apache-2.0 OR MIT
pragma solidity ^0.8.20;

import {ISessionKeyRegistry} from "./ISessionKeyRegistry.sol";
import {Signatures} from "./Signatures.sol";

/// @title The check that a service makes before it honours a signature
/// @notice Use it with `using SessionKeys for ISessionKeyRegistry`. It does not stop replays: the
/// digest must name the wallet and be good only once.
/// @dev It calls only `authorizationExpiry`, which the Solidity contract has too. If the registry
/// does not answer, the check reverts.
library SessionKeys {
    /// @notice The wallet is address 0, as it is in a record that was never written.
    error ZeroWallet();
    /// @notice The signature recovers to no key, and the wallet does not accept it by ERC-1271.
    error MalformedSignature();
    /// @notice The wallet never granted the permission to this key, or has revoked it.
    error PermissionNotGranted(address wallet, address key, bytes32 permission);
    /// @notice The key held the permission until `expiry`, which has passed.
    error SessionKeyExpired(address wallet, address key, bytes32 permission, uint256 expiry);

    /// @notice Reverts unless the wallet signed `digest`, or a key for which `permission` is valid.
    /// A key signs by secp256k1 or by P-256, and a wallet by secp256k1 or by ERC-1271.
    /// @return signer The wallet or the key.
    function requireSigner(
        ISessionKeyRegistry registry,
        address wallet,
        bytes32 permission,
        bytes32 digest,
        bytes memory signature
    ) internal view returns (address signer) {
        if (wallet == address(0)) revert ZeroWallet();
        signer = Signatures.recover(digest, signature);
        if (signer == wallet) return wallet;
        // Before the registry is asked, so that a wallet can act while the program is stopped.
        if (wallet.code.length > 0 && Signatures.isAcceptedBy(wallet, digest, signature)) return wallet;
        // After the wallet's own forms, because a P-256 key is never a wallet.
        if (signer == address(0)) signer = Signatures.recoverP256(digest, signature);
        // The registry lets a wallet log in address 0, which is what garbage recovers to.
        if (signer == address(0)) revert MalformedSignature();

        uint256 expiry = registry.authorizationExpiry(wallet, signer, permission);
        if (expiry == 0) revert PermissionNotGranted(wallet, signer, permission);
        if (expiry < block.timestamp) revert SessionKeyExpired(wallet, signer, permission, expiry);
    }

    /// @notice Whether `signer`, such as `msg.sender`, is the wallet or a key for which `permission`
    /// is valid. False if either is address 0.
    function mayAct(ISessionKeyRegistry registry, address wallet, address signer, bytes32 permission)
        internal
        view
        returns (bool)
    {
        if (wallet == address(0) || signer == address(0)) return false;
        if (signer == wallet) return true;
        uint256 expiry = registry.authorizationExpiry(wallet, signer, permission);
        return expiry != 0 && block.timestamp <= expiry;
    }

    /// @notice The permission to sign one type of message for `service` alone. Prefer this kind.
    function servicePermission(address service, bytes32 typeHash) internal pure returns (bytes32) {
        return keccak256(abi.encodePacked(service, typeHash));
    }

    /// @notice The permission to sign one type of message for every service that has this type,
    /// which is its EIP-712 type hash.
    function typePermission(string memory typeString) internal pure returns (bytes32) {
        return keccak256(bytes(typeString));
    }

    /// @notice The permission to call one function of `target`.
    function functionPermission(address target, bytes4 selector) internal pure returns (bytes32) {
        return keccak256(abi.encodePacked(target, selector));
    }
}
