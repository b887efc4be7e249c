// Keeps the result of a read current, and knows when it is too old to judge an expiry by.
import type { Client, Hash } from "viem";
import { hasCode } from "../error.js";
import { type FreshnessOptions, getHeader, max, newestBlock, requiredBlock } from "./blocks.js";
import { requireChain } from "./chain.js";
import { startClock } from "./clock.js";
import { bounded, type WaitOptions } from "./deadline.js";
import { Polling } from "./polling.js";
import { type ChainClock, Stopwatch } from "./stopwatch.js";

/** Milliseconds after which an unchanged head is read again, and a late poll is overdue. */
const STALE = 30_000;

/** Options of `watchRead`. `timeout` bounds each poll, and `signal` stops the watching. */
export interface WatchReadOptions<T> extends FreshnessOptions {
  /** Reads at the given block. Its argument can be spread into the options of any read. */
  read: (at: WaitOptions & { blockNumber: bigint }) => Promise<T>;
  /** Called after each poll, and when `refresh` puts the value in doubt. */
  onChange: () => void;
  /** Milliseconds between polls. Defaults to the client's. */
  pollingInterval?: number | undefined;
  /** Reads even when the chain has no new block, for what time alone changes, such as a program's stop. */
  everyPoll?: boolean | undefined;
  /** While it gives true, polls are skipped, as for a page that is hidden. */
  isPaused?: (() => boolean) | undefined;
}

/** What `watchRead` knows. */
export interface WatchedRead<T> {
  /** The last result, however old. */
  readonly value: T | undefined;
  /** Whether `value` still holds. It can, on a node that has no clock. */
  readonly isCurrent: boolean;
  /** The highest block seen. Nothing is read below it. */
  readonly blockNumber: bigint;
  /** Why the last poll failed. After `NoClock`, `value` has been read all the same. */
  readonly error: unknown;
  /** The chain's time, which runs on between polls. Undefined unless `value` is current. */
  readonly now: bigint | undefined;
  /** Reads again at once, and distrusts what was read before the given block. It never rejects. */
  refresh(minBlockNumber?: bigint): Promise<void>;
  stop(): void;
}

/** Repeats a read whenever the chain has a new block, beginning at once. */
export function watchRead<T>(client: Client, options: WatchReadOptions<T>): WatchedRead<T> {
  const polling = new Polling(client, { ...options, onError: undefined });
  let highest = BigInt(options.minBlockNumber ?? 0);
  /** What was read before this block is known to be out of date. */
  let doubted = highest;
  let last: { value: T; blockNumber: bigint; hash: Hash; age: Stopwatch } | undefined;
  let confirmed: { clock: ChainClock | undefined; age: Stopwatch } | undefined;
  let error: unknown;
  let queue = Promise.resolve();

  async function read(wait: WaitOptions, isForced: boolean): Promise<void> {
    const age = new Stopwatch();
    // A wallet can change its chain at any time, and another chain's head must not count as seen.
    let [head] = await Promise.all([getHeader(client, wait), requireChain(client, wait)]);
    const seen = BigInt(head.number);
    const atLeast = { ...wait, minBlockNumber: max(highest, seen) };
    // With no earlier poll to go by, only a second answer can show that the first one is behind.
    const blockNumber = await (isForced
      ? newestBlock(client, atLeast)
      : requiredBlock(client, atLeast, seen));
    if (blockNumber > seen) head = await getHeader(client, wait, blockNumber);
    highest = max(highest, blockNumber);
    let next = last;
    if (isForced || options.everyPoll || next?.hash !== head.hash || next.age.elapsed > STALE) {
      const { signal } = wait;
      const value = await options.read({ signal, timeout: options.timeout, blockNumber });
      next = { value, blockNumber, hash: head.hash, age };
    }
    let noClock: unknown;
    const clock = await startClock(client, wait, head).catch((thrown) => {
      if (!hasCode(thrown, "NoClock")) throw thrown;
      noClock = thrown;
      return undefined;
    });
    wait.signal?.throwIfAborted();
    // Together, since the clock of an earlier poll could make an expired key in the new value valid.
    [last, confirmed, error] = [next, { clock, age }, noClock];
  }

  function isCurrent(): boolean {
    if (!confirmed || !last || last.blockNumber < doubted) return false;
    return confirmed.age.elapsed <= STALE + polling.interval;
  }

  /** One at a time, so that a slow poll can't undo a later one. */
  function poll(wait: WaitOptions, isForced: boolean): Promise<void> {
    const whole = { ...wait, timeout: options.timeout };
    queue = queue
      .then(() => bounded(whole, ({ signal }) => read({ ...wait, signal }, isForced || !confirmed)))
      .catch((thrown) => {
        [confirmed, error] = [undefined, thrown];
      })
      .then(() => polling.report(options.onChange));
    return queue;
  }

  return {
    get value() {
      return last?.value;
    },
    get blockNumber() {
      return highest;
    },
    get error() {
      return error;
    },
    get isCurrent() {
      return isCurrent();
    },
    get now() {
      return isCurrent() ? confirmed?.clock?.now : undefined;
    },
    refresh(minBlockNumber = 0n) {
      highest = max(highest, minBlockNumber);
      doubted = max(doubted, minBlockNumber);
      if (last && last.blockNumber < doubted) void polling.report(options.onChange);
      return poll({ signal: polling.signal, timeout: options.timeout }, true);
    },
    stop: polling.start(async (wait) => (options.isPaused?.() ? undefined : poll(wait, false)), 0),
  };
}
