// SPDX-License-Identifier: Apache-2.0 OR MIT
pragma solidity ^0.8.20;

import {ISessionKeyRegistry} from "../src/ISessionKeyRegistry.sol";
import {MockSessionKeyRegistry} from "../src/MockSessionKeyRegistry.sol";
import {SessionKeys} from "../src/SessionKeys.sol";
import {Cheats} from "./support/Cheats.sol";

/// @notice `requireSigner` on tests/fixtures/signatures.json.
contract VectorsTest is Cheats {
    struct Contract {
        string name;
        address account;
        bytes code;
    }

    struct Grant {
        address wallet;
        address key;
        uint256 expiry;
    }

    struct Vector {
        string name;
        address wallet;
        bytes32 digest;
        bytes signature;
        string outcome;
        address signer;
    }

    string private constant CONTRACT = "Entry(string name,address address,bytes code)";
    string private constant GRANT = "Grant(address wallet,address key,uint256 expiry)";
    string private constant VECTOR =
        "Vector(string name,address wallet,bytes32 digest,bytes signature,string outcome,address signer)";

    ISessionKeyRegistry private registry = ISessionKeyRegistry(address(new MockSessionKeyRegistry()));
    bytes32 private permission;

    function check(Vector calldata vector) external view returns (address) {
        return SessionKeys.requireSigner(registry, vector.wallet, permission, vector.digest, vector.signature);
    }

    function testEachVectorHasItsOutcome() public {
        string memory json = vm.readFile("tests/fixtures/signatures.json");
        prepareChain(json);
        Vector[] memory vectors = abi.decode(vm.parseJsonTypeArray(json, ".vectors", VECTOR), (Vector[]));
        vm.assertTrue(vectors.length > 0);
        for (uint256 i = 0; i < vectors.length; ++i) {
            // One wallet uses up all the gas that it gets.
            (, bytes memory answer) = address(this).staticcall{gas: 5_000_000}(abi.encodeCall(this.check, vectors[i]));
            vm.assertEq(answer, expected(vectors[i]), vectors[i].name);
        }
    }

    function prepareChain(string memory json) private {
        permission = vm.parseJsonBytes32(json, ".permission");
        Contract[] memory contracts = abi.decode(vm.parseJsonTypeArray(json, ".contracts", CONTRACT), (Contract[]));
        for (uint256 i = 0; i < contracts.length; ++i) {
            vm.etch(contracts[i].account, contracts[i].code);
        }
        Grant[] memory grants = abi.decode(vm.parseJsonTypeArray(json, ".grants", GRANT), (Grant[]));
        for (uint256 i = 0; i < grants.length; ++i) {
            vm.prank(grants[i].wallet);
            registry.login(grants[i].key, grants[i].expiry, listOf(permission), "test");
        }
        vm.warp(1000);
    }

    /// @dev The return data or the revert data.
    function expected(Vector memory vector) private view returns (bytes memory) {
        bytes32 outcome = keccak256(bytes(vector.outcome));
        if (outcome == keccak256("Accepted")) return abi.encode(vector.signer);
        bytes memory grant = abi.encode(vector.wallet, vector.signer, permission);
        if (outcome == keccak256("PermissionNotGranted")) {
            return bytes.concat(SessionKeys.PermissionNotGranted.selector, grant);
        }
        if (outcome == keccak256("SessionKeyExpired")) {
            return bytes.concat(SessionKeys.SessionKeyExpired.selector, grant, abi.encode(1));
        }
        return abi.encodeWithSignature(string.concat(vector.outcome, "()"));
    }
}
