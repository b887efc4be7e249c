// SPDX-License-Identifier: Apache-2.0 OR MIT
pragma solidity ^0.8.20;

import {ISessionKeyRegistry} from "../ISessionKeyRegistry.sol";
import {SessionKeyRegistryCore} from "../SessionKeyRegistryCore.sol";

/// @title Which keys a wallet has, and which permissions a key holds
/// @notice Slots 1 to 6 of the mock, as docs/storage.md describes them.
abstract contract MockIndex is SessionKeyRegistryCore {
    struct Record {
        uint256 revocations;
        uint32 sharedList;
        uint256 held;
        uint256 ownLength;
        bool linked;
        uint256 previous;
    }

    uint256 private constant MAX_HELD = 1024;
    /// @dev A link is this plus a key's address, so that 0 can mean "no key".
    uint256 private constant LINK = 1 << 160;

    function sessionKeysOf(address identity, uint256 cursor, uint256 limit)
        external
        view
        returns (address[] memory signers, uint256 next)
    {
        if (cursor != 0 && (cursor >> 160 != 1 || !readRecord(identity, address(uint160(cursor))).linked)) {
            revert ISessionKeyRegistry.InvalidCursor(cursor);
        }
        uint256 start = cursor == 0 ? newestKey[identity] : cursor;
        // Once to count, as an array in memory can't grow, and once to fill.
        (uint256 count,) = walk(identity, start, limit, signers);
        signers = new address[](count);
        (, next) = walk(identity, start, limit, signers);
    }

    /// @dev Must run before the expiries are written, which tell it what is new.
    function addToIndex(address identity, address signer, bytes32[] memory permissions) internal {
        bytes32[] memory added = distinct(permissions, expiryOf[identity][signer], false);
        if (added.length == 0) return;
        Record memory record = readRecord(identity, signer);
        bool heldNothing = record.held == 0;
        record.held += added.length;
        if (record.held > MAX_HELD) revert ISessionKeyRegistry.TooManyPermissions(record.held, MAX_HELD);
        if (!record.linked) {
            record.linked = true;
            record.previous = newestKey[identity];
            newestKey[identity] = LINK + uint160(signer);
        }
        if (heldNothing) record.sharedList = share(added);
        if (!heldNothing || record.sharedList == 0) appendOwn(identity, signer, record, added);
        writeRecord(identity, signer, record);
    }

    /// @dev All that the key holds, each permission once, in the program's order.
    function heldBy(address identity, address signer) internal view returns (bytes32[] memory) {
        Record memory record = readRecord(identity, signer);
        bytes32[] memory entries = concat(readShared(record.sharedList), readOwn(identity, signer, record.ownLength));
        return distinct(entries, expiryOf[identity][signer], true);
    }

    /// @dev No list that a login stored is longer than `MAX_HELD`.
    function readShared(uint32 number) private view returns (bytes32[] memory permissions) {
        bytes32[] storage list = lists[number];
        permissions = new bytes32[](list.length < MAX_HELD ? list.length : MAX_HELD);
        for (uint256 i = 0; i < permissions.length; ++i) {
            permissions[i] = list[i];
        }
    }

    function readRecord(address identity, address signer) internal view returns (Record memory) {
        uint256 word = recordOf[identity][signer];
        return Record({
            revocations: word & REVOCATIONS_MASK,
            sharedList: uint32(word >> 40),
            held: (word >> HELD_SHIFT) & COUNT_MASK,
            ownLength: (word >> 83) & COUNT_MASK,
            linked: (word >> 94) & 1 == 1,
            previous: word >> 95
        });
    }

    function writeRecord(address identity, address signer, Record memory record) private {
        recordOf[identity][signer] = record.revocations | (uint256(record.sharedList) << 40)
            | (record.held << HELD_SHIFT) | (record.ownLength << 83) | (record.linked ? 1 << 94 : 0)
            | (record.previous << 95);
    }

    /// @dev Counts the keys that hold something among the next `limit`, and puts those that fit in `found`.
    function walk(address identity, uint256 link, uint256 limit, address[] memory found)
        private
        view
        returns (uint256 count, uint256 next)
    {
        for (next = link; next != 0 && limit > 0; --limit) {
            address signer = address(uint160(next));
            Record memory record = readRecord(identity, signer);
            next = record.previous;
            if (record.held == 0) continue;
            if (count < found.length) found[count] = signer;
            ++count;
        }
    }

    /// @dev The number of the shared list; 0 for a new list once numbers have run out.
    function share(bytes32[] memory permissions) private returns (uint32) {
        bytes32 hash = keccak256(abi.encodePacked(permissions));
        if (listNumbers[hash] == 0 && listCount < type(uint32).max) {
            listNumbers[hash] = ++listCount;
            lists[listCount] = permissions;
        }
        return listNumbers[hash];
    }

    /// @dev Sweeps out the stale and repeated entries first, if more than a fifth would be waste.
    function appendOwn(address identity, address signer, Record memory record, bytes32[] memory added) private {
        if (record.ownLength + added.length > record.held + record.held / 4) {
            bytes32[] memory own = readOwn(identity, signer, record.ownLength);
            added = concat(distinct(own, expiryOf[identity][signer], true), added);
            record.ownLength = 0;
        }
        for (uint256 i = 0; i < added.length; ++i) {
            ownEntries[identity][signer][record.ownLength++] = added[i];
        }
    }

    function readOwn(address identity, address signer, uint256 length) private view returns (bytes32[] memory own) {
        own = new bytes32[](length);
        for (uint256 i = 0; i < length; ++i) {
            own[i] = ownEntries[identity][signer][i];
        }
    }

    /// @dev The permissions that are held, or else those that are not, in order and without repeats.
    function distinct(bytes32[] memory permissions, mapping(bytes32 => uint256) storage expiries, bool held)
        private
        view
        returns (bytes32[] memory found)
    {
        found = new bytes32[](permissions.length);
        uint256 count = 0;
        // A hash table of positions in `found`, from 1. Comparing all pairs of 1,024 would not fit in a block.
        uint256[] memory seen = new uint256[](2 * permissions.length);
        for (uint256 i = 0; i < permissions.length; ++i) {
            bytes32 permission = permissions[i];
            if ((expiries[permission] != 0) != held) continue;
            uint256 bucket = uint256(keccak256(abi.encode(permission))) % seen.length;
            while (seen[bucket] != 0 && found[seen[bucket] - 1] != permission) bucket = (bucket + 1) % seen.length;
            if (seen[bucket] != 0) continue;
            found[count++] = permission;
            seen[bucket] = count;
        }
        return firstOf(found, count);
    }

    function firstOf(bytes32[] memory all, uint256 count) internal pure returns (bytes32[] memory first) {
        first = new bytes32[](count);
        for (uint256 i = 0; i < count; ++i) {
            first[i] = all[i];
        }
    }

    function concat(bytes32[] memory first, bytes32[] memory second) private pure returns (bytes32[] memory) {
        return abi.decode(abi.encodePacked(uint256(32), first.length + second.length, first, second), (bytes32[]));
    }
}
