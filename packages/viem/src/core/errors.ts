// The registry's own refusals, in words.

import { type Address, type DecodeErrorResultReturnType, decodeErrorResult, type Hex } from "viem";
import { RegistryError } from "../error.js";
import { sessionKeyRegistryAbi } from "./abi.js";

/** The error for a call that succeeded, with an answer that its function can't give. */
export function unreadable(address: Address, functionName: string): RegistryError {
  const message = `The contract at ${address} does not answer ${functionName} as a registry does.`;
  return new RegistryError("NoRegistry", message, { address });
}

/**
 * Explains revert data. viem's error is not kept as the cause, as it would print the reason
 * unfiltered, and a funded key chooses that text.
 */
export function decodeRevert(data: Hex): RegistryError {
  const error = tryDecode(data);
  switch (error?.errorName) {
    case "Error":
      return fromReason(error.args[0], data);
    case "TooManyPermissions":
      return tooManyPermissions(...error.args);
    case "NothingToRenounce": {
      const [identity, signer] = error.args;
      const message = `The key ${signer} holds nothing from ${identity}.`;
      return new RegistryError(error.errorName, message, { identity, signer });
    }
    case "SignatureExpired":
      return signatureExpired(...error.args);
    case "InvalidSignature": {
      const [identity, nonce] = error.args;
      const message =
        `The signature is not valid for ${identity} at nonce ${nonce}. It was used already, ` +
        "was voided by a revocation, or is for another key, message, chain or registry.";
      return new RegistryError(error.errorName, message, { identity, nonce });
    }
    case "InvalidCursor":
      return invalidCursor(...error.args);
    default:
      return new RegistryError("Reverted", `The call reverted with ${data.slice(0, 10)}.`, {
        data,
      });
  }
}

/** The error for a key that would hold `count` permissions. */
export function tooManyPermissions(count: bigint, limit: bigint): RegistryError {
  const message = `A key holds at most ${limit} permissions, and this one would hold ${count}.`;
  return new RegistryError("TooManyPermissions", message, { count, limit });
}

/** The error for a signed message that is too late to send. */
export function signatureExpired(deadline: bigint): RegistryError {
  const message = `The signature's deadline, ${deadline}, has passed.`;
  return new RegistryError("SignatureExpired", message, { deadline });
}

/** The error for a cursor that no page gave. */
export function invalidCursor(cursor: bigint): RegistryError {
  const message = `The cursor ${cursor} is not from this wallet's list of keys.`;
  return new RegistryError("InvalidCursor", message, { cursor });
}

type Decoded =
  | DecodeErrorResultReturnType<typeof sessionKeyRegistryAbi>
  | { errorName: "Error"; args: readonly [string] };

function tryDecode(data: Hex): Decoded | undefined {
  try {
    return decodeErrorResult({ abi: sessionKeyRegistryAbi, data });
  } catch {
    return undefined;
  }
}

function fromReason(reason: string, data: Hex): RegistryError {
  if (reason === "Permission not granted") return new RegistryError("PermissionNotGranted", reason);
  if (reason === "Session key expired") return new RegistryError("SessionKeyExpired", reason);
  return new RegistryError("Reverted", `The call reverted: ${reason}`, { data });
}
