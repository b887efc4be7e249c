// Sends the transactions of a planned revocation, one after the other.
import type { Client, Hash } from "viem";
import {
  accountOf,
  readOptions,
  refuseUnknown,
  requireOwnWallet,
  type TransactionOptions,
  transactionNonce,
  type WriteOptions,
} from "../core/options.js";
import { mined, type ReceiptOptions } from "../rpc/receipt.js";
import { planRevocation, type RevocationPlan, type RevocationStep } from "./plan.js";
import { write } from "./write.js";

/** How far a revocation has come. */
export interface RevocationProgress {
  hash: Hash;
  step: RevocationStep;
  /** The step's place in the plan, from 0, and how many steps there are. */
  index: number;
  total: number;
  /** False when the transaction has been sent, and true when it has been mined. */
  mined: boolean;
}

interface StepOptions extends TransactionOptions, ReceiptOptions {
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
}

/** Sends a plan's steps and waits for each. After a failure, what was mined stays revoked. */
export async function sendRevocation(
  client: Client,
  options: SendRevocationOptions,
): Promise<Hash[]> {
  refuseUnknown(options, "revoke more", ["plan"]);
  const { address, steps } = options.plan;
  requireOwnWallet(client, { ...options, address } as TransactionOptions);
  return sendSteps(client, options, steps, { awaitLast: true });
}

/** Revokes every key of the client's wallet, the valid ones first, and voids its signed logins. */
export async function revokeAll(client: Client, options: RevokeAllOptions = {}): Promise<Hash[]> {
  const hashes = await planAndSend(client, options, "all");
  if (hashes.length === 0) return hashes;
  // Someone may have sent a signed login between the listing and the cancellation.
  const rest = { ...afterSending(options, hashes.length), cancelSignedLogins: false };
  return [...hashes, ...(await planAndSend(client, rest, "all"))];
}

/** Revokes the keys of the client's wallet that have no valid permission left. */
export async function revokeExpired(
  client: Client,
  options: RevokeAllOptions = {},
): Promise<Hash[]> {
  return planAndSend(client, options, "expired");
}

async function planAndSend(
  client: Client,
  options: RevokeAllOptions,
  keys: "all" | "expired",
): Promise<Hash[]> {
  refuseUnknown(options, "revoke more", ["cancelSignedLogins"]);
  requireOwnWallet(client, options);
  const { origin, cancelSignedLogins } = options;
  const { address } = accountOf(client, options);
  const wanted = { ...readOptions(client, options), address, keys, origin, cancelSignedLogins };
  const { steps } = await planRevocation(client, wanted);
  return sendSteps(client, options, steps, { awaitLast: true });
}

/** Sends each step once the one before is mined. */
export async function sendSteps(
  client: Client,
  options: StepOptions,
  steps: readonly RevocationStep[],
  { awaitLast }: { awaitLast: boolean },
): Promise<Hash[]> {
  const hashes: Hash[] = [];
  for (const [index, step] of steps.entries()) {
    const settings = { ...afterSending(options, index), contractAddress: step.to };
    const hash = await write(client, settings, step);
    hashes.push(hash);
    const progress = { hash, step, index, total: steps.length };
    await options.onProgress?.({ ...progress, mined: false });
    if (index === steps.length - 1 && !awaitLast) break;
    await mined(client, options, hash);
    await options.onProgress?.({ ...progress, mined: true });
  }
  return hashes;
}

function afterSending<Options extends StepOptions>(options: Options, count: number): Options {
  const nonce = transactionNonce(options);
  return nonce === undefined ? options : { ...options, nonce: nonce + count };
}
