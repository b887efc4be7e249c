// SPDX-License-Identifier: Apache-2.0 OR MIT
pragma solidity ^0.8.20;

/// @title Who signed a digest, by the registry's own rules
library Signatures {
    /// @dev Half the order of secp256k1. A higher `s` is the twin of another signature (EIP-2).
    uint256 private constant MAX_S = 0x7fffffffffffffffffffffffffffffff5d576e7357a4501ddfe92f46681b20a0;
    /// @dev Half the order of P-256. Its precompile accepts a higher `s` too.
    uint256 private constant MAX_P256_S = 0x7fffffff800000007fffffffffffffffde737d56d38bcf4279dce5617e3192a8;
    /// @dev The precompile of RIP-7212 and EIP-7951.
    address private constant P256_VERIFY = address(0x100);
    /// @dev The selector of ERC-1271's `isValidSignature`, which is also its yes.
    bytes4 private constant ACCEPTED = 0x1626ba7e;

    /// @notice The signer of 65 bytes, or of 64 (EIP-2098), with low `s`. Address 0 for anything else.
    function recover(bytes32 digest, bytes memory signature) internal pure returns (address) {
        if (signature.length != 64 && signature.length != 65) return address(0);
        (bytes32 r, uint256 s) = abi.decode(signature, (bytes32, uint256));
        uint8 v = signature.length == 65 ? uint8(signature[64]) : 27 + uint8(s >> 255);
        if (signature.length == 64) s &= type(uint256).max >> 1;
        return s > MAX_S ? address(0) : ecrecover(digest, v, r, bytes32(s));
    }

    /// @notice The address of the P-256 key that made the 128 bytes `r ‖ s ‖ x ‖ y`, with low `s`.
    /// Address 0 for anything else, and on a chain without the precompile.
    /// @dev The signature is over `sha256(digest)`, because WebCrypto hashes whatever it signs. Such a
    /// key can't send a transaction, so it could not revoke during a stop: never take it for a wallet.
    function recoverP256(bytes32 digest, bytes memory signature) internal view returns (address) {
        if (signature.length != 128) return address(0);
        (, uint256 s, bytes32 x, bytes32 y) = abi.decode(signature, (bytes32, uint256, bytes32, bytes32));
        if (s > MAX_P256_S) return address(0);
        bytes memory question = bytes.concat(sha256(bytes.concat(digest)), signature);
        (bool succeeded, bytes memory answer) = P256_VERIFY.staticcall(question);
        if (!succeeded || answer.length != 32 || uint256(bytes32(answer)) != 1) return address(0);
        return address(uint160(uint256(keccak256(bytes.concat(x, y)))));
    }

    /// @notice Whether the contract at `account` accepts the signature by ERC-1271.
    function isAcceptedBy(address account, bytes32 digest, bytes memory signature)
        internal
        view
        returns (bool accepted)
    {
        bytes memory question = abi.encodeWithSelector(ACCEPTED, digest, signature);
        // Copies one word at most, so that a huge answer costs the caller nothing. The word's
        // padding counts, or an account that echoes its calldata would say yes.
        assembly ("memory-safe") {
            let succeeded := staticcall(gas(), account, add(question, 32), mload(question), 0, 32)
            accepted := and(and(succeeded, gt(returndatasize(), 31)), eq(mload(0), ACCEPTED))
        }
    }

    /// @notice Whether `account` signed with its own key, which counts even when it has code
    /// (EIP-7702), or else by ERC-1271.
    function isSignedBy(address account, bytes32 digest, bytes memory signature) internal view returns (bool) {
        if (account == address(0)) return false;
        return recover(digest, signature) == account || isAcceptedBy(account, digest, signature);
    }
}
