"""Faults to plant in the front's source, to show that each proof can fail."""

from typing import NamedTuple


class Fault(NamedTuple):
    """A `proof` must find a counterexample once `wrong` replaces `right`."""

    proof: str
    effect: str
    right: str
    wrong: str


FAULTS = [
    Fault(
        "proveAuthorizationExpiry",
        "a key of more than 160 bits is accepted",
        "shr(160, or(identity, signer))",
        "shr(160, identity)",
    ),
    Fault(
        "proveIsAuthorized",
        "a permission that was never granted is valid at time 0",
        "return expiry != 0 && block.timestamp <= expiry;",
        "return block.timestamp <= expiry;",
    ),
    Fault(
        "proveRequireAuthorized",
        "a key is refused in the last second of its grant",
        "require(block.timestamp <= expiry,",
        "require(block.timestamp < expiry,",
    ),
    Fault(
        "proveAuthorizationExpiries",
        "every expiry is that of the first permission",
        "calldataload(add(permissions.offset, i))",
        "calldataload(permissions.offset)",
    ),
    Fault(
        "proveRevoke",
        "the permissions after one that is not held stay",
        "if (expiries[permission] == 0) continue;",
        "if (expiries[permission] == 0) break;",
    ),
    Fault(
        "proveRevoke",
        "another wallet's grant is cleared too",
        "delete expiries[permission];",
        "delete expiries[permission]; delete expiryOf[signer][identity][permission];",
    ),
    Fault(
        "proveRevoke",
        "it reverts once the count of revocations is full",
        "((record & REVOCATIONS_MASK) + 1) & REVOCATIONS_MASK",
        "uint40(record) + 1",
    ),
    Fault(
        "proveCancelSignedLogins",
        "a second cancellation in one second does nothing",
        "epochOf[msg.sender] + 1",
        "epochOf[msg.sender]",
    ),
]
