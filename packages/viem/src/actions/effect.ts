// Judges a write by what the registry logs and holds, never by a hash or a receipt's status alone.

import { type Client, type Hash, type TransactionReceipt, toHex } from "viem";
import { type Effect, findEvents } from "../core/effect.js";
import type { RegistryEvent } from "../core/events.js";
import { parseHex } from "../core/input.js";
import type { EncodedCall } from "../core/invocation.js";
import { type Permission, permissionName } from "../core/permissions.js";
import type { ReadOptions } from "../core/registry.js";
import { invalid, isOwnError, RegistryError } from "../error.js";
import { noteWrite } from "../rpc/blocks.js";
import { call } from "../rpc/call.js";
import { getLikelyPresent } from "../rpc/clock.js";
import { bounded, type WaitOptions } from "../rpc/deadline.js";
import { gasLimitOf } from "../rpc/gas.js";
import {
  followTransaction,
  type Judge,
  type ReceiptOptions,
  receiptTimeout,
  type Sent,
  type Source,
} from "../rpc/receipt.js";
import { zip } from "./checks.js";
import { diagnose } from "./diagnose.js";
import { getHoldings } from "./holdings.js";
import { readMany } from "./read.js";
import { pinned } from "./status.js";

/** So many of the latest writes can be waited for by their hash. */
const REMEMBERED = 1000;
/** The front keeps a 64th of the gas when the program behind it runs dry. */
const NEARLY_ALL = { used: 10n, limit: 9n };

/** Options of `waitForEffect`. */
export interface WaitForEffectOptions extends ReceiptOptions {
  /** What one of this package's writes gave. */
  hash: Hash;
}

/** Options of the actions that send a call and wait for its effect. */
export interface SyncOptions extends ReceiptOptions {
  /** Called with the wallet's hash once the call is sent. */
  onHash?: ((hash: Hash) => unknown) | undefined;
}

/** A write that has taken effect. */
export interface SyncResult {
  /** Of the transaction that did it. After a speed-up, or from a Safe, that has another hash. */
  receipt: TransactionReceipt;
  /** The registry's log of it, or the first of several. Undefined only for an empty list of keys. */
  event: RegistryEvent | undefined;
}

interface Write extends Sent {
  effect: Effect;
  call: EncodedCall;
  functionName: string;
}

const writes = new Map<Hash, Write>();

/** Notes a write that has been sent, for `waitForEffect` and for the client's next reads. */
export function rememberWrite(client: Client, write: Write): void {
  noteWrite(client, write.hash);
  writes.set(write.hash, write);
  const [oldest] = writes.keys();
  if (oldest && writes.size > REMEMBERED) writes.delete(oldest);
}

/**
 * Waits until the registry shows the effect of a write that this package has sent. It follows a
 * transaction that is sped up or that a Safe executes later, and outlasts a node's outage.
 *
 * @throws `Reverted` if the call failed, also inside a wallet's transaction that succeeded.
 * @throws `Replaced` if the wallet cancelled it.
 * @throws `SessionKeyExpired` or `PermissionNotGranted` if a login is not valid after all.
 * @throws `StillAuthorized` if a revoked key still has a valid permission.
 * @throws `Unconfirmed` if the time is up or the signal aborts first.
 */
export async function waitForEffect(
  client: Client,
  options: WaitForEffectOptions,
): Promise<SyncResult> {
  const write = writes.get(parseHex("hash", options.hash));
  if (!write) throw invalid("hash", `is not one of this package's last ${REMEMBERED} writes`);
  receiptTimeout(options);
  const judge: Judge<SyncResult> = async (receipt, source, wait) => {
    const isAnotherWrite =
      receipt.transactionHash !== write.hash && writes.has(receipt.transactionHash);
    if (source === "traced" && isAnotherWrite) return undefined;
    const events = findEvents(write.effect, receipt);
    if (!events)
      return source === "traced" ? undefined : whyNoEffect(client, wait, write, receipt, source);
    // Before the reads, or they would wait for a node that knows the wallet's hash.
    noteWrite(client, receipt.transactionHash, receipt.blockNumber);
    const at = { ...wait, contractAddress: write.effect.registry };
    const problem = await checkState(client, at, write.effect);
    // An earlier call of the same kind leaves the same log, and may have been undone since.
    if (problem && source === "traced" && problem.code !== "SessionKeyExpired") return undefined;
    return problem ?? { receipt, event: events[0] };
  };
  return followTransaction(client, options, write, judge);
}

