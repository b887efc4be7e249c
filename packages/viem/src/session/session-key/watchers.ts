// Keeps a key's cached expiries current, and reports the updates behind each change.

import type { Client } from "viem";
import type { Expirations } from "../../actions/checks.js";
import { type PollOptions, tell } from "../../actions/watch.js";
import { decodeEvent, keyFilter, type SessionKeyUpdate, updateOf } from "../../core/events.js";
import { type KeyOptions, parseKey, registryAddress } from "../../core/registry.js";
import { hasCode } from "../../error.js";
import { bounded, type WaitOptions } from "../../rpc/deadline.js";
import { type Change, Follower } from "../../rpc/follower.js";
import { Polling } from "../../rpc/polling.js";
import { allAt, type ExpirationCache, type ObservedHead, observeHead } from "./cache.js";

/** A watched reading is trusted for so many intervals, and so many milliseconds more. */
const TRUSTED = { intervals: 3, margin: 5000 };

/** Options of `SessionKey.watch`. */
export interface SessionKeyWatchOptions extends PollOptions {
  /** Called for each update, once `expirations` shows it. */
  onUpdate?: ((update: SessionKeyUpdate) => unknown) | undefined;
}

/** The watchers of one cache. */
export class CacheWatchers {
  /**
   * One poll may find several updates. While each is reported, this is what `expirations` was just
   * after it. `hasPermission` goes by the latest reading all the same.
   */
  replayed: Readonly<Expirations> | undefined;
  readonly #running = new Set<Polling>();

  constructor(
    readonly client: Client,
    readonly key: KeyOptions,
    readonly cache: ExpirationCache,
  ) {}

  /** The milliseconds after which a reading is overdue. With no watcher, none is expected. */
  get maxAge(): number {
    const interval = Math.min(...Array.from(this.#running, (polling) => polling.interval));
    return TRUSTED.intervals * interval + TRUSTED.margin;
  }

  async start(options: SessionKeyWatchOptions): Promise<() => void> {
    const { client, key, cache } = this;
    const polling = new Polling(client, options);
    const filter = keyFilter(registryAddress(client, key), ...parseKey(key));
    const follower = await bounded(
      { timeout: options.timeout, signal: options.signal },
      async (wait) => {
        // One head for both: what the sync does not hold is in the logs that follow.
        const seen = await this.#observeHead(wait);
        await cache.sync(wait, undefined, seen);
        return new Follower(client, filter, seen.head);
      },
    );
    const report = (change: Change) => polling.report(() => tell(options, change));
    const stop = polling.start(async (wait) => {
      for (let isDone = false; !isDone; ) isDone = await this.#poll(wait, follower, report);
    });
    this.#running.add(polling);
    polling.signal.addEventListener("abort", () => {
      if (cache.isOlderThan(this.maxAge)) cache.doubt(cache.failure);
      this.#running.delete(polling);
    });
    return stop;
  }

  #observeHead(wait: WaitOptions): Promise<ObservedHead> {
    return observeHead(this.client, wait).catch((error) => {
      if (!wait.signal?.aborted || hasCode(error, "Timeout")) this.cache.doubt(error);
      throw error;
    });
  }

  /** False if there are more blocks to catch up on. */
  async #poll(
    wait: WaitOptions,
    follower: Follower,
    report: (change: Change) => Promise<void>,
  ): Promise<boolean> {
    const { cache } = this;
    const seen = await this.#observeHead(wait);
    // Logs and state fail apart: neither keeps the other from being read.
    const failures: unknown[] = [];
    const isDone = await follower.advance(wait, seen.head).catch((error) => failures.push(error));
    const changes = follower.changes
      .splice(0)
      .map((change) => ({ ...change, update: updateOf(decodeEvent(change.log)) }));
    const updates = changes.filter((change) => change.update);
    const before = { expirations: cache.current, block: cache.block };
    const isReorganised = changes.some((change) => change.isUndone);
    if (isReorganised) cache.tip = undefined;
    // The logs are the first to know, and the reading may take a while.
    for (const { update, isUndone } of changes) if (update) cache.note(update, isUndone);
    await cache.sync(wait, undefined, seen).catch((error) => failures.push(error));

    let shown = before.expirations;
    for (const change of changes) {
      const { update } = change;
      if (update && !isReorganised && update.blockNumber > before.block) {
        shown = Object.freeze({ ...shown, ...allAt(update.permissions, update.expiry) });
        this.replayed = change === updates.at(-1) ? undefined : shown;
      }
      await report(change);
      this.replayed = undefined;
    }
    if (failures.length > 0) throw failures[0];
    return isDone === true;
  }
}
