// Which keys does a wallet have?

import type { Address, Client } from "viem";
import { unreadable } from "../core/errors.js";
import { parseAddress, parseUint } from "../core/input.js";
import { type ReadOptions, registryAddress } from "../core/registry.js";
import { invalid } from "../error.js";
import { max, min, requiredBlock } from "../rpc/blocks.js";
import { isRevert, isTooMuch } from "../rpc/classify.js";
import {
  type ClockReading,
  type Present,
  presentTime,
  readClock,
  requireClock,
} from "../rpc/clock.js";
import type { WaitOptions } from "../rpc/deadline.js";
import { type Expirations, zip } from "./checks.js";
import { isStoppedFront } from "./diagnose.js";
import { read, reading, readMany } from "./read.js";
import { pinned } from "./status.js";
import { StoredIndex } from "./storage.js";

const DEFAULT_LIMIT = 500n;

/** Options of `getSessionKeys` and `listSessionKeys`. */
export interface GetSessionKeysOptions extends ReadOptions {
  /** The wallet. */
  address: Address;
  /** The most entries that one call to the node looks at, revoked keys included. Defaults to 500. */
  pageSize?: bigint | number | undefined;
}

/** Options of `listSessionKeys`. */
export interface ListSessionKeysOptions extends GetSessionKeysOptions {
  /** With false, a node that tells no time gives a list with `hasClock: false` instead of `NoClock`. */
  requireClock?: boolean | undefined;
}

/** Options of `getSessionKeysPage`. */
export interface GetSessionKeysPageOptions extends GetSessionKeysOptions {
  /** The `next` of the page before. Leave it out to start. */
  cursor?: bigint | undefined;
}

/** One page of a wallet's keys. It may be empty before the end: only `next` tells. */
export interface SessionKeysPage {
  sessionKeyAddresses: readonly Address[];
  /** The next page's cursor; undefined at the end. */
  next: bigint | undefined;
}

/** A key, and all that it holds. */
export interface SessionKeyGrants {
  sessionKeyAddress: Address;
  grants: Expirations;
  /** The latest of its expiries. */
  expiry: bigint;
  /** Whether any of its permissions is valid. */
  valid: boolean;
}

/** A wallet's keys at one block, judged by the chain's present time. */
export interface SessionKeyList extends Present {
  /** The valid keys, then the expired ones, each with the newest first. */
  keys: SessionKeyGrants[];
  /** False when the node tells no time. `timestamp` is then a guess, and no key is called valid. */
  hasClock?: boolean;
}

/** One page of the keys that hold something, expired or not, the newest first. */
export async function getSessionKeysPage(
  client: Client,
  options: GetSessionKeysPageOptions,
): Promise<SessionKeysPage> {
  const cursor = parseUint("cursor", options.cursor ?? 0n);
  const [keys, next] = await reading(client, options, (at) =>
    new Listing(client, { ...options, ...at }).page(cursor),
  );
  return { sessionKeyAddresses: keys, next: next === 0n ? undefined : next };
}

/** Every key that holds something, expired or not, the newest first. */
export async function getSessionKeys(
  client: Client,
  options: GetSessionKeysOptions,
): Promise<Address[]> {
  parseListing(options);
  return reading(client, options, async (at) =>
    new Listing(client, await pinned(client, { ...options, ...at })).keys(),
  );
}

/** Every key that holds something, with its grants, in few round trips. */
export async function listSessionKeys(
  client: Client,
  options: ListSessionKeysOptions,
): Promise<SessionKeyList> {
  parseListing(options);
  return reading(client, options, async (at) => {
    const clock = await (options.requireClock === false ? readClock : requireClock)(client, at);
    const blockNumber = at.blockNumber ?? (await requiredBlock(client, at, clock.blockNumber));
    const listing = new Listing(client, { ...options, ...at, blockNumber });
    const addresses = await listing.keys();
    const { timestamp, keys } = await judgeKeys(
      client,
      at,
      clock,
      addresses,
      await listing.grants(addresses),
    );
    if (!clock.noClock) return { blockNumber, timestamp, keys, hasClock: true };
    return {
      blockNumber,
      timestamp,
      keys: keys.map((key) => ({ ...key, valid: false })),
      hasClock: false,
    };
  });
}

