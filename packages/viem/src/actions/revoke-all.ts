// Sends the transactions of a planned revocation, one after the other.

import type { Client, Hash } from "viem";
import {
  accountOf,
  readOptions,
  refuseUnknown,
  requireOwnWallet,
  type TransactionOptions,
  type WriteOptions,
} from "../core/options.js";
import { registryAddress } from "../core/registry.js";
import { transactionNonce } from "../core/settings.js";
import { invalid } from "../error.js";
import { bounded } from "../rpc/deadline.js";
import { isStoppedFront } from "./diagnose.js";
import { waitForEffect } from "./effect.js";
import { plan, planRevocation, type RevocationPlan, type RevocationStep } from "./plan.js";
import { pinned } from "./status.js";
import { write } from "./write.js";

/** How far a revocation has come. */
export interface RevocationProgress {
  /** The wallet's hash at first, and then that of the transaction that was mined. */
  hash: Hash;
  step: RevocationStep;
  /** The step's place in the plan, from 0, and how many steps there are. */
  index: number;
  total: number;
  /** False when the transaction has been sent, and true when the registry shows its effect. */
  mined: boolean;
  /** The block of the effect, once it is mined. */
  blockNumber?: bigint;
}

interface StepOptions extends TransactionOptions {
  /** Called twice for each transaction, and awaited. */
  onProgress?: ((progress: RevocationProgress) => unknown) | undefined;
}

/** Options of `sendRevocation`. A `nonce` is that of the first transaction. */
export interface SendRevocationOptions extends StepOptions {
  plan: RevocationPlan;
}

/** Options of `revokeAll` and `revokeExpired`. */
export interface RevokeAllOptions extends StepOptions, WriteOptions {
  /** Whether to void unsent signed logins too, where the registry can. `revokeAll` does by default. */
  cancelSignedLogins?: boolean | undefined;
  /** Told when the registry can't void signed logins. Defaults to `console.warn`. */
  onWarning?: ((message: string) => void) | undefined;
}

/**
 * Sends a plan's steps, waits for the effect of each, and gives the hashes that were mined. If the
 * program has stopped since the plan was made, the front revokes. After a failure, what was mined
 * stays revoked. `waitForEffect` lists the errors.
 */
export async function sendRevocation(
  client: Client,
  options: SendRevocationOptions,
): Promise<Hash[]> {
  refuseUnknown(options, "revoke more", ["plan"]);
  const { address, contractAddress } = options.plan;
  requireOwnWallet(client, { ...options, address } as TransactionOptions);
  if (options.contractAddress && registryAddress(client, options) !== contractAddress) {
    throw invalid("contractAddress", `is not the plan's, ${contractAddress}`);
  }
  return bounded(options, (within) => sendSteps(client, within, options.plan, { awaitLast: true }));
}

/**
 * Revokes every key of the client's wallet, the valid ones first, and voids its signed logins. It
 * resolves once the registry shows that, as `sendRevocation` does.
 */
export async function revokeAll(client: Client, options: RevokeAllOptions = {}): Promise<Hash[]> {
  return bounded(options, async (within) => {
    const hashes = await planAndSend(client, within, "all");
    // Someone may have sent a signed login meanwhile, or the list came from a node that is behind.
    const rest = { ...afterSending(within, hashes.length), cancelSignedLogins: false };
    return [...hashes, ...(await planAndSend(client, rest, "all"))];
  });
}

/** Revokes the keys of the client's wallet that have no valid permission left. */
export async function revokeExpired(
  client: Client,
  options: RevokeAllOptions = {},
): Promise<Hash[]> {
  return bounded(options, (within) => planAndSend(client, within, "expired"));
}

async function planAndSend(
  client: Client,
  options: RevokeAllOptions,
  keys: "all" | "expired",
): Promise<Hash[]> {
  refuseUnknown(options, "revoke more", ["cancelSignedLogins"]);
  requireOwnWallet(client, options);
  const { origin, cancelSignedLogins = keys === "all", onWarning = console.warn } = options;
  const { address } = accountOf(client, options);
  const wanted = { ...readOptions(client, options), address, keys, origin, cancelSignedLogins };
  const planned = await planRevocation(client, wanted);
  if (cancelSignedLogins && !planned.cancelsSignedLogins) {
    const when = planned.programStopped ? " while its program is stopped" : "";
    onWarning(
      `This registry can't cancel signed logins${when}, so an unsent one may still be sent.`,
    );
  }
  return sendSteps(client, options, planned, { awaitLast: true });
}

/** Sends each step once the one before has taken effect. */
export async function sendSteps(
  client: Client,
  options: StepOptions,
  planned: RevocationPlan,
  { awaitLast }: { awaitLast: boolean },
): Promise<Hash[]> {
  const { address, contractAddress, onlyExpired = false } = planned;
  const steps = [...planned.steps];
  const hashes: Hash[] = [];

  /** Puts in the place of a step what its keys need now. False if that is the same call. */
  async function planAgain(step: RevocationStep): Promise<boolean> {
    const at = await pinned(client, { ...readOptions(client, options), address, contractAddress });
    const origin = step.args.at(-1) as string;
    const choice = {
      chosen: step.sessionKeyAddresses,
      onlyExpired,
      cancelSignedLogins: false,
      origin,
    };
    const fresh = (await plan(client, at, choice)).steps;
    if (fresh[0]?.data === step.data) return false;
    steps.splice(hashes.length, 1, ...fresh);
    return true;
  }

  while (hashes.length < steps.length) {
    const index = hashes.length;
    const step = steps[index] as RevocationStep;
    const hasKeys = step.sessionKeyAddresses.length > 0;
    if (onlyExpired && hasKeys && (await planAgain(step))) continue;
    const settings = { ...afterSending(options, index), contractAddress: step.to };
    const hash = await write(client, settings, step).catch(async (error) => {
      if (!hasKeys || !isStoppedFront(error) || !(await planAgain(step))) throw error;
    });
    if (!hash) continue;
    const progress = { step, index, total: steps.length };
    await options.onProgress?.({ ...progress, hash, mined: false });
    if (index === steps.length - 1 && !awaitLast) return [...hashes, hash];
    const { transactionHash, blockNumber } = (await waitForEffect(client, { ...options, hash }))
      .receipt;
    hashes.push(transactionHash);
    await options.onProgress?.({ ...progress, hash: transactionHash, mined: true, blockNumber });
  }
  return hashes;
}

function afterSending<Options extends StepOptions>(options: Options, count: number): Options {
  const nonce = transactionNonce(options);
  if (nonce === undefined) return options;
  const next = nonce + BigInt(count);
  return { ...options, nonce: typeof options.nonce === "number" ? Number(next) : next };
}
