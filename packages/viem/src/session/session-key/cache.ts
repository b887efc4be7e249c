// A key's cached expiries, and whether they can be trusted.
//
// They are always read from the state of one named block, never built up from logs. So a log that
// is late, repeated or undone can't leave them wrong, and a node that is behind shows as such.
import { type Expirations, getExpirations, getGrants } from "../../actions/checks.js";
import { type Connection, headerAt, isBehind, type Mark } from "../../actions/watch/blocks.js";
import type { SessionKeyUpdate } from "../../actions/watch/logs.js";
import { nodeBehind } from "../../core/errors.js";
import { FWSSAllPermissions, type Permission } from "../../core/permissions.js";
import type { KeyOptions } from "../../core/registry.js";
import { getChainTime, max, min, newestBlock, recentWrite } from "../../rpc/clock.js";
import { persist, waitOptions } from "../../rpc/node.js";
import { ChainClock, Stopwatch } from "./time.js";

/** A head, and how long ago it was asked for. */
export interface Sighting {
  head: Mark;
  since: Stopwatch;
}

export async function sightHead(node: Connection): Promise<Sighting> {
  const since = new Stopwatch();
  return { head: await headerAt(node, "latest"), since };
}

export class ExpirationCache {
  current: Readonly<Expirations> = Object.freeze(allAt(FWSSAllPermissions, 0n));
  /** The number of the last reading's block. */
  block = 0;
  /** The furthest head seen, even if it could not be read. No older one is trusted. */
  tip: Mark | undefined;
  /** Why the last attempt to read failed, if it did. */
  failure: unknown;
  readonly #key: KeyOptions;
  /** The age of each expiry that no failure has put in doubt. */
  readonly #confirmed = new Map<Permission, Stopwatch>();
  #clock: ChainClock | undefined;
  #queue: Promise<unknown> = Promise.resolve();

  constructor(key: KeyOptions) {
    this.#key = key;
  }

  /** Whether the permission is valid now, by a reading that is at most `maxAge` ms old. */
  isValid(permission: Permission, maxAge: number): boolean {
    const age = this.#confirmed.get(permission)?.elapsed;
    if (age === undefined || age > maxAge || !this.#clock) return false;
    return this.#clock.now <= (this.current[permission] ?? 0n);
  }

  /** Trusts nothing until it has been read again. */
  doubt(failure: unknown): void {
    this.failure = failure;
    this.#confirmed.clear();
  }

  /** Whether any expiry was read more than `maxAge` ms ago. */
  isOlderThan(maxAge: number): boolean {
    return [...this.#confirmed.values()].some((since) => since.elapsed > maxAge);
  }

  /** Acts on a log until the next reading. It may take a permission away, and never gives one. */
  note({ permissions, expiry, blockNumber }: SessionKeyUpdate, isUndone: boolean): void {
    if (!isUndone && blockNumber <= this.block) return;
    this.#lowerTo(allAt(permissions, isUndone ? 0n : expiry));
  }

  /** Reads one at a time, so that a slow reading can't undo a later one. */
  sync(node: Connection, permissions?: readonly Permission[], seen?: Sighting): Promise<void> {
    const synced = this.#queue.then(() => this.#sync(node, permissions, seen));
    // The caller gets the failure; the queue only needs to go on.
    this.#queue = synced.catch(() => undefined);
    return synced;
  }

  async #sync(node: Connection, permissions?: readonly Permission[], seen?: Sighting) {
    const wait = waitOptions(node.client, node);
    let lower: Mark | undefined;
    try {
      const { head, since } = await persist(wait, async () => {
        const sighting = seen ?? (await sightHead({ ...node, timeout: 0 }));
        seen = undefined;
        const { head } = sighting;
        lower = this.tip && isBehind(head, this.tip) ? head : undefined;
        if (!lower) this.tip = head;
        const written = recentWrite(node.client) ? await newestBlock(node.client, wait) : 0n;
        if (!lower && head.number >= written) return sighting;
        throw nodeBehind(`The node is at block ${head.number}, and a later one has been seen.`);
      });
      const expirations = await this.#read(node, head, permissions);
      this.#clock = await ChainClock.read(async () =>
        max(await getChainTime(node.client, wait), BigInt(head.timestamp)),
      );
      this.#set(expirations);
      for (const permission of keysOf(expirations)) this.#confirmed.set(permission, since);
      [this.block, this.failure] = [head.number, undefined];
    } catch (error) {
      if (node.signal?.aborted) throw error;
      this.doubt(error);
      // A head that stays low is a node that is stuck, or a chain that has lost its last blocks.
      // Either reading may be the true one, so only "nothing is granted" is a safe answer.
      if (!lower || !this.#lowerTo(await this.#read(node, lower, permissions))) throw error;
    }
  }

  /** Takes the earlier of each pair of expiries. True if all of those are 0. */
  #lowerTo(older: Expirations): boolean {
    const earlier = keysOf(older).map((permission) => {
      return [permission, min(older[permission] ?? 0n, this.current[permission] ?? 0n)] as const;
    });
    this.#set(Object.fromEntries(earlier));
    return earlier.every(([, expiry]) => expiry === 0n);
  }

  async #read(node: Connection, block: Mark, permissions?: readonly Permission[]) {
    const options = {
      ...this.#key,
      ...waitOptions(node.client, node),
      blockNumber: BigInt(block.number),
    };
    if (permissions) return getExpirations(node.client, { ...options, permissions });
    const grants = await getGrants(node.client, options);
    return { ...allAt(keysOf(this.current), 0n), ...grants };
  }

  /** The object stays the same unless something changes, so that apps can compare it. */
  #set(changed: Expirations): void {
    if (keysOf(changed).every((key) => changed[key] === this.current[key])) return;
    this.current = Object.freeze({ ...this.current, ...changed });
  }
}

export function allAt(permissions: readonly Permission[], expiry: bigint): Expirations {
  return Object.fromEntries(permissions.map((permission) => [permission, expiry]));
}

function keysOf(expirations: Expirations): Permission[] {
  return Object.keys(expirations) as Permission[];
}
