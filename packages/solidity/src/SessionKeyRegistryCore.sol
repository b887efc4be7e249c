// SPDX-License-Identifier: Apache-2.0 OR MIT
pragma solidity ^0.8.20;

import {SessionKeyRegistryStorage} from "./SessionKeyRegistryStorage.sol";

/// @title Checking, revoking and cancelling, in the program's storage format
/// @notice What the front and the mock have in common. Each function answers, logs and stores
/// exactly as the program does. `ISessionKeyRegistry` documents them, and docs/storage.md the format.
abstract contract SessionKeyRegistryCore is SessionKeyRegistryStorage {
    // The fields of a record that a revocation changes.
    uint256 internal constant REVOCATIONS_MASK = (1 << 40) - 1;
    uint256 internal constant HELD_SHIFT = 72;
    uint256 internal constant COUNT_MASK = (1 << 11) - 1;
    /// @dev Bits 40 to 93: `shared_list`, `held` and `own_len`.
    uint256 private constant HOLDINGS_MASK = (1 << 94) - (1 << 40);

    event AuthorizationsUpdated(
        address indexed identity, address signer, uint256 expiry, bytes32[] permissions, string origin
    );
    event AuthorizationsUpdated(
        address indexed identity, address indexed sessionKeyAddress, bytes32[] permissions, uint256 expiry
    );
    event AuthorizationsRevoked(address indexed identity, address indexed sessionKeyAddress);
    event SignedLoginsCancelled(address indexed identity);

    function authorizationExpiries(address identity, address signer, bytes32[] calldata permissions)
        external
        view
        returns (uint256[] memory)
    {
        mapping(bytes32 => uint256) storage expiries = expiryOf[identity][signer];
        // Encodes `expiries[permissions[i]]` as it reads them, which saves a tenth of the gas.
        assembly ("memory-safe") {
            let output := mload(64)
            let size := mul(permissions.length, 32)
            mstore(output, 32)
            mstore(add(output, 32), permissions.length)
            mstore(32, expiries.slot)
            for { let i := 0 } lt(i, size) { i := add(i, 32) } {
                mstore(0, calldataload(add(permissions.offset, i)))
                mstore(add(add(output, 64), i), sload(keccak256(0, 64)))
            }
            return(output, add(64, size))
        }
    }

    function revoke(address signer, bytes32[] calldata permissions, string calldata origin) external {
        revokePermissions(msg.sender, signer, permissions, origin);
    }

    /// @dev The epoch leaps to the time, so that a login signed "for the next epoch" is void too.
    function cancelSignedLogins() external {
        // It wraps as the program does, so that no storage can make it fail.
        unchecked {
            uint256 next = epochOf[msg.sender] + 1;
            epochOf[msg.sender] = next > block.timestamp ? next : block.timestamp;
        }
        emit SignedLoginsCancelled(msg.sender);
    }

    function revokePermissions(address identity, address signer, bytes32[] memory permissions, string memory origin)
        internal
    {
        bool lostItsLast = storeRevocation(identity, signer, permissions);
        logUpdate(identity, signer, 0, permissions, origin);
        if (lostItsLast) emit AuthorizationsRevoked(identity, signer);
    }

    /// @dev Counts as one revocation, which moves both nonces, even if it clears nothing.
    function storeRevocation(address identity, address signer, bytes32[] memory permissions)
        internal
        returns (bool lostItsLast)
    {
        mapping(bytes32 => uint256) storage expiries = expiryOf[identity][signer];
        uint256 cleared = 0;
        for (uint256 i = 0; i < permissions.length; ++i) {
            bytes32 permission = permissions[i];
            if (expiries[permission] == 0) continue;
            delete expiries[permission];
            ++cleared;
        }

        uint256 record = recordOf[identity][signer];
        bool holdsMore = ((record >> HELD_SHIFT) & COUNT_MASK) > cleared;
        // The count wraps within its own bits.
        uint256 revocations = ((record & REVOCATIONS_MASK) + 1) & REVOCATIONS_MASK;
        record = holdsMore ? record - (cleared << HELD_SHIFT) : record & ~HOLDINGS_MASK;
        recordOf[identity][signer] = (record & ~REVOCATIONS_MASK) | revocations;
        return cleared > 0 && !holdsMore;
    }

    /// @dev Existing clients expect the deployed form first.
    function logUpdate(
        address identity,
        address signer,
        uint256 expiry,
        bytes32[] memory permissions,
        string memory origin
    ) internal {
        emit AuthorizationsUpdated(identity, signer, expiry, permissions, origin);
        emit AuthorizationsUpdated(identity, signer, permissions, expiry);
    }

    function isValid(uint256 expiry) internal view returns (bool) {
        return expiry != 0 && block.timestamp <= expiry;
    }

    function requireValid(uint256 expiry) internal view {
        require(expiry != 0, "Permission not granted");
        require(block.timestamp <= expiry, "Session key expired");
    }
}
