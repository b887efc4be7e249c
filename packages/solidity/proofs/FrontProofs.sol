// SPDX-License-Identifier: Apache-2.0 OR MIT
pragma solidity ^0.8.20;

import {ISessionKeyRegistry} from "../src/ISessionKeyRegistry.sol";
import {PlainRegistry} from "./PlainRegistry.sol";

/// @notice The cheat codes of halmos that the proofs use.
interface Halmos {
    function assertTrue(bool condition) external pure;
    function deal(address account, uint256 balance) external;
    function envBytes(string calldata name) external view returns (bytes memory);
    function etch(address target, bytes calldata code) external;
    function prank(address sender) external;
    function setArbitraryStorage(address target) external;
    function warp(uint256 timestamp) external;
}

Halmos constant VM = Halmos(address(uint160(uint256(keccak256("hevm cheat code")))));

/// @notice Stands in for the program, and fails any proof that reaches it.
contract UnreachedProgram {
    fallback() external payable {
        VM.assertTrue(false);
    }
}

/// @title What holds of the front's runtime code, whatever its arguments, its storage and the time
/// @notice scripts/prove runs each `prove` function with symbolic arguments. The front's code and the
/// specification's take turns at one address, and so on one storage.
/// @custom:halmos --loop 64
contract FrontProofs {
    /// @dev One place in slot 0.
    struct Grant {
        address wallet;
        address key;
        bytes32 permission;
    }

    address private constant REGISTRY = address(0x5e55);
    /// @dev prove.py writes this address into the front's code.
    address private constant PROGRAM = address(0x9209);

    function setUp() public {
        VM.etch(PROGRAM, type(UnreachedProgram).runtimeCode);
        useFront();
        VM.setArbitraryStorage(REGISTRY);
    }

    /// @custom:halmos --array-lengths arguments={0,64,95,96,97,128}
    function proveAuthorizationExpiry(bytes calldata arguments, uint96 value) public {
        assertSameAnswer(bytes.concat(ISessionKeyRegistry.authorizationExpiry.selector, arguments), value);
    }

    /// @custom:halmos --array-lengths arguments={0,64,95,96,97,128}
    function proveIsAuthorized(bytes calldata arguments, uint96 value, uint256 time) public {
        VM.warp(time);
        assertSameAnswer(bytes.concat(ISessionKeyRegistry.isAuthorized.selector, arguments), value);
    }

    /// @custom:halmos --array-lengths arguments={0,64,95,96,97,128}
    function proveRequireAuthorized(bytes calldata arguments, uint96 value, uint256 time) public {
        VM.warp(time);
        assertSameAnswer(bytes.concat(ISessionKeyRegistry.requireAuthorized.selector, arguments), value);
    }

    /// @dev The addresses are whole words, so that those with more than 160 bits are covered.
    /// @custom:halmos --array-lengths permissions={0,1,2,3,4,5,6,7,8,32}
    function proveAuthorizationExpiries(uint256 wallet, uint256 key, bytes32[] calldata permissions, uint96 value)
        public
    {
        bytes4 selector = ISessionKeyRegistry.authorizationExpiries.selector;
        assertSameAnswer(abi.encodeWithSelector(selector, wallet, key, permissions), value);
    }

    /// @notice `revoke` succeeds. Afterwards any `grant` is 0 if the call named it, and otherwise what it
    /// was. The key's count of revocations, which voids its signed messages, has moved by one.
    /// @custom:halmos --array-lengths permissions={0,1,2,3,4},origin={0,33}
    function proveRevoke(
        address wallet,
        address key,
        bytes32[] calldata permissions,
        string calldata origin,
        Grant calldata grant
    ) public {
        bool isNamed = both(both(grant.wallet == wallet, grant.key == key), contains(permissions, grant.permission));
        uint256 expiry = expiryOf(grant);
        uint256 record = usePlain().recordOf(wallet, key);
        assertSucceeds(wallet, abi.encodeCall(ISessionKeyRegistry.revoke, (key, permissions, origin)));

        uint256 expiryAfter = expiryOf(grant);
        assert(either(both(isNamed, expiryAfter == 0), both(!isNamed, expiryAfter == expiry)));
        unchecked {
            assert(uint40(usePlain().recordOf(wallet, key)) == uint40(record) + 1);
        }
    }

    /// @notice `cancelSignedLogins` succeeds, and moves the caller's epoch to `max(epoch + 1, time)`. Any
    /// `other` wallet's epoch stays, and so do any `grant` and its key's record.
    function proveCancelSignedLogins(address wallet, uint256 time, address other, Grant calldata grant) public {
        VM.warp(time);
        uint256 epoch = usePlain().epochOf(wallet);
        uint256 otherEpoch = usePlain().epochOf(other);
        uint256 expiry = expiryOf(grant);
        uint256 record = usePlain().recordOf(grant.wallet, grant.key);
        assertSucceeds(wallet, abi.encodeCall(ISessionKeyRegistry.cancelSignedLogins, ()));

        unchecked {
            assert(usePlain().epochOf(wallet) == (epoch + 1 > time ? epoch + 1 : time));
        }
        assert(other == wallet || usePlain().epochOf(other) == otherEpoch);
        assert(expiryOf(grant) == expiry);
        assert(usePlain().recordOf(grant.wallet, grant.key) == record);
    }

    /// @dev The same success, and the same return data or revert data.
    function assertSameAnswer(bytes memory call, uint96 value) private {
        VM.deal(address(this), 2 * uint256(value));
        (bool plainSucceeded, bytes memory plainAnswer) = address(usePlain()).call{value: value}(call);
        (bool succeeded, bytes memory answer) = useFront().call{value: value}(call);
        assert(succeeded == plainSucceeded);
        assert(keccak256(answer) == keccak256(plainAnswer));
    }

    /// @dev A low-level call, because halmos passes over a path on which the proof itself reverts.
    function assertSucceeds(address sender, bytes memory call) private {
        address front = useFront();
        VM.prank(sender);
        (bool succeeded,) = front.call(call);
        assert(succeeded);
    }

    function expiryOf(Grant calldata grant) private returns (uint256) {
        return usePlain().authorizationExpiry(grant.wallet, grant.key, grant.permission);
    }

    function useFront() private returns (address) {
        VM.etch(REGISTRY, VM.envBytes("FRONT_CODE"));
        return REGISTRY;
    }

    function usePlain() private returns (PlainRegistry) {
        VM.etch(REGISTRY, type(PlainRegistry).runtimeCode);
        return PlainRegistry(REGISTRY);
    }

    function contains(bytes32[] calldata list, bytes32 item) private pure returns (bool isFound) {
        for (uint256 i = 0; i < list.length; ++i) {
            isFound = either(isFound, list[i] == item);
        }
    }

    /// @dev `&&` without its jump, which would double the paths that halmos explores.
    function both(bool left, bool right) private pure returns (bool result) {
        assembly ("memory-safe") {
            result := and(left, right)
        }
    }

    /// @dev The same for `||`.
    function either(bool left, bool right) private pure returns (bool result) {
        assembly ("memory-safe") {
            result := or(left, right)
        }
    }
}