/** Describes each key, the valid ones first, and gives the time by which they were judged. */
export async function judgeKeys(
  client: Client,
  options: WaitOptions,
  clock: ClockReading,
  addresses: readonly Address[],
  grantsOfEach: readonly Expirations[],
): Promise<{ timestamp: bigint; keys: SessionKeyGrants[] }> {
  const timestamp = await presentTime(client, options, clock, grantsOfEach.flatMap(Object.values));
  const keys = grantsOfEach.map((grants, i) => {
    const expiry = Object.values(grants).reduce(max, 0n);
    const sessionKeyAddress = addresses[i] as Address;
    return { sessionKeyAddress, grants, expiry, valid: expiry !== 0n && timestamp <= expiry };
  });
  return { timestamp, keys: keys.sort((a, b) => Number(b.valid) - Number(a.valid)) };
}

function parseListing(options: GetSessionKeysOptions): [Address, limit: bigint] {
  const wallet = parseAddress("address", options.address);
  const limit = parseUint("pageSize", options.pageSize ?? DEFAULT_LIMIT);
  if (limit === 0n) throw invalid("pageSize", "must be at least 1");
  return [wallet, limit];
}

/** Asks the program, and goes on from storage once that turns out to be stopped behind a front. */
export class Listing {
  readonly #client: Client;
  readonly #at: ReadOptions;
  readonly #wallet: Address;
  #limit: bigint;
  #stored: StoredIndex | undefined;

  constructor(client: Client, options: GetSessionKeysOptions) {
    [this.#wallet, this.#limit] = parseListing(options);
    this.#client = client;
    this.#at = options;
  }

  async page(cursor: bigint): Promise<readonly [readonly Address[], bigint]> {
    try {
      return await this.#either<readonly [readonly Address[], bigint]>(
        () => read(this.#client, this.#at, "sessionKeysOf", [this.#wallet, cursor, this.#limit]),
        (stored) => stored.sessionKeysOf(cursor, this.#limit),
      );
    } catch (error) {
      // Through a front, running out of gas is an empty revert.
      if (this.#limit === 1n || !(isTooMuch(error) || isRevert(error))) throw error;
      this.#limit = min(this.#limit / 2n, DEFAULT_LIMIT);
      return this.page(cursor);
    }
  }

  async keys(): Promise<Address[]> {
    const pages = new Map<bigint, readonly Address[]>();
    let cursor = 0n;
    do {
      // A list that leads back into itself would be read for ever.
      if (pages.has(cursor))
        throw unreadable(registryAddress(this.#client, this.#at), "sessionKeysOf");
      const [keys, next] = await this.page(cursor);
      pages.set(cursor, keys);
      cursor = next;
    } while (cursor !== 0n);
    return [...pages.values()].flat();
  }

  async grants(keys: readonly Address[]): Promise<Expirations[]> {
    const args = keys.map((key) => [this.#wallet, key] as const);
    const grants = await this.#either(
      () => readMany(this.#client, this.#at, "grantsOf", args),
      (stored) => stored.grantsOf(keys),
    );
    return grants.map((pair) => zip(...pair));
  }

  async #either<T>(ask: () => Promise<T>, load: (stored: StoredIndex) => Promise<T>): Promise<T> {
    if (!this.#stored) {
      try {
        return await ask();
      } catch (error) {
        if (!isStoppedFront(error)) throw error;
        const at = await pinned(this.#client, this.#at);
        this.#stored = new StoredIndex(this.#client, at, this.#wallet);
      }
    }
    return load(this.#stored);
  }
}
