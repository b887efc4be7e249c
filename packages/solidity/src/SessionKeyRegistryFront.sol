// SPDX-License-Identifier: Apache-2.0 OR MIT
pragma solidity ^0.8.20;

import {ISessionKeyRegistry} from "./ISessionKeyRegistry.sol";
import {SessionKeyRegistryCore} from "./SessionKeyRegistryCore.sol";

/// @title A registry whose checks and revocations outlive a stop of the Stylus program
/// @notice The front is the registry's address and holds its storage. It does the four checks,
/// `revoke` and `cancelSignedLogins` itself, and has the program run every other call on that storage.
/// It has no owner and never changes. Call it through `ISessionKeyRegistry`.
contract SessionKeyRegistryFront is SessionKeyRegistryCore {
    /// @notice The Stylus program behind this front.
    address public immutable program;

    /// @notice A delegated call to an address with no code would succeed and do nothing.
    error ProgramHasNoCode(address program);

    constructor(address program_) {
        if (program_.code.length == 0) revert ProgramHasNoCode(program_);
        program = program_;
    }

    /// @dev The checks of one permission are here because declaring them would make each cost more
    /// gas than in the Solidity contract. Payable for `loginAndFund`: any other call refuses ether.
    fallback() external payable {
        if (msg.sig == ISessionKeyRegistry.authorizationExpiry.selector) answer(askedExpiry());
        else if (msg.sig == ISessionKeyRegistry.isAuthorized.selector) answer(isValid(askedExpiry()) ? 1 : 0);
        else if (msg.sig == ISessionKeyRegistry.requireAuthorized.selector) requireValid(askedExpiry());
        else delegate(program);
    }

    /// @dev `expiryOf[identity][signer][permission]`, for a call with those three arguments.
    function askedExpiry() private view returns (uint256 expiry) {
        assembly ("memory-safe") {
            let identity := calldataload(4)
            let signer := calldataload(36)
            // Ether, a missing argument, or an address of more than 160 bits.
            if or(or(callvalue(), lt(calldatasize(), 100)), shr(160, or(identity, signer))) { revert(0, 0) }
            mstore(32, expiryOf.slot)
            mstore(0, identity)
            mstore(32, keccak256(0, 64))
            mstore(0, signer)
            mstore(32, keccak256(0, 64))
            mstore(0, calldataload(68))
            expiry := sload(keccak256(0, 64))
        }
    }

    /// @dev Ends the call with one word.
    function answer(uint256 word) private pure {
        assembly ("memory-safe") {
            mstore(0, word)
            return(0, 32)
        }
    }

    /// @dev Ends the call as `target` ends it.
    function delegate(address target) private {
        assembly ("memory-safe") {
            let data := mload(64)
            calldatacopy(data, 0, calldatasize())
            let succeeded := delegatecall(gas(), target, data, calldatasize(), 0, 0)
            returndatacopy(data, 0, returndatasize())
            if iszero(succeeded) { revert(data, returndatasize()) }
            return(data, returndatasize())
        }
    }
}
