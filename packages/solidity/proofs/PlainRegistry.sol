// SPDX-License-Identifier: Apache-2.0 OR MIT
pragma solidity ^0.8.20;

/// @title The specification: the storage of docs/storage.md, read in plain Solidity
/// @dev It shares no code with the front.
contract PlainRegistry {
    mapping(address wallet => mapping(address key => mapping(bytes32 permission => uint256))) public
        authorizationExpiry;
    mapping(address wallet => mapping(address key => uint256)) public recordOf;
    uint256[6] private slotsTwoToSeven;
    mapping(address wallet => uint256) public epochOf;

    function isAuthorized(address wallet, address key, bytes32 permission) external view returns (bool) {
        uint256 expiry = authorizationExpiry[wallet][key][permission];
        return expiry != 0 && block.timestamp <= expiry;
    }

    function requireAuthorized(address wallet, address key, bytes32 permission) external view {
        uint256 expiry = authorizationExpiry[wallet][key][permission];
        require(expiry != 0, "Permission not granted");
        require(block.timestamp <= expiry, "Session key expired");
    }

    function authorizationExpiries(address wallet, address key, bytes32[] calldata permissions)
        external
        view
        returns (uint256[] memory expiries)
    {
        expiries = new uint256[](permissions.length);
        for (uint256 i = 0; i < permissions.length; ++i) {
            expiries[i] = authorizationExpiry[wallet][key][permissions[i]];
        }
    }
}
