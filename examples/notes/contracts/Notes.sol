// SPDX-License-Identifier: Apache-2.0 OR MIT
pragma solidity ^0.8.20;

// In your project, these are "session-key-solidity/src/...".
import {ISessionKeyRegistry} from "../../../packages/solidity/src/ISessionKeyRegistry.sol";
import {SessionKeys} from "../../../packages/solidity/src/SessionKeys.sol";

/// @title A service that keeps a note for each wallet
/// @notice Anyone may send a change, but the wallet or one of its session keys must have signed it.
contract Notes {
    using SessionKeys for ISessionKeyRegistry;

    /// @dev Several wallets may have authorized one key, so the message names the wallet. The nonce
    /// makes it good only once, and the deadline stops it from coming back if the key is renewed.
    bytes32 private constant SET_NOTE = keccak256("SetNote(address wallet,string note,uint256 nonce,uint256 deadline)");
    bytes32 private constant DOMAIN = keccak256("EIP712Domain(string name,uint256 chainId,address verifyingContract)");

    ISessionKeyRegistry public immutable registry;
    /// @notice What a key needs: `SetNote`, in this service alone.
    bytes32 public immutable permission = SessionKeys.servicePermission(address(this), SET_NOTE);
    mapping(address wallet => string) public noteOf;
    /// @notice The nonce that the wallet's next message must carry.
    mapping(address wallet => uint256) public nonceOf;

    event NoteSet(address indexed wallet, address indexed signer, string note);

    error DeadlinePassed(uint256 deadline);

    constructor(ISessionKeyRegistry registry_) {
        registry = registry_;
    }

    /// @notice Takes a signed `SetNote`, and returns who signed it.
    function setNote(address wallet, string calldata note, uint256 deadline, bytes calldata signature)
        external
        returns (address signer)
    {
        if (block.timestamp > deadline) revert DeadlinePassed(deadline);
        signer = registry.requireSigner(wallet, permission, digestOf(wallet, note, deadline), signature);
        ++nonceOf[wallet];
        noteOf[wallet] = note;
        emit NoteSet(wallet, signer, note);
    }

    /// @notice The EIP-712 digest of the wallet's next message, on this chain and for this service.
    function digestOf(address wallet, string calldata note, uint256 deadline) public view returns (bytes32) {
        bytes32 domain = keccak256(abi.encode(DOMAIN, keccak256("Notes"), block.chainid, address(this)));
        bytes32 message = keccak256(abi.encode(SET_NOTE, wallet, keccak256(bytes(note)), nonceOf[wallet], deadline));
        return keccak256(bytes.concat(hex"1901", domain, message));
    }
}
