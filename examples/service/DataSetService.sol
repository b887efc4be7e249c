// SPDX-License-Identifier: Apache-2.0 OR MIT
pragma solidity ^0.8.20;

// In your project, these are "session-key-solidity/src/...".
import {ISessionKeyRegistry} from "../../packages/solidity/src/ISessionKeyRegistry.sol";
import {SessionKeys} from "../../packages/solidity/src/SessionKeys.sol";

/// @title A service that takes signed operations from a wallet or its session keys
/// @notice Anyone may send an operation. Its EIP-712 type hash is the permission that a key needs.
/// @dev Each message names a data set, whose id is never used again and whose owner never changes.
/// That ties a signature to one wallet, even if several wallets have authorized the same key.
contract DataSetService {
    using SessionKeys for ISessionKeyRegistry;

    struct DataSet {
        address owner;
        uint96 nonce;
        string name;
    }

    bytes32 public constant RENAME_TYPEHASH =
        keccak256("RenameDataSet(uint256 dataSetId,string name,uint256 nonce,uint256 deadline)");
    bytes32 public constant DELETE_TYPEHASH = keccak256("DeleteDataSet(uint256 dataSetId)");

    bytes32 private constant DOMAIN_TYPEHASH =
        keccak256("EIP712Domain(string name,string version,uint256 chainId,address verifyingContract)");
    /// @dev The name that the Synapse SDK signs for. Give your service its own.
    bytes32 private constant NAME_HASH = keccak256("FilecoinWarmStorageService");
    bytes32 private constant VERSION_HASH = keccak256("1");

    ISessionKeyRegistry public immutable registry;
    uint256 public lastDataSetId;
    mapping(uint256 dataSetId => DataSet) public dataSets;

    event DataSetCreated(uint256 indexed dataSetId, address indexed owner);
    event DataSetRenamed(uint256 indexed dataSetId, address indexed signer, string name);
    event DataSetDeleted(uint256 indexed dataSetId, address indexed signer);

    error UnknownDataSet(uint256 dataSetId);
    error DeadlinePassed(uint256 deadline);

    constructor(ISessionKeyRegistry registry_) {
        registry = registry_;
    }

    /// @notice Makes a data set that the caller owns.
    function createDataSet() external returns (uint256 dataSetId) {
        dataSetId = ++lastDataSetId;
        dataSets[dataSetId].owner = msg.sender;
        emit DataSetCreated(dataSetId, msg.sender);
    }

    /// @notice An operation that can be repeated, so its message carries a nonce.
    function renameDataSet(uint256 dataSetId, string calldata name, uint256 deadline, bytes calldata signature)
        external
    {
        if (block.timestamp > deadline) revert DeadlinePassed(deadline);
        DataSet storage dataSet = dataSets[dataSetId];
        bytes memory fields = abi.encode(dataSetId, keccak256(bytes(name)), dataSet.nonce++, deadline);
        address signer = authorize(dataSetId, RENAME_TYPEHASH, fields, signature);
        dataSet.name = name;
        emit DataSetRenamed(dataSetId, signer, name);
    }

    /// @notice The Synapse SDK's message. It has no nonce, which is safe only because a data set can be
    /// deleted only once, and no deadline, so it is good whenever its key is.
    function deleteDataSet(uint256 dataSetId, bytes calldata signature) external {
        address signer = authorize(dataSetId, DELETE_TYPEHASH, abi.encode(dataSetId), signature);
        delete dataSets[dataSetId];
        emit DataSetDeleted(dataSetId, signer);
    }

    /// @notice The check without a signature: a wallet may act for itself, and a key until its expiry has passed.
    function mayAct(address owner, address signer, bytes32 permission) public view returns (bool) {
        return registry.mayAct(owner, signer, permission);
    }

    /// @dev Returns who signed the message, and reverts unless they may act for the data set's owner.
    function authorize(uint256 dataSetId, bytes32 typeHash, bytes memory fields, bytes calldata signature)
        private
        view
        returns (address)
    {
        address owner = dataSets[dataSetId].owner;
        if (owner == address(0)) revert UnknownDataSet(dataSetId);
        bytes32 domain = keccak256(abi.encode(DOMAIN_TYPEHASH, NAME_HASH, VERSION_HASH, block.chainid, address(this)));
        bytes32 message = keccak256(bytes.concat(typeHash, fields));
        bytes32 digest = keccak256(bytes.concat(hex"1901", domain, message));
        return registry.requireSigner(owner, typeHash, digest, signature);
    }
}
