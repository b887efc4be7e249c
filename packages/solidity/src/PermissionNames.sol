// SPDX-License-Identifier: Apache-2.0 OR MIT
pragma solidity ^0.8.20;

/// @title What each permission means, for anyone to read
/// @notice A permission is the hash of its preimage, so a name can be neither forged nor squatted,
/// and anyone may publish one. There is no owner, and the registry never reads this contract.
contract PermissionNames {
    /// @dev It bounds the answer of `preimagesOf`.
    uint256 private constant MAX_LENGTH = 4096;

    mapping(bytes32 permission => bytes) private preimages;

    /// @notice Logged once for each permission.
    event Published(bytes32 indexed permission, bytes preimage);

    /// @notice A preimage has 1 to 4,096 bytes.
    error InvalidLength(uint256 length);

    /// @notice Stores `preimage` under its hash. Publishing it again changes nothing.
    function publish(bytes calldata preimage) external returns (bytes32 permission) {
        if (preimage.length == 0 || preimage.length > MAX_LENGTH) revert InvalidLength(preimage.length);
        permission = keccak256(preimage);
        if (preimages[permission].length == 0) {
            preimages[permission] = preimage;
            emit Published(permission, preimage);
        }
    }

    /// @notice The preimage of each permission, or no bytes for one that nobody has published.
    function preimagesOf(bytes32[] calldata permissions) external view returns (bytes[] memory found) {
        found = new bytes[](permissions.length);
        for (uint256 i = 0; i < permissions.length; ++i) {
            found[i] = preimages[permissions[i]];
        }
    }
}
