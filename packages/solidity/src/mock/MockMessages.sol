// SPDX-License-Identifier: Apache-2.0 OR MIT
pragma solidity ^0.8.20;

/// @title The EIP-712 digests of the mock's two signed calls
library MockMessages {
    /// @dev A login but for its nonce. Without the optimizer, the stack has no room for the fields.
    struct Login {
        address identity;
        address signer;
        uint256 expiry;
        bytes32[] permissions;
        string origin;
        uint256 deadline;
    }

    string internal constant NAME = "SessionKeyRegistry";
    string internal constant VERSION = "1";

    bytes32 private constant DOMAIN_TYPE =
        keccak256("EIP712Domain(string name,string version,uint256 chainId,address verifyingContract)");
    bytes32 private constant LOGIN_TYPE = keccak256(
        "Login(address identity,address signer,uint256 expiry,bytes32[] permissions,string origin,uint256 nonce,uint256 deadline)"
    );
    bytes32 private constant REVOKE_KEY_TYPE =
        keccak256("RevokeKey(address identity,address signer,string origin,uint256 nonce,uint256 deadline)");

    function loginDigest(Login memory login, uint256 nonce) internal view returns (bytes32) {
        bytes32 permissions = keccak256(abi.encodePacked(login.permissions));
        bytes32 origin = keccak256(bytes(login.origin));
        return digest(
            abi.encode(
                LOGIN_TYPE, login.identity, login.signer, login.expiry, permissions, origin, nonce, login.deadline
            )
        );
    }

    function revokeKeyDigest(address identity, address signer, string memory origin, uint256 nonce, uint256 deadline)
        internal
        view
        returns (bytes32)
    {
        return digest(abi.encode(REVOKE_KEY_TYPE, identity, signer, keccak256(bytes(origin)), nonce, deadline));
    }

    function digest(bytes memory message) private view returns (bytes32) {
        bytes memory domain =
            abi.encode(DOMAIN_TYPE, keccak256(bytes(NAME)), keccak256(bytes(VERSION)), block.chainid, address(this));
        return keccak256(bytes.concat(hex"1901", keccak256(domain), keccak256(message)));
    }
}
