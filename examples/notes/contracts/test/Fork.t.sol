// SPDX-License-Identifier: Apache-2.0 OR MIT
pragma solidity ^0.8.20;

import {MockSessionKeyRegistry} from "../../../../packages/solidity/src/MockSessionKeyRegistry.sol";
import {Notes} from "../Notes.sol";
import {NotesFixture} from "./NotesFixture.sol";

/// @notice Runs on a fork of a chain with the service at NOTES. WALLET has granted its permission, and
/// nothing else, to its newest key, whose private key is SESSION_KEY.
contract ForkTest is NotesFixture {
    uint256 private keySecret;
    address private key;

    function setUp() public {
        vm.createSelectFork(vm.envString("ETH_RPC_URL"));
        notes = Notes(vm.envAddress("NOTES"));
        registry = notes.registry();
        // forge can't run the program. The mock takes its place, and its storage stays.
        vm.etch(address(registry), type(MockSessionKeyRegistry).runtimeCode);

        wallet = vm.envAddress("WALLET");
        keySecret = uint256(vm.envBytes32("SESSION_KEY"));
        key = vm.addr(keySecret);
    }

    function testTheLiveKeyIsListed() public view {
        (address[] memory keys,) = registry.sessionKeysOf(wallet, 0, 1);
        vm.assertEq(keys[0], key);
        (bytes32[] memory permissions,) = registry.grantsOf(wallet, key);
        vm.assertTrue(permissions.length == 1 && permissions[0] == notes.permission());
    }

    function testTheLiveKeySetsANote() public {
        notes.setNote(wallet, "hello", NO_DEADLINE, signNote(keySecret, "hello"));
        vm.assertEq(notes.noteOf(wallet), "hello");
    }

    function testTheLiveKeyCanBeRevokedOnTheFork() public {
        bytes memory signature = signNote(keySecret, "hello");
        vm.prank(wallet);
        registry.revokeKey(key, "test");
        expectNotGranted(key);
        notes.setNote(wallet, "hello", NO_DEADLINE, signature);
    }
}
