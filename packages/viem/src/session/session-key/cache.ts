// A key's cached expiries, and whether they can be trusted.
//
// They are always read from the state of one named block, never built up from logs. So a log that
// is late, repeated or undone can't leave them wrong, and a node that is behind shows as such.

import type { Client } from "viem";
import { type Expirations, grantsBy, zip } from "../../actions/checks.js";
import { read } from "../../actions/read.js";
import type { SessionKeyUpdate } from "../../core/events.js";
import { FWSSAllPermissions, type Permission } from "../../core/permissions.js";
import { type KeyOptions, parseKey } from "../../core/registry.js";
import { hasCode } from "../../error.js";
import {
  getHeader,
  type Header,
  isBehind,
  min,
  nodeBehind,
  requiredBlock,
} from "../../rpc/blocks.js";
import { startClock } from "../../rpc/clock.js";
import { abortable, type WaitOptions } from "../../rpc/deadline.js";
import { once, retry } from "../../rpc/retry.js";
import { type ChainClock, Stopwatch } from "../../rpc/stopwatch.js";

/** A head, and how long ago it was asked for. */
export interface ObservedHead {
  head: Header;
  since: Stopwatch;
}

export async function observeHead(client: Client, wait: WaitOptions): Promise<ObservedHead> {
  const since = new Stopwatch();
  return { head: await getHeader(client, wait), since };
}

export class ExpirationCache {
  current: Readonly<Expirations> = Object.freeze(allAt(FWSSAllPermissions, 0n));
  /** The number of the last reading's block. */
  block = 0;
  /** The furthest head seen, even if it could not be read. No older one is trusted. */
  tip: Header | undefined;
  /** Why the last attempt to read failed, if it did. */
  failure: unknown;
  readonly #client: Client;
  readonly #key: KeyOptions;
  /** The age of each expiry that no failure has put in doubt. */
  readonly #confirmed = new Map<Permission, Stopwatch>();
  /** The last reading, if it was of all permissions and nothing has put it in doubt. */
  #complete: ObservedHead | undefined;
  #clock: ChainClock | undefined;
  #queue: Promise<unknown> = Promise.resolve();

  constructor(client: Client, key: KeyOptions) {
    this.#client = client;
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
    this.#complete = undefined;
  }

  /** Whether any expiry was read more than `maxAge` ms ago. */
  isOlderThan(maxAge: number): boolean {
    return [...this.#confirmed.values()].some((since) => since.elapsed > maxAge);
  }

  /** Acts on a log until the next reading. It may take a permission away, and never gives one. */
  note({ permissions, expiry, blockNumber }: SessionKeyUpdate, isUndone: boolean): void {
    if (!isUndone && blockNumber <= this.block) return;
    this.#complete = undefined;
    this.#lowerTo(allAt(permissions, isUndone ? 0n : expiry));
  }

  /** Reads one at a time, so that a slow reading can't undo a later one. */
  sync(wait: WaitOptions, permissions?: readonly Permission[], seen?: ObservedHead): Promise<void> {
    const synced = abortable(this.#queue, wait.signal).then(() =>
      this.#sync(wait, permissions, seen),
    );
    this.#queue = Promise.allSettled([this.#queue, synced]).then(() => undefined);
    return synced;
  }

  async #sync(wait: WaitOptions, permissions?: readonly Permission[], seen?: ObservedHead) {
    const [client, last] = [this.#client, this.#complete];
    // Another watcher has read this head since it was asked for.
    if (seen && last?.head.hash === seen.head.hash && last.since.elapsed <= seen.since.elapsed)
      return;
    let lower: Header | undefined;
    try {
      const { head, since } = await retry(client, wait, async () => {
        const observed = seen ?? (await observeHead(client, once(wait)));
        seen = undefined;
        const { head } = observed;
        lower = this.tip && isBehind(head, this.tip) ? head : undefined;
        if (!lower) this.tip = head;
        const required = await requiredBlock(
          client,
          { ...this.#key, ...wait },
          BigInt(head.number),
        );
        if (!lower && head.number >= required) return observed;
        throw nodeBehind(`The node is at block ${head.number}, and a later one has been seen.`);
      });
      const reading = { head, since: new Stopwatch() };
      const expirations = await this.#read(wait, head, permissions);
      this.#clock = await startClock(client, wait, head);
      this.#set(expirations);
      for (const permission of keysOf(expirations)) this.#confirmed.set(permission, since);
      this.#complete = permissions ? undefined : reading;
      [this.block, this.failure] = [head.number, undefined];
    } catch (error) {
      if (wait.signal?.aborted && !hasCode(error, "Timeout")) throw error;
      this.doubt(error);
      // A head that stays low is a node that is stuck, or a chain that has lost its last blocks.
      // Either reading may be the true one, so only "nothing is granted" is a safe answer.
      if (!lower || !this.#lowerTo(await this.#read(wait, lower, permissions))) throw error;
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

  async #read(wait: WaitOptions, block: Header, permissions?: readonly Permission[]) {
    const [at, key] = [{ ...wait, blockNumber: BigInt(block.number) }, parseKey(this.#key)];
    if (permissions) {
      return zip(
        permissions,
        await read(this.#client, at, "authorizationExpiries", [...key, permissions]),
      );
    }
    const grants = await grantsBy(read, this.#client, at, key);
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
