// Taking permissions away by a transaction from the wallet or the key.
import type { Address, Client, Hash } from "viem";
import { invalid, parseAddress, parseList, parseOrigin } from "../core/input.js";
import {
  type EncodedCall,
  encode,
  type Invocation,
  type RegistryLocation,
} from "../core/invocation.js";
import {
  accountOf,
  readOptions,
  refuseUnknown,
  requireOwnWallet,
  type TransactionOptions,
  type WriteOptions,
} from "../core/options.js";
import { type Permission, parsePermissions } from "../core/permissions.js";
import type { ReceiptOptions } from "../rpc/receipt.js";
import { isStoppedFront } from "./diagnose.js";
import { planRevocation } from "./plan.js";
import { sendSteps } from "./revoke-all.js";
import { write } from "./write.js";

/** Options of `revoke`. */
export interface RevokeOptions extends WriteOptions {
  sessionKeyAddress: Address;
  /** Leave it out to revoke all that the key holds. */
  permissions?: readonly Permission[] | undefined;
}

/** Options of `revokeKeys`. */
export interface RevokeKeysOptions extends WriteOptions, ReceiptOptions {
  sessionKeyAddresses: readonly Address[];
}

/** Options of `renounce`. */
export interface RenounceOptions extends WriteOptions {
  /** The wallet that granted the permissions. */
  address: Address;
}

const CANCELLATION: Invocation = { functionName: "cancelSignedLogins", args: [] };

function parseRevoke(options: RevokeOptions): Invocation {
  const key = parseAddress("sessionKeyAddress", options.sessionKeyAddress);
  const origin = parseOrigin(options.origin);
  if (options.permissions === undefined) {
    refuseUnknown(options, "revoke more", ["sessionKeyAddress"]);
    return { functionName: "revokeKey", args: [key, origin] };
  }
  const permissions = parsePermissions(options.permissions);
  if (permissions.length === 0) {
    throw invalid("permissions", "is empty: leave it out to revoke the whole key");
  }
  return { functionName: "revoke", args: [key, permissions, origin] };
}

function parseRevokeKeys(options: RevokeKeysOptions): Invocation {
  const keys = parseList("sessionKeyAddresses", options.sessionKeyAddresses, parseAddress);
  refuseUnknown(options, "revoke more", ["sessionKeyAddresses"]);
  return { functionName: "revokeKeys", args: [keys, parseOrigin(options.origin)] };
}

function parseRenounce(options: RenounceOptions): Invocation {
  const wallet = parseAddress("address", options.address);
  refuseUnknown(options, "give up more", ["sessionKeyAddress"]);
  return { functionName: "renounce", args: [wallet, parseOrigin(options.origin)] };
}

/** Revokes a whole key, or only the listed permissions. */
export async function revoke(client: Client, options: RevokeOptions): Promise<Hash> {
  return revokeBy(client, options, parseRevoke(options), [options.sessionKeyAddress]);
}

/**
 * Revokes several whole keys in one transaction. While the program behind a front is stopped it
 * takes one for each key, and gives the hash of the last once the others are mined.
 */
export async function revokeKeys(client: Client, options: RevokeKeysOptions): Promise<Hash> {
  return revokeBy(client, options, parseRevokeKeys(options), options.sessionKeyAddresses);
}

async function revokeBy(
  client: Client,
  options: WriteOptions,
  invocation: Invocation,
  keys: readonly Address[],
): Promise<Hash> {
  requireOwnWallet(client, options);
  try {
    return await write(client, options, invocation);
  } catch (error) {
    if (!isStoppedFront(error)) throw error;
    const { address } = accountOf(client, options);
    const wanted = { ...readOptions(client, options), address, keys, origin: options.origin };
    const { steps } = await planRevocation(client, wanted);
    const hash = (await sendSteps(client, options, steps, { awaitLast: false })).at(-1);
    if (!hash) throw error;
    return hash;
  }
}

/** The client's account, a key, gives up all that it holds from a wallet. */
export async function renounce(client: Client, options: RenounceOptions): Promise<Hash> {
  return write(client, options, parseRenounce(options));
}

/** Voids every login that the wallet has signed and nobody has sent yet, for all keys. */
export async function cancelSignedLogins(
  client: Client,
  options: TransactionOptions = {},
): Promise<Hash> {
  refuseUnknown(options, "cancel more", []);
  requireOwnWallet(client, options);
  return write(client, options, CANCELLATION);
}

/** The call that `revoke` makes while the program runs. */
export function revokeCall(options: RevokeOptions): EncodedCall {
  return encode(options, parseRevoke(options));
}

/** The call that `revokeKeys` makes while the program runs. */
export function revokeKeysCall(options: RevokeKeysOptions): EncodedCall {
  return encode(options, parseRevokeKeys(options));
}

/** The call that `renounce` makes. */
export function renounceCall(options: RenounceOptions): EncodedCall {
  return encode(options, parseRenounce(options));
}

/** The call that `cancelSignedLogins` makes. */
export function cancelSignedLoginsCall(options: RegistryLocation): EncodedCall {
  refuseUnknown(options, "cancel more", []);
  return encode(options, CANCELLATION);
}
