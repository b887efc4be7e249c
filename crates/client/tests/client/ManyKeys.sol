// SPDX-License-Identifier: Apache-2.0 OR MIT
pragma solidity ^0.8.20;

interface ILogin {
    function login(address signer, uint256 expiry, bytes32[] calldata permissions, string calldata origin) external;
}

/// Put at a wallet's address for a moment, it logs in hundreds of keys with one transaction.
contract ManyKeys {
    function logIn(ILogin registry, address[] calldata keys, uint256 expiry, bytes32[] calldata permissions) external {
        for (uint256 i = 0; i < keys.length; ++i) {
            registry.login(keys[i], expiry, permissions, "test");
        }
    }
}
