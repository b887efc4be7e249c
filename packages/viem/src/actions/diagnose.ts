// Finds out why a call to the registry failed, when the failure itself does not say.

import type { Address, Client } from "viem";
import { decodeRevert } from "../core/errors.js";
import type { ReadOptions } from "../core/registry.js";
import { hasCode, isOwnError, RegistryError } from "../error.js";
import { classifyError, isRevert, revertData } from "../rpc/classify.js";
import { type Deployment, inspect } from "./status.js";

const SOLIDITY_FUNCTIONS = ["authorizationExpiry", "login", "loginAndFund", "revoke"];
const FRONT_FUNCTIONS = [
  "authorizationExpiry",
  "authorizationExpiries",
  "isAuthorized",
  "requireAuthorized",
  "revoke",
];

/** The clearest error for a failed call: a `RegistryError` if the cause is found, else `error`. */
export async function diagnose(
  client: Client,
  options: ReadOptions,
  { address, functionName }: { address: Address; functionName: string },
  error: unknown,
): Promise<unknown> {
  const data = revertData(error);
  if (data) return decodeRevert(data);
  const mayHideCause = ["reverted", "outOfGas", "refused"].includes(classifyError(error));
  if (!mayHideCause || isOwnError(error) || options.signal?.aborted) return error;

  let found: Deployment;
  try {
    found = await inspect(client, address, options);
  } catch (failure) {
    // An empty revert explains nothing, so what kept us from its cause is the better error.
    return hasCode(failure, "NoRegistry") || isRevert(error) ? failure : error;
  }
  const needsProgram = found.kind === "program" || !FRONT_FUNCTIONS.includes(functionName);
  if (!found.running && needsProgram) return stopped(found, functionName);
  return (isRevert(error) && missingFunction(found, functionName)) || error;
}

/** Whether `error` says that the program is stopped, and that a front stands before it. */
export function isStoppedFront(error: unknown): boolean {
  return hasCode(error, "ProgramInactive") && "program" in error.args;
}

/** The error for a function that needs the program, while that is stopped. */
export function stopped(found: Deployment, functionName: string): RegistryError {
  const { address, program = address, reason = "" } = found;
  const remedy = "anyone can run `session-keys activate` to restore it";
  if (found.kind === "program") {
    const message =
      `The Stylus program at ${address} is not active (${reason}), so no key can be checked or ` +
      `revoked. Its storage is kept, and ${remedy}.`;
    return new RegistryError("ProgramInactive", message, { address, reason });
  }
  const message =
    `${functionName} needs the Stylus program at ${program}, which is stopped (${reason}). The ` +
    `front at ${address} still lets a wallet check, list and revoke its keys. Unless the chain ` +
    `has paused activation, ${remedy}.`;
  return new RegistryError("ProgramInactive", message, { address, program, reason });
}

function missingFunction(found: Deployment, functionName: string): RegistryError | undefined {
  const { address, kind } = found;
  if (functionName === "cancelSignedLogins") {
    const message =
      `The registry at ${address} has no cancelSignedLogins, which came after the first release. ` +
      "Revoke each key that has an unsent signed login instead.";
    return new RegistryError("Unsupported", message, { address, functionName });
  }
  if (kind !== "other" || SOLIDITY_FUNCTIONS.includes(functionName)) return undefined;
  const message =
    `The contract at ${address} is not a Stylus program, and refused ${functionName} without a ` +
    `reason. The Solidity contract has only ${SOLIDITY_FUNCTIONS.join(", ")}.`;
  return new RegistryError("Reverted", message, { data: "0x" });
}
