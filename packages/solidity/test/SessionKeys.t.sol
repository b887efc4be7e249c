// SPDX-License-Identifier: Apache-2.0 OR MIT
pragma solidity ^0.8.20;

import {ISessionKeyRegistry} from "../src/ISessionKeyRegistry.sol";
import {MockSessionKeyRegistry} from "../src/MockSessionKeyRegistry.sol";
import {SessionKeys} from "../src/SessionKeys.sol";
import {Cheats} from "./support/Cheats.sol";

/// @notice What the vectors of signatures do not cover: time, `mayAct`, missing code and permissions.
contract SessionKeysTest is Cheats {
    using SessionKeys for ISessionKeyRegistry;

    bytes32 private constant PERMISSION = keccak256("permission");
    bytes32 private constant DIGEST = keccak256("digest");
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

    function testAnyP256KeyCounts(uint128 seed) public {
        uint256 secret = uint256(seed) + 1;
        grant(wallet, addressOfP256(secret));
        vm.assertEq(this.signerFor(wallet, signP256(secret, DIGEST)), addressOfP256(secret));
    }

    function testOnlyTheWordOneIsThePrecompilesYes() public {
        grant(wallet, addressOfP256(KEY_SECRET));
        bytes memory signature = signP256(KEY_SECRET, DIGEST);
        // The first is what a chain without the precompile answers.
        bytes[5] memory answers = [bytes(""), hex"01", abi.encode(0), abi.encode(2), abi.encode(1, 1)];
        for (uint256 i = 0; i < answers.length; ++i) {
            vm.mockCall(address(0x100), "", answers[i]);
            expectRefusal(wallet, signature, abi.encodePacked(SessionKeys.MalformedSignature.selector));
        }
    }

    function testAddressZeroNeverActs() public {
        grant(address(0), key);
        grant(wallet, address(0));
        expectRefusal(address(0), sign(KEY_SECRET, DIGEST), abi.encodePacked(SessionKeys.ZeroWallet.selector));
        vm.assertFalse(registry.mayAct(address(0), address(0), PERMISSION));
        vm.assertFalse(registry.mayAct(address(0), key, PERMISSION));
        vm.assertFalse(registry.mayAct(wallet, address(0), PERMISSION));
    }

    function testEachKindOfPermissionIsTheHashOfItsPreimage() public pure {
        address target = 0x1111111111111111111111111111111111111111;
        bytes memory packed = hex"1111111111111111111111111111111111111111";
        bytes32 typeHash = keccak256("Ping(uint256 nonce)");
        vm.assertEq(SessionKeys.typePermission("Ping(uint256 nonce)"), typeHash);
        vm.assertEq(SessionKeys.servicePermission(target, typeHash), keccak256(bytes.concat(packed, typeHash)));
        vm.assertEq(SessionKeys.functionPermission(target, 0xa9059cbb), keccak256(bytes.concat(packed, hex"a9059cbb")));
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

    function expectRefusal(address account, bytes memory signature, bytes memory reason) private {
        vm.expectRevert(reason);
        this.signerFor(account, signature);
    }
}
