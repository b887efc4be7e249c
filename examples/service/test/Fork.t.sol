// SPDX-License-Identifier: Apache-2.0 OR MIT
pragma solidity ^0.8.20;

import {ISessionKeyRegistry} from "../../../packages/solidity/src/ISessionKeyRegistry.sol";
import {MockSessionKeyRegistry} from "../../../packages/solidity/src/MockSessionKeyRegistry.sol";
import {SessionKeys} from "../../../packages/solidity/src/SessionKeys.sol";
import {ServiceTest} from "./ServiceTest.sol";

/// @notice Runs on a fork of a chain on which WALLET has granted RENAME, and nothing else, to the
/// key whose private key is SESSION_KEY.
contract ForkTest is ServiceTest {
    uint256 private keySecret;
    address private key;

    function setUp() public {
        vm.createSelectFork(vm.envString("ETH_RPC_URL"));
        registry = ISessionKeyRegistry(vm.envAddress("SESSION_KEY_REGISTRY"));
        // forge can't run the program. The mock takes its place, and its storage stays.
        vm.etch(address(registry), type(MockSessionKeyRegistry).runtimeCode);

        wallet = vm.envAddress("WALLET");
        keySecret = uint256(vm.envBytes32("SESSION_KEY"));
        key = vm.addr(keySecret);
        createDataSet();
    }

    function testTheLiveKeyIsListed() public view {
        (address[] memory keys,) = registry.sessionKeysOf(wallet, 0, 1);
        vm.assertEq(keys[0], key);
        (bytes32[] memory permissions,) = registry.grantsOf(wallet, key);
        vm.assertTrue(permissions.length == 1 && permissions[0] == RENAME);
    }

    function testTheLiveKeyRenames() public {
        service.renameDataSet(dataSetId, "new", NO_DEADLINE, signRename(keySecret, "new", 0, NO_DEADLINE));
        assertName("new");
    }

    function testTheLiveKeyCanBeRevokedOnTheFork() public {
        bytes memory signature = signRename(keySecret, "new", 0, NO_DEADLINE);
        vm.prank(wallet);
        registry.revokeKey(key, "test");
        vm.expectRevert(abi.encodeWithSelector(SessionKeys.PermissionNotGranted.selector, wallet, key, RENAME));
        service.renameDataSet(dataSetId, "new", NO_DEADLINE, signature);
    }
}
