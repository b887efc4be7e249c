// SPDX-License-Identifier: Apache-2.0 OR MIT
pragma solidity ^0.8.20;

import {ISessionKeyRegistry} from "../../../packages/solidity/src/ISessionKeyRegistry.sol";
import {MockSessionKeyRegistry} from "../../../packages/solidity/src/MockSessionKeyRegistry.sol";
import {SessionKeys} from "../../../packages/solidity/src/SessionKeys.sol";
import {DataSetService} from "../DataSetService.sol";
import {ServiceTest} from "./ServiceTest.sol";

/// @notice Unit tests, with the mock as the registry.
contract DataSetServiceTest is ServiceTest {
    uint256 private constant WALLET_SECRET = 1;
    uint256 private constant KEY_SECRET = 2;

    address private key = vm.addr(KEY_SECRET);
    uint256 private expiry = block.timestamp + 1 hours;

    function setUp() public {
        registry = ISessionKeyRegistry(address(new MockSessionKeyRegistry()));
        wallet = vm.addr(WALLET_SECRET);
        createDataSet();
        vm.prank(wallet);
        registry.login(key, expiry, listOf(RENAME), "test");
    }

    function testAKeyRenames() public {
        service.renameDataSet(dataSetId, "new", NO_DEADLINE, signRename(KEY_SECRET, "new", 0, NO_DEADLINE));
        assertName("new");
    }

    function testTheWalletNeedsNoGrantAndDeletesOnce() public {
        bytes memory signature = signDelete(WALLET_SECRET);
        service.deleteDataSet(dataSetId, signature);
        vm.expectRevert(abi.encodeWithSelector(DataSetService.UnknownDataSet.selector, dataSetId));
        service.deleteDataSet(dataSetId, signature);
    }

    function testAKeyWithAnotherPermissionIsRefused() public {
        bytes memory signature = signDelete(KEY_SECRET);
        vm.expectRevert(abi.encodeWithSelector(SessionKeys.PermissionNotGranted.selector, wallet, key, DELETE));
        service.deleteDataSet(dataSetId, signature);
    }

    function testAnExpiredKeyIsRefused() public {
        bytes memory signature = signRename(KEY_SECRET, "new", 0, NO_DEADLINE);
        vm.warp(expiry + 1);
        vm.expectRevert(abi.encodeWithSelector(SessionKeys.SessionKeyExpired.selector, wallet, key, RENAME, expiry));
        service.renameDataSet(dataSetId, "new", NO_DEADLINE, signature);
    }

    function testARevokedKeyIsRefusedThoughItSignedBefore() public {
        bytes memory signature = signRename(KEY_SECRET, "new", 0, NO_DEADLINE);
        vm.prank(wallet);
        registry.revokeKey(key, "test");
        vm.expectRevert(abi.encodeWithSelector(SessionKeys.PermissionNotGranted.selector, wallet, key, RENAME));
        service.renameDataSet(dataSetId, "new", NO_DEADLINE, signature);
    }

    function testARenamingCannotBeReplayed() public {
        bytes memory first = signRename(KEY_SECRET, "first", 0, NO_DEADLINE);
        service.renameDataSet(dataSetId, "first", NO_DEADLINE, first);
        service.renameDataSet(dataSetId, "second", NO_DEADLINE, signRename(KEY_SECRET, "second", 1, NO_DEADLINE));
        vm.expectRevert();
        service.renameDataSet(dataSetId, "first", NO_DEADLINE, first);
        assertName("second");
    }

    function testARenamingEndsWithItsDeadline() public {
        uint256 deadline = expiry - 1;
        bytes memory signature = signRename(KEY_SECRET, "late", 0, deadline);
        vm.warp(deadline + 1);
        vm.expectRevert(abi.encodeWithSelector(DataSetService.DeadlinePassed.selector, deadline));
        service.renameDataSet(dataSetId, "late", deadline, signature);
    }

    function testAddressZeroMayNotActForItself() public view {
        vm.assertFalse(service.mayAct(address(0), address(0), RENAME));
    }
}
