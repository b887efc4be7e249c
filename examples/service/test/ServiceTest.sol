// SPDX-License-Identifier: Apache-2.0 OR MIT
pragma solidity ^0.8.20;

import {ISessionKeyRegistry} from "../../../packages/solidity/src/ISessionKeyRegistry.sol";
import {Cheats} from "../../../packages/solidity/test/support/Cheats.sol";
import {DataSetService} from "../DataSetService.sol";

/// @notice A service with one data set, and the messages that act on it.
abstract contract ServiceTest is Cheats {
    bytes32 internal constant RENAME =
        keccak256("RenameDataSet(uint256 dataSetId,string name,uint256 nonce,uint256 deadline)");
    bytes32 internal constant DELETE = keccak256("DeleteDataSet(uint256 dataSetId)");
    uint256 internal constant NO_DEADLINE = type(uint256).max;

    ISessionKeyRegistry internal registry;
    DataSetService internal service;
    address internal wallet;
    uint256 internal dataSetId;

    function createDataSet() internal {
        service = new DataSetService(registry);
        vm.prank(wallet);
        dataSetId = service.createDataSet();
    }

    function signRename(uint256 privateKey, string memory name, uint256 nonce, uint256 deadline)
        internal
        view
        returns (bytes memory)
    {
        return sign(privateKey, digestOf(abi.encode(RENAME, dataSetId, keccak256(bytes(name)), nonce, deadline)));
    }

    function signDelete(uint256 privateKey) internal view returns (bytes memory) {
        return sign(privateKey, digestOf(abi.encode(DELETE, dataSetId)));
    }

    function assertName(string memory expected) internal view {
        (,, string memory name) = service.dataSets(dataSetId);
        vm.assertEq(name, expected);
    }

    function digestOf(bytes memory message) private view returns (bytes32) {
        bytes memory domain = abi.encode(
            keccak256("EIP712Domain(string name,string version,uint256 chainId,address verifyingContract)"),
            keccak256("FilecoinWarmStorageService"),
            keccak256("1"),
            block.chainid,
            address(service)
        );
        return keccak256(bytes.concat(hex"1901", keccak256(domain), keccak256(message)));
    }
}
