// Finds the transaction that carried a call, which may not be the one whose hash the wallet gave.
//
// viem's own wait ends at the first failed request, misses a replacement that is mined between two
// of its polls, and never ends for a Safe, which answers with the hash of its own message.
import {
  type Address,
  type Client,
  formatTransactionReceipt,
  type Hash,
  type TransactionReceipt,
  toEventSelector,
} from "viem";
import { failure } from "../error.js";
import { type FreshnessOptions, getHeader, max, nodeBehind } from "./blocks.js";
import { withRetry } from "./client.js";
import { bounded, parseDuration, type WaitOptions } from "./deadline.js";
import { Follower } from "./follower.js";
import type { LogFilter } from "./logs.js";
import { findNonceUse, type NonceSlot } from "./nonce.js";
import { retry } from "./retry.js";

const DEFAULT_RECEIPT_TIMEOUT = 180_000;

/** How long to wait for a transaction to be mined. */
export interface ReceiptOptions extends WaitOptions {
  /** Milliseconds for each transaction, outages included. Defaults to 180,000, and may be Infinity. */
  receiptTimeout?: number | undefined;
}

/** A call that has been handed over. */
export interface Sent {
  hash: Hash;
  from: Address;
  /** Known when it was signed here. */
  nonce?: number | undefined;
  /** Whether anyone can send this call, so that its transaction may fail for coming second. */
  isOpenToAll?: boolean | undefined;
  /** The newest block before it was sent. */
  blockNumber: bigint;
  /** The logs by which to find it, should it be mined under another hash. */
  trace: LogFilter;
}

/** How a receipt was found. One that is only `traced` may belong to another call. */
export type Source = "hash" | "nonce" | "safe" | "traced";

/**
 * Gives the result, the error to end with, or undefined to go on looking. It may be asked again.
 * `wait` has the highest block that the search has met, below which no state counts.
 */
export type Judge<T> = (
  receipt: TransactionReceipt,
  source: Source,
  wait: FreshnessOptions,
) => Promise<T | Error | undefined>;

/** Looks for the call's receipt until `judge` decides. Throws `Unconfirmed` when the time is up. */
export async function followTransaction<T>(
  client: Client,
  options: ReceiptOptions,
  sent: Sent,
  judge: Judge<T>,
): Promise<T> {
  const search = new Search(client, sent);
  const outcome = await untilFound(client, options, async (wait) => {
    let ownFailure: Error | undefined;
    let minBlockNumber = 0n;
    for await (const [hash, source, head] of search.candidates(wait)) {
      const node = withRetry(client, wait);
      const found = await node.request({ method: "eth_getTransactionReceipt", params: [hash] });
      if (!found?.blockNumber) continue;
      const receipt = formatTransactionReceipt(found);
      minBlockNumber = max(minBlockNumber, max(head, receipt.blockNumber));
      // An earlier call of the same kind leaves the same log, so the nonce decides if it is known.
      const isOther = source === "traced" && !ownFailure && !(await search.mayReplace(wait, hash));
      const verdict = isOther
        ? undefined
        : await judge(receipt, source, { ...wait, minBlockNumber });
      if (verdict === undefined) continue;
      if (!(verdict instanceof Error) || !sent.isOpenToAll || receipt.status === "success")
        return verdict;
      ownFailure ??= verdict;
    }
    if (ownFailure) return ownFailure;
    throw nodeBehind("The transaction has no receipt yet.");
  }).catch((error) => {
    throw unconfirmed(sent.hash, error);
  });
  if (outcome instanceof Error) throw outcome;
  return outcome;
}

/** Repeats `look` after any failure, for as long as `receiptTimeout` allows. */
export function untilFound<T>(
  client: Client,
  options: ReceiptOptions,
  look: (wait: WaitOptions) => Promise<T>,
): Promise<T> {
  return bounded({ timeout: receiptTimeout(options), signal: options.signal }, (whole) => {
    const wait = { signal: whole.signal, timeout: whole.timeout === 0 ? 0 : options.timeout };
    return retry(
      client,
      whole,
      () => look(wait),
      () => true,
    );
  });
}

/** The option, checked, or its default. */
export function receiptTimeout(options: ReceiptOptions): number {
  return parseDuration("receiptTimeout", options.receiptTimeout ?? DEFAULT_RECEIPT_TIMEOUT);
}

/** The error for a transaction that can be called neither done nor failed. */
export function unconfirmed(hash: Hash, cause: unknown): Error {
  const message =
    `The transaction ${hash} was sent, and the node has not shown what became of it. It may ` +
    "still be mined, so look for its receipt before you send the same call again.";
  return failure("Unconfirmed", message, { hash }, cause);
}

/** The transactions that may have carried a call. */
class Search {
  readonly #client: Client;
  readonly #sent: Sent;
  readonly #followers: [Follower, Source][];
  readonly #found = new Map<Hash, Source>();
  #slot: NonceSlot | undefined;

  constructor(client: Client, sent: Sent) {
    this.#client = client;
    this.#sent = sent;
    if (sent.nonce !== undefined) this.#slot = { from: sent.from, nonce: sent.nonce };
    const first = Number(sent.blockNumber) + 1;
    // A Safe logs the hash of its own message when the call inside fails: as a topic, or as data.
    const safeFailure: LogFilter = {
      address: sent.from,
      events: [toEventSelector("ExecutionFailure(bytes32,uint256)")],
      accepts: ({ topics, data }) => (topics[1] ?? data).startsWith(sent.hash.toLowerCase()),
    };
    this.#followers = [
      [new Follower(client, safeFailure, first), "safe"],
      [new Follower(client, sent.trace, first), "traced"],
    ];
  }

  async *candidates(wait: WaitOptions): AsyncGenerator<[Hash, Source, head: bigint]> {
    yield [this.#sent.hash, "hash", 0n];
    const head = await getHeader(this.#client, wait);
    // A node that refuses one way of looking may still serve the others.
    await Promise.allSettled([
      this.#findReplacement(wait, BigInt(head.number)),
      ...this.#followers.map(async ([follower, source]) => {
        await follower.advance(wait, head);
        for (const { log } of follower.changes.splice(0)) {
          const hash = log.transactionHash;
          if (hash !== this.#sent.hash && !this.#found.has(hash)) this.#found.set(hash, source);
        }
      }),
    ]);
    for (const [hash, source] of this.#found) yield [hash, source, BigInt(head.number)];
  }

  /** False if the call's own transaction is known, and this one has another sender or nonce. */
  async mayReplace(wait: WaitOptions, hash: Hash): Promise<boolean> {
    const own = this.#slot;
    if (!own) return true;
    const other = await this.#slotOf(wait, hash);
    return other?.nonce === own.nonce && other.from.toLowerCase() === own.from.toLowerCase();
  }

  async #slotOf(wait: WaitOptions, hash: Hash): Promise<NonceSlot | undefined> {
    const node = withRetry(this.#client, wait);
    const found = await node.request({ method: "eth_getTransactionByHash", params: [hash] });
    return found ? { from: found.from, nonce: Number(found.nonce) } : undefined;
  }

  async #findReplacement(wait: WaitOptions, head: bigint): Promise<void> {
    const { hash, blockNumber } = this.#sent;
    this.#slot ??= await this.#slotOf(wait, hash);
    if (!this.#slot) return;
    const user = await findNonceUse(this.#client, wait, this.#slot, [blockNumber, head]);
    if (user && user !== hash) this.#found.set(user, "nonce");
  }
}
