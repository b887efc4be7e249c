// SPDX-License-Identifier: Apache-2.0 OR MIT
pragma solidity ^0.8.20;

import {SessionKeyRegistryCore} from "./SessionKeyRegistryCore.sol";

/// @title A registry whose checks and `revoke` outlive a stop of the Stylus program
/// @notice The front is the registry's address and holds its storage. It answers what it inherits,
/// and has the program run every other call on that storage. It has no owner and never changes.
contract SessionKeyRegistryFront is SessionKeyRegistryCore {
    /// @notice The Stylus program behind this front.
    address public immutable program;

    /// @notice A delegated call to an address with no code would succeed and do nothing.
    error ProgramHasNoCode(address program);

    constructor(address program_) {
        if (program_.code.length == 0) revert ProgramHasNoCode(program_);
        program = program_;
    }

    /// @dev Payable for `loginAndFund`. The program refuses ether in any other call.
    fallback() external payable {
        address target = program;
        // Memory-safe: only memory past the free pointer is used.
        assembly ("memory-safe") {
            let data := mload(0x40)
            calldatacopy(data, 0, calldatasize())
            let succeeded := delegatecall(gas(), target, data, calldatasize(), 0, 0)
            returndatacopy(data, 0, returndatasize())
            if iszero(succeeded) { revert(data, returndatasize()) }
            return(data, returndatasize())
        }
    }
}
