// SPDX-License-Identifier: Apache-2.0 OR MIT
pragma solidity ^0.8.20;

import {ISessionKeyRegistry} from "../src/ISessionKeyRegistry.sol";
import {MockSessionKeyRegistry} from "../src/MockSessionKeyRegistry.sol";
import {SessionKeys} from "../src/SessionKeys.sol";
import {Cheats} from "./support/Cheats.sol";

/// @notice A contract wallet that gives one answer to every call.
contract AnsweringWallet {
    bytes private answer;
    bool private reverts;

    constructor(bytes memory answer_, bool reverts_) {
        answer = answer_;
        reverts = reverts_;
    }

    fallback(bytes calldata) external returns (bytes memory data) {
        data = answer;
        if (!reverts) return data;
        assembly ("memory-safe") {
            revert(add(data, 32), mload(data))
        }
    }
}

contract SessionKeysTest is Cheats {
    using SessionKeys for ISessionKeyRegistry;

    bytes32 private constant PERMISSION = keccak256("permission");
    bytes32 private constant DIGEST = keccak256("digest");
    bytes4 private constant YES = 0x1626ba7e;
    uint256 private constant CURVE_ORDER = 0xfffffffffffffffffffffffffffffffebaaedce6af48a03bbfd25e8cd0364141;
    uint256 private constant WALLET_SECRET = 1;
    uint256 private constant KEY_SECRET = 2;
    uint256 private constant EXPIRY = 1000;

    ISessionKeyRegistry private registry = ISessionKeyRegistry(address(new MockSessionKeyRegistry()));
    address private wallet = vm.addr(WALLET_SECRET);
    address private key = vm.addr(KEY_SECRET);

    /// @dev External, so that a test can expect its revert.
    function signerFor(address account, bytes calldata signature) external view returns (address) {
        return registry.requireSigner(account, PERMISSION, DIGEST, signature);
    }

    function testAKeyIsGoodUpToTheSecondOfItsExpiry() public {
        grant(wallet, key);
        vm.warp(EXPIRY);
        vm.assertEq(this.signerFor(wallet, sign(KEY_SECRET, DIGEST)), key);
        vm.assertTrue(registry.mayAct(wallet, key, PERMISSION));
        vm.warp(EXPIRY + 1);
        vm.assertFalse(registry.mayAct(wallet, key, PERMISSION));
        bytes memory expired =
            abi.encodeWithSelector(SessionKeys.SessionKeyExpired.selector, wallet, key, PERMISSION, EXPIRY);
        expectRefusal(wallet, sign(KEY_SECRET, DIGEST), expired);
    }

    function testAKeyWithNoGrantIsRefusedEvenAtTimeZero() public {
        vm.warp(0);
        vm.assertFalse(registry.mayAct(wallet, key, PERMISSION));
        bytes memory missing =
            abi.encodeWithSelector(SessionKeys.PermissionNotGranted.selector, wallet, key, PERMISSION);
        expectRefusal(wallet, sign(KEY_SECRET, DIGEST), missing);
    }

    function testBothFormsOfAnyWalletsSignatureCount(uint128 seed) public view {
        uint256 secret = uint256(seed) + 1;
        (bytes32 r, bytes32 vs) = vm.signCompact(secret, DIGEST);
        vm.assertEq(this.signerFor(vm.addr(secret), abi.encodePacked(r, vs)), vm.addr(secret));
        vm.assertEq(this.signerFor(vm.addr(secret), sign(secret, DIGEST)), vm.addr(secret));
    }

    function testMalformedSignaturesAreRefusedThoughAddressZeroIsLoggedIn() public {
        grant(wallet, key);
        grant(wallet, address(0));
        (uint8 v, bytes32 r, bytes32 s) = vm.sign(KEY_SECRET, DIGEST);
        expectMalformed(wallet, abi.encodePacked(r, CURVE_ORDER - uint256(s), 55 - v));
        expectMalformed(wallet, abi.encodePacked(r, s, v - 27));
        expectMalformed(wallet, abi.encodePacked(r, s, v, v));
        expectMalformed(wallet, new bytes(65));
        expectMalformed(wallet, "");
        vm.assertFalse(registry.mayAct(wallet, address(0), PERMISSION));
    }

    function testAddressZeroIsNoWallet() public {
        grant(address(0), key);
        expectRefusal(address(0), new bytes(65), abi.encodePacked(SessionKeys.ZeroWallet.selector));
        vm.assertFalse(registry.mayAct(address(0), address(0), PERMISSION));
        vm.assertFalse(registry.mayAct(address(0), key, PERMISSION));
    }

    function testAContractWalletSignsByErc1271() public {
        address account = address(new AnsweringWallet(abi.encode(YES), false));
        vm.assertEq(this.signerFor(account, "any length"), account);
        vm.assertEq(this.signerFor(account, sign(KEY_SECRET, DIGEST)), account);
    }

    function testOnlyAWholeYesCounts() public {
        expectMalformed(address(new AnsweringWallet(abi.encode(YES), true)), "");
        expectMalformed(address(new AnsweringWallet(abi.encodePacked(YES), false)), "");
        expectMalformed(address(new AnsweringWallet(abi.encodePacked(YES, DIGEST), false)), "");
        expectMalformed(address(new AnsweringWallet("", false)), "");
    }

    function testAWalletWhoseCodeSaysNoStillActsByItsOwnKeyAndBySessionKeys() public {
        vm.etch(wallet, type(AnsweringWallet).runtimeCode);
        grant(wallet, key);
        vm.assertEq(this.signerFor(wallet, sign(WALLET_SECRET, DIGEST)), wallet);
        vm.assertEq(this.signerFor(wallet, sign(KEY_SECRET, DIGEST)), key);
    }

    function testWithoutARegistryOnlyTheWalletActs() public {
        grant(wallet, key);
        vm.etch(address(registry), "");
        vm.assertEq(this.signerFor(wallet, sign(WALLET_SECRET, DIGEST)), wallet);
        vm.assertTrue(registry.mayAct(wallet, wallet, PERMISSION));
        bytes memory signature = sign(KEY_SECRET, DIGEST);
        vm.expectRevert();
        this.signerFor(wallet, signature);
    }

    function grant(address from, address to) private {
        vm.prank(from);
        registry.login(to, EXPIRY, listOf(PERMISSION), "test");
    }

    function expectMalformed(address account, bytes memory signature) private {
        expectRefusal(account, signature, abi.encodePacked(SessionKeys.MalformedSignature.selector));
    }

    function expectRefusal(address account, bytes memory signature, bytes memory reason) private {
        vm.expectRevert(reason);
        this.signerFor(account, signature);
    }
}
