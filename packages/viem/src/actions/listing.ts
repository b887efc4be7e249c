// Which keys does a wallet have?
import type { Address, Client } from "viem";
import { invalid, parseAddress, parseUint } from "../core/input.js";
import { type ReadOptions, registryAddress } from "../core/registry.js";
import { type getChainTime, getPresent, max, type Present } from "../rpc/clock.js";
import { type Expirations, zip } from "./checks.js";
import { isStoppedFront } from "./diagnose.js";
import { readMany } from "./many.js";
import { read } from "./read.js";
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
}

/** One page of the keys that hold something, expired or not, the newest first. */
export async function getSessionKeysPage(
  client: Client,
  options: GetSessionKeysPageOptions,
): Promise<SessionKeysPage> {
  const cursor = parseUint("cursor", options.cursor ?? 0n);
  const [keys, next] = await new Listing(client, options).page(cursor);
  return { sessionKeyAddresses: keys, next: next === 0n ? undefined : next };
}

/** Every key that holds something, expired or not, the newest first. */
export async function getSessionKeys(
  client: Client,
  options: GetSessionKeysOptions,
): Promise<Address[]> {
  parseListing(client, options);
  return new Listing(client, await pinned(client, options)).keys();
}

/** Every key that holds something, with its grants, in few round trips. */
export async function listSessionKeys(
  client: Client,
  options: GetSessionKeysOptions,
): Promise<SessionKeyList> {
  return describeKeys(client, options);
}

/** `listSessionKeys`, or the same for the `chosen` keys, whether they hold something or not. */
export async function describeKeys(
  client: Client,
  options: GetSessionKeysOptions,
  chosen?: readonly Address[],
  clock?: typeof getChainTime,
): Promise<SessionKeyList> {
  parseListing(client, options);
  const { timestamp, ...present } = await getPresent(client, options, clock);
  const { blockNumber = present.blockNumber } = options;
  const listing = new Listing(client, { ...options, blockNumber });
  const addresses = chosen ?? (await listing.keys());
  const keys = (await listing.grants(addresses)).map((grants, i) => {
    const expiry = Object.values(grants).reduce(max, 0n);
    const sessionKeyAddress = addresses[i] as Address;
    return { sessionKeyAddress, grants, expiry, valid: expiry !== 0n && timestamp <= expiry };
  });
  return { blockNumber, timestamp, keys: keys.sort((a, b) => Number(b.valid) - Number(a.valid)) };
}

function parseListing(client: Client, options: GetSessionKeysOptions): [Address, limit: bigint] {
  const wallet = parseAddress("address", options.address);
  const limit = parseUint("pageSize", options.pageSize ?? DEFAULT_LIMIT);
  if (limit === 0n) throw invalid("pageSize", "must be at least 1");
  registryAddress(client.chain, options);
  return [wallet, limit];
}

/** Asks the program, and goes on from storage once that turns out to be stopped behind a front. */
class Listing {
  readonly #client: Client;
  readonly #at: ReadOptions;
  readonly #wallet: Address;
  readonly #limit: bigint;
  #stored: StoredIndex | undefined;

  constructor(client: Client, options: GetSessionKeysOptions) {
    [this.#wallet, this.#limit] = parseListing(client, options);
    this.#client = client;
    this.#at = options;
  }

  page(cursor: bigint): Promise<readonly [readonly Address[], bigint]> {
    return this.#either<readonly [readonly Address[], bigint]>(
      () => read(this.#client, this.#at, "sessionKeysOf", [this.#wallet, cursor, this.#limit]),
      (stored) => stored.sessionKeysOf(cursor, this.#limit),
    );
  }

  async keys(): Promise<Address[]> {
    const pages: (readonly Address[])[] = [];
    let cursor = 0n;
    do {
      const [keys, next] = await this.page(cursor);
      pages.push(keys);
      cursor = next;
    } while (cursor !== 0n);
    return pages.flat();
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
