// SPDX-License-Identifier: Apache-2.0 OR MIT
pragma solidity ^0.8.20;

import {ISessionKeyRegistry} from "../../../../packages/solidity/src/ISessionKeyRegistry.sol";
import {SessionKeys} from "../../../../packages/solidity/src/SessionKeys.sol";
import {Cheats} from "../../../../packages/solidity/test/support/Cheats.sol";
import {Notes} from "../Notes.sol";

/// @notice What the unit tests and the fork test share.
abstract contract NotesFixture is Cheats {
    uint256 internal constant NO_DEADLINE = type(uint256).max;

    ISessionKeyRegistry internal registry;
    Notes internal notes;
    address internal wallet;

    function signNote(uint256 privateKey, string memory note) internal view returns (bytes memory) {
        return sign(privateKey, notes.digestOf(wallet, note, NO_DEADLINE));
    }

    function expectNotGranted(address key) internal {
        vm.expectRevert(
            abi.encodeWithSelector(SessionKeys.PermissionNotGranted.selector, wallet, key, notes.permission())
        );
    }
}
