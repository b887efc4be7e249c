// SPDX-License-Identifier: Apache-2.0 OR MIT
pragma solidity ^0.8.20;

/// @title All that the verifier needs from the chain, for many signatures in one `eth_call`
/// @notice It is never deployed. The call runs its constructor, which returns the answers.
/// @dev SignerQuery.hex is its `bytecode`, as scripts/solc.mjs prints it. A test compares the two.
contract SignerQuery {
    struct Question {
        address wallet;
        address key;
        bytes32 permission;
        bytes32 digest;
        bytes signature;
    }

    enum Verdict {
        Refuses,
        Accepts,
        Undecided
    }

    struct Answer {
        Verdict wallet;
        bool hasExpiry;
        uint256 expiry;
    }

    /// @dev The selector of ERC-1271's `isValidSignature`, which is also its yes.
    bytes4 private constant ACCEPTED = 0x1626ba7e;
    /// @dev Several times what a check costs. A stopped program uses up all that it gets.
    uint256 private constant REGISTRY_GAS = 100_000;

    /// @param walletGas What each wallet may spend, so that none can starve the others.
    constructor(address registry, uint256 walletGas, Question[] memory questions) {
        Answer[] memory answers = new Answer[](questions.length);
        for (uint256 i = 0; i < questions.length; ++i) {
            Question memory question = questions[i];
            answers[i].wallet = askWallet(question, walletGas);
            if (question.key == address(0)) continue;
            bytes memory input = abi.encodeWithSignature(
                "authorizationExpiry(address,address,bytes32)", question.wallet, question.key, question.permission
            );
            (answers[i].hasExpiry, answers[i].expiry) = firstWord(registry, REGISTRY_GAS, input);
        }
        bytes memory output = abi.encode(uint64(block.timestamp), answers);
        assembly ("memory-safe") {
            return(add(output, 32), mload(output))
        }
    }

    function askWallet(Question memory question, uint256 gasLimit) private view returns (Verdict) {
        if (question.wallet.code.length == 0) return Verdict.Refuses;
        bytes memory input = abi.encodeWithSelector(ACCEPTED, question.digest, question.signature);
        uint256 gasBefore = gasleft();
        (bool answered, uint256 word) = firstWord(question.wallet, gasLimit, input);
        // The word's padding counts, or an account that echoes its calldata would say yes.
        if (answered && bytes32(word) == ACCEPTED) return Verdict.Accepts;
        // A wallet whose inner call ran out of gas still has some left with which to say no.
        return gasBefore - gasleft() > gasLimit / 2 ? Verdict.Undecided : Verdict.Refuses;
    }

    /// @dev Copies one word at most, so that a huge answer costs nothing.
    function firstWord(address target, uint256 gasLimit, bytes memory input)
        private
        view
        returns (bool answered, uint256 word)
    {
        assembly ("memory-safe") {
            let succeeded := staticcall(gasLimit, target, add(input, 32), mload(input), 0, 32)
            answered := and(succeeded, gt(returndatasize(), 31))
            if answered { word := mload(0) }
        }
    }
}
