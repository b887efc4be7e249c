// SPDX-License-Identifier: Apache-2.0 OR MIT
pragma solidity ^0.8.20;

import {ISessionKeyRegistry} from "../../src/ISessionKeyRegistry.sol";
import {SessionKeys} from "../../src/SessionKeys.sol";

/// @notice The library's check, for a test to call from outside.
contract SignerCheck {
    function check(
        ISessionKeyRegistry registry,
        address wallet,
        bytes32 permission,
        bytes32 digest,
        bytes calldata signature
    ) external view returns (address) {
        return SessionKeys.requireSigner(registry, wallet, permission, digest, signature);
    }
}
