// SPDX-License-Identifier: Apache-2.0 OR MIT
pragma solidity 0.8.30;

import {ISessionKeyRegistry} from "../../abi/ISessionKeyRegistry.sol";

/// The least that a service does before it honours a key.
contract Consumer {
    function check(ISessionKeyRegistry registry, address identity, address signer, bytes32 permission) external view {
        require(registry.authorizationExpiry(identity, signer, permission) >= block.timestamp);
    }
}

bytes4 constant ACCEPTED = 0x1626ba7e;

/// Accepts what the key in slot 0 signed, after any prefix.
contract OwnedWallet {
    address private owner;

    function isValidSignature(bytes32 digest, bytes calldata wrapped) external view returns (bytes4) {
        bytes calldata signature = wrapped[wrapped.length - 65:];
        address recovered = ecrecover(digest, uint8(signature[64]), bytes32(signature[:32]), bytes32(signature[32:64]));
        return recovered == owner ? ACCEPTED : bytes4(0xffffffff);
    }
}

/// Answers as the "signature" tells it to.
contract ScriptedWallet {
    function isValidSignature(bytes32, bytes calldata script) external pure {
        (bool reverts, bytes32 firstWord, uint256 size) = abi.decode(script, (bool, bytes32, uint256));
        assembly {
            mstore(0, firstWord)
            if reverts { revert(0, size) }
            return(0, size)
        }
    }
}

/// Makes the "signature" a call back into the registry, and accepts if that returns true or nothing.
contract ReenteringWallet {
    function isValidSignature(bytes32, bytes calldata callback) external returns (bytes4) {
        (bool success, bytes memory answer) = msg.sender.call{gas: 500_000}(callback);
        return success && (answer.length == 0 || abi.decode(answer, (bool))) ? ACCEPTED : bytes4(0);
    }
}
