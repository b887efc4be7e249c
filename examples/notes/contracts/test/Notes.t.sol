// SPDX-License-Identifier: Apache-2.0 OR MIT
pragma solidity ^0.8.20;

import {ISessionKeyRegistry} from "../../../../packages/solidity/src/ISessionKeyRegistry.sol";
import {MockSessionKeyRegistry} from "../../../../packages/solidity/src/MockSessionKeyRegistry.sol";
import {SessionKeys} from "../../../../packages/solidity/src/SessionKeys.sol";
import {Notes} from "../Notes.sol";
import {NotesFixture} from "./NotesFixture.sol";

/// @notice Unit tests, with the mock as the registry.
contract NotesTest is NotesFixture {
    uint256 private constant WALLET_SECRET = 1;
    uint256 private constant KEY_SECRET = 2;

    address private key = vm.addr(KEY_SECRET);
    uint256 private expiry = block.timestamp + 1 hours;

    function setUp() public {
        registry = ISessionKeyRegistry(address(new MockSessionKeyRegistry()));
        notes = new Notes(registry);
        wallet = vm.addr(WALLET_SECRET);
        grant(wallet, key, notes.permission());
    }

    function testAKeySetsANote() public {
        vm.assertEq(notes.setNote(wallet, "hello", NO_DEADLINE, signNote(KEY_SECRET, "hello")), key);
        vm.assertEq(notes.noteOf(wallet), "hello");
    }

    function testAP256KeySetsANote() public {
        grant(wallet, addressOfP256(KEY_SECRET), notes.permission());
        bytes memory signature = signP256(KEY_SECRET, notes.digestOf(wallet, "hello", NO_DEADLINE));
        vm.assertEq(notes.setNote(wallet, "hello", NO_DEADLINE, signature), addressOfP256(KEY_SECRET));
    }

    function testTheWalletNeedsNoGrant() public {
        vm.assertEq(notes.setNote(wallet, "hello", NO_DEADLINE, signNote(WALLET_SECRET, "hello")), wallet);
    }

    function testAGrantOfTheBareTypeOrForAnotherServiceDoesNotCount() public {
        grant(wallet, key, keccak256("SetNote(address wallet,string note,uint256 nonce,uint256 deadline)"));
        notes = new Notes(registry);
        bytes memory signature = signNote(KEY_SECRET, "hello");
        expectNotGranted(key);
        notes.setNote(wallet, "hello", NO_DEADLINE, signature);
    }

    function testAnExpiredKeyIsRefused() public {
        bytes memory signature = signNote(KEY_SECRET, "hello");
        vm.warp(expiry + 1);
        vm.expectRevert(
            abi.encodeWithSelector(SessionKeys.SessionKeyExpired.selector, wallet, key, notes.permission(), expiry)
        );
        notes.setNote(wallet, "hello", NO_DEADLINE, signature);
    }

    function testARevokedKeyIsRefusedThoughItSignedBefore() public {
        bytes memory signature = signNote(KEY_SECRET, "hello");
        vm.prank(wallet);
        registry.revokeKey(key, "test");
        expectNotGranted(key);
        notes.setNote(wallet, "hello", NO_DEADLINE, signature);
    }

    function testASignatureIsGoodOnceAndOnlyForItsWalletAndNote() public {
        address other = vm.addr(3);
        grant(other, key, notes.permission());
        bytes memory signature = signNote(KEY_SECRET, "hello");
        assertSignsAnotherMessage(other, "hello", signature);
        assertSignsAnotherMessage(wallet, "goodbye", signature);
        notes.setNote(wallet, "hello", NO_DEADLINE, signature);
        assertSignsAnotherMessage(wallet, "hello", signature);
    }

    function testAMessageEndsWithItsDeadline() public {
        uint256 deadline = expiry - 1;
        bytes memory signature = sign(KEY_SECRET, notes.digestOf(wallet, "late", deadline));
        vm.warp(deadline + 1);
        vm.expectRevert(abi.encodeWithSelector(Notes.DeadlinePassed.selector, deadline));
        notes.setNote(wallet, "late", deadline, signature);
        vm.warp(deadline);
        vm.assertEq(notes.setNote(wallet, "late", deadline, signature), key);
    }

    function grant(address from, address to, bytes32 permission) private {
        vm.prank(from);
        registry.login(to, expiry, listOf(permission), "test");
    }

    /// @dev Such a signature recovers to an unrelated address.
    function assertSignsAnotherMessage(address account, string memory note, bytes memory signature) private {
        vm.expectPartialRevert(SessionKeys.PermissionNotGranted.selector);
        notes.setNote(account, note, NO_DEADLINE, signature);
    }
}
