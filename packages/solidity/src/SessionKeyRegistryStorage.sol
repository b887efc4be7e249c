// SPDX-License-Identifier: Apache-2.0 OR MIT
pragma solidity ^0.8.20;

/// @title The program's storage format, slots 0 to 8 in order
/// @notice docs/storage.md describes each.
abstract contract SessionKeyRegistryStorage {
    /// @dev Slot 0. It alone decides who is authorized.
    mapping(address identity => mapping(address signer => mapping(bytes32 permission => uint256))) internal expiryOf;
    mapping(address identity => mapping(address signer => uint256)) internal recordOf;
    mapping(address identity => uint256 link) internal newestKey;
    mapping(address identity => mapping(address signer => mapping(uint256 position => bytes32))) internal ownEntries;
    uint32 internal listCount;
    mapping(bytes32 hash => uint32) internal listNumbers;
    mapping(uint32 number => bytes32[]) internal lists;
    mapping(address identity => mapping(address signer => uint256)) internal signedLogins;
    mapping(address identity => uint256) internal epochOf;
}
