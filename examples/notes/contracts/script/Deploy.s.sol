// SPDX-License-Identifier: Apache-2.0 OR MIT
pragma solidity ^0.8.20;

import {ISessionKeyRegistry} from "../../../../packages/solidity/src/ISessionKeyRegistry.sol";
import {MockSessionKeyRegistry} from "../../../../packages/solidity/src/MockSessionKeyRegistry.sol";
import {Cheats} from "../../../../packages/solidity/test/support/Cheats.sol";
import {Notes} from "../Notes.sol";

/// @notice Deploys the service for the registry at SESSION_KEY_REGISTRY.
contract Deploy is Cheats {
    error NoRegistryAt(address registry);

    function run() public returns (Notes service) {
        ISessionKeyRegistry registry = ISessionKeyRegistry(vm.envAddress("SESSION_KEY_REGISTRY"));
        if (address(registry).code.length == 0) revert NoRegistryAt(address(registry));
        vm.startBroadcast();
        service = new Notes(registry);
        vm.stopBroadcast();
    }

    /// @notice Also lets `key` set the sender's note for a day.
    /// @dev Needs --skip-simulation, because forge's simulation runs without the etched code.
    function runAndLogin(address key) external returns (Notes service) {
        service = run();
        ISessionKeyRegistry registry = service.registry();
        bytes32[] memory permissions = listOf(service.permission());
        // Only in forge's own copy of the chain: the transaction goes to the real registry.
        vm.etch(address(registry), type(MockSessionKeyRegistry).runtimeCode);
        vm.startBroadcast();
        registry.login(key, block.timestamp + 1 days, permissions, "deploy script");
        vm.stopBroadcast();
    }
}
