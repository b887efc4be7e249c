// Keeps a key's cached expiries current, and reports the updates behind each change.
import type { Client } from "viem";
import type { Expirations } from "../../actions/checks.js";
import type { Connection } from "../../actions/watch/blocks.js";
import { Follower } from "../../actions/watch/follower.js";
import { Logs, type SessionKeyUpdate } from "../../actions/watch/logs.js";
import { Polling, type PollOptions } from "../../actions/watch/polling.js";
import { type KeyOptions, parseKey, registryAddress } from "../../core/registry.js";
import { allAt, type ExpirationCache, type Sighting, sightHead } from "./cache.js";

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
    const { timeout, signal } = options;
    const node = { client, timeout, signal };
    // One head for both: what the sync does not hold is in the logs that follow.
    const seen = await this.#sightHead(node);
    await cache.sync(node, undefined, seen);
    const logs = new Logs(registryAddress(client.chain, key), ...parseKey(key));
    const follower = new Follower(logs, seen.head);
    const polling = new Polling(client, options);
    const stop = polling.start((node) => this.#poll(node, follower, polling));
    this.#running.add(polling);
    polling.signal.addEventListener("abort", () => {
      if (cache.isOlderThan(this.maxAge)) cache.doubt(cache.failure);
      this.#running.delete(polling);
    });
    return stop;
  }

  #sightHead(node: Connection): Promise<Sighting> {
    return sightHead(node).catch((error) => {
      if (!node.signal?.aborted) this.cache.doubt(error);
      throw error;
    });
  }

  async #poll(node: Connection, follower: Follower, polling: Polling): Promise<boolean> {
    const { cache } = this;
    const seen = await this.#sightHead(node);
    // Logs and state fail apart: neither keeps the other from being read.
    const failures: unknown[] = [];
    await follower.advance(node, seen.head).catch((error) => failures.push(error));
    const changes = follower.changes.splice(0);
    const before = { expirations: cache.current, block: cache.block };
    const isReorganised = changes.some((change) => change.isUndone);
    if (isReorganised) cache.tip = undefined;
    // The logs are the first to know, and the reading may take a while.
    for (const { update, isUndone } of changes) cache.note(update, isUndone);
    await cache.sync(node, undefined, seen).catch((error) => failures.push(error));

    let shown = before.expirations;
    for (const change of changes) {
      const { permissions, expiry, blockNumber } = change.update;
      if (!isReorganised && blockNumber > before.block) {
        shown = Object.freeze({ ...shown, ...allAt(permissions, expiry) });
        this.replayed = change === changes.at(-1) ? undefined : shown;
      }
      await polling.report(change);
      this.replayed = undefined;
    }
    if (failures.length > 0) throw failures[0];
    return follower.isCatchingUp;
  }
}
