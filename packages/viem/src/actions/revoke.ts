// Taking permissions away by a transaction from the wallet or the key.

import type { Address, Client, Hash } from "viem";
import { effectOf } from "../core/effect.js";
import { parseAddress, parseList, parseOrigin } from "../core/input.js";
import { type EncodedCall, encode, type Invocation } from "../core/invocation.js";
import {
  accountOf,
  readOptions,
  refuseUnknown,
  requireOwnWallet,
  type TransactionOptions,
  type WriteOptions,
} from "../core/options.js";
import { type Permission, parsePermissions } from "../core/permissions.js";
import { type RegistryLocation, registryAddress } from "../core/registry.js";
import { invalid } from "../error.js";
import { unlessRefused } from "../rpc/classify.js";
import { bounded } from "../rpc/deadline.js";
import { isStoppedFront } from "./diagnose.js";
import { type SyncOptions, type SyncResult, sendAndWait } from "./effect.js";
import { getHoldings, mayBePlanted } from "./holdings.js";
import { planRevocation } from "./plan.js";
import { sendSteps } from "./revoke-all.js";
import { type Before, write } from "./write.js";

/** Options of `revoke`. */
export interface RevokeOptions extends WriteOptions {
  sessionKeyAddress: Address;
  /** Leave it out to revoke all that the key holds. */
  permissions?: readonly Permission[] | undefined;
}

/** Options of `revokeSync`. */
export interface RevokeSyncOptions extends RevokeOptions, SyncOptions {}

/** Options of `revokeKeys`. */
export interface RevokeKeysOptions extends WriteOptions {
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

/**
 * Revokes a whole key, or only the listed permissions. It gives the hash once the call is sent, which
 * is no proof that the key is dead: `revokeSync` waits for that.
 */
export async function revoke(client: Client, options: RevokeOptions): Promise<Hash> {
  return revokeBy(client, options, parseRevoke(options));
}

/** `revoke`, and waits until the registry holds none of it. `waitForEffect` lists its errors. */
export async function revokeSync(client: Client, options: RevokeSyncOptions): Promise<SyncResult> {
  return sendAndWait(client, options, revoke);
}

/**
 * Revokes several whole keys in one transaction. While the program behind a front is stopped it
 * takes one for each key, and gives the hash of the last once the others are mined.
 */
export async function revokeKeys(client: Client, options: RevokeKeysOptions): Promise<Hash> {
  return revokeBy(client, options, parseRevokeKeys(options));
}

async function revokeBy(
  client: Client,
  unbounded: WriteOptions,
  invocation: Invocation,
): Promise<Hash> {
  requireOwnWallet(client, unbounded);
  const { address } = accountOf(client, unbounded);
  const { keys, isWhole } = effectOf(registryAddress(client, unbounded), address, invocation);
  if (!isWhole) return write(client, unbounded, invocation);

  const unindexed = new Error("A key holds a permission that the index lacks.");
  const requireIndexed = async (at: Before): Promise<void> => {
    if (!mayBePlanted(client, at)) return;
    // A node that refuses this read must not stop a revocation.
    const holdings = await getHoldings(client, at, address, keys).catch(unlessRefused(at.signal));
    if (holdings?.some((key) => key.hasUnindexed)) throw unindexed;
  };
  return bounded(unbounded, (options) =>
    write(client, options, invocation, requireIndexed).catch(async (error) => {
      if (error !== unindexed && !isStoppedFront(error)) throw error;
      const wanted = { ...readOptions(client, options), address, keys, origin: options.origin };
      const hash = (
        await sendSteps(client, options, await planRevocation(client, wanted), { awaitLast: false })
      ).at(-1);
      if (!hash) throw error;
      return hash;
    }),
  );
}

/** The client's account, a key, gives up all that it holds from a wallet. */
export async function renounce(client: Client, options: RenounceOptions): Promise<Hash> {
  return write(client, options, parseRenounce(options));
}

/**
 * Voids every login that the wallet has signed and nobody has sent yet, for all keys. Behind a front
 * of 0.2.0 or later it also works while the program is stopped.
 */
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