/** Sends by `send`, and waits for the effect. */
export async function sendAndWait<Options extends SyncOptions>(
  client: Client,
  options: Options,
  send: (client: Client, options: Omit<Options, "onHash">) => Promise<Hash>,
): Promise<SyncResult> {
  return bounded(options, async ({ onHash, ...rest }) => {
    const hash = await send(client, rest);
    await onHash?.(hash);
    return waitForEffect(client, { ...rest, hash });
  });
}

/** What is wrong with the newest state, now that the effect has been logged. */
async function checkState(
  client: Client,
  options: ReadOptions,
  effect: Effect,
): Promise<RegistryError | undefined> {
  const { wallet: identity, keys, permissions = [], expiry, isWhole } = effect;
  const [signer] = keys;
  if (!signer) return undefined;
  const at = await pinned(client, options);
  const args = permissions.map((permission) => [identity, signer, permission] as const);
  const named = zip(permissions, await readMany(client, at, "authorizationExpiry", args));

  if (expiry > 0n) {
    const { timestamp } = await getLikelyPresent(client, options, [expiry]);
    const [permission, held] = Object.entries(named).find(([, held]) => held < timestamp) ?? [];
    if (permission === undefined) return undefined;
    const [code, why] = held
      ? (["SessionKeyExpired", "has expired"] as const)
      : (["PermissionNotGranted", "has been revoked"] as const);
    const message = `The login was mined, but its permission ${why} and is not valid.`;
    return new RegistryError(code, message, { identity, signer, permission });
  }

  const whole = isWhole ? await getHoldings(client, at, identity, keys) : [];
  for (const [key, grants] of [
    [signer, named] as const,
    ...whole.map(({ key, grants }) => [key, grants] as const),
  ]) {
    // Not judged by the clock: what a revocation leaves behind should be 0, and a guess may be late.
    const [permission] = Object.entries(grants).find(([, held]) => held > 0n) ?? [];
    if (permission === undefined) continue;
    const name = permissionName(permission as Permission) ?? permission;
    const message = `The revocation was mined, but the key ${key} still holds ${name}. Revoke it again.`;
    return new RegistryError("StillAuthorized", message, { identity, signer: key, permission });
  }
  return undefined;
}

/** The error for a mined transaction that lacks the registry's log. */
async function whyNoEffect(
  client: Client,
  wait: WaitOptions,
  write: Write,
  { transactionHash: hash, status, gasUsed, blockNumber }: TransactionReceipt,
  source: Source,
): Promise<Error> {
  noteWrite(client, hash, blockNumber);
  if (status === "success" && source === "nonce") {
    const message = `The wallet replaced the transaction ${write.hash} by ${hash}, which does not make the call.`;
    return new RegistryError("Replaced", message, { hash: write.hash, replacement: hash });
  }
  if (status === "success") {
    const message =
      `The transaction ${hash} was mined, and changed nothing at ${write.effect.registry}. Either the ` +
      "call failed inside the wallet's contract, or that address is not a registry.";
    return new RegistryError("Reverted", message, { hash, reason: "NoEffect" });
  }
  const { to, data, value } = write.call;
  const [replay, limit] = await Promise.allSettled([
    call(client, { ...wait, blockNumber }, { from: write.from, to, data, value: toHex(value) }),
    gasLimitOf(client, wait, hash),
  ]);
  // A stopped program burns all the gas too, but then fails with any amount.
  const isStarved =
    limit.status === "fulfilled" && gasUsed * NEARLY_ALL.used >= limit.value * NEARLY_ALL.limit;
  if (isStarved && replay.status === "fulfilled") {
    const message = `The transaction ${hash} was mined, and ran out of gas at its limit of ${limit.value}.`;
    return new RegistryError("Reverted", message, { hash, reason: "OutOfGas" });
  }
  const at = { ...wait, blockNumber };
  const cause =
    replay.status === "rejected" &&
    (await diagnose(client, at, { address: to, functionName: write.functionName }, replay.reason));
  const why = isOwnError(cause) ? ` ${cause.message}` : "";
  return new RegistryError("Reverted", `The transaction ${hash} was mined, and reverted.${why}`, {
    hash,
  });
}
