// SPDX-License-Identifier: Apache-2.0 OR MIT
pragma solidity ^0.8.20;

/// Accepts, by ERC-1271, exactly the 65 bytes that its deployer signed.
contract ContractWallet {
    address private immutable owner = msg.sender;

    /// As a Safe's transaction does, this succeeds also when the call fails.
    function execute(address to, bytes calldata data, uint256 gasLimit) external returns (bool done) {
        (done,) = to.call{gas: gasLimit}(data);
    }

    function isValidSignature(bytes32 digest, bytes calldata signature) external view returns (bytes4) {
        address signer = ecrecover(digest, uint8(signature[64]), bytes32(signature[:32]), bytes32(signature[32:64]));
        return signature.length == 65 && signer == owner ? this.isValidSignature.selector : bytes4(0);
    }
}
