// SPDX-License-Identifier: Apache-2.0 OR MIT
pragma solidity ^0.8.20;

interface IArbWasm {
    function activateProgram(address program) external payable returns (uint16 version, uint256 dataFee);
}

/// @notice Stands in for Arbitrum's StylusDeployer, which the devnet lacks. It creates a new program,
/// activates it and calls its constructor, all in one transaction. It keeps what ether is left over.
contract Deployer {
    // solhint-disable-next-line gas-indexed-events
    event ContractDeployed(address deployedContract);

    receive() external payable {}

    function deploy(bytes calldata initCode, bytes calldata constructorCall, uint256 value, bytes32 salt)
        external
        payable
        returns (address program)
    {
        bytes memory code = initCode;
        assembly ("memory-safe") {
            program := create2(0, add(code, 32), mload(code), salt)
        }
        IArbWasm(address(0x71)).activateProgram{value: msg.value - value}(program);
        (bool succeeded,) = program.call{value: value}(constructorCall);
        require(succeeded, "The constructor failed");
        emit ContractDeployed(program);
    }
}
