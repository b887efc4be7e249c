// Reads the index from a front's storage, for while the program that would answer is stopped.
// docs/storage.md has the format.

import { type Address, type Client, concat, getAddress, type Hex, keccak256, toHex } from "viem";
import { invalidCursor, unreadable } from "../core/errors.js";
import { parseAddress } from "../core/input.js";
import type { Permission } from "../core/permissions.js";
import { type ReadOptions, registryAddress } from "../core/registry.js";
import { mapConcurrently } from "../rpc/batch.js";
import { blockOf } from "../rpc/call.js";
import { unlessRefused } from "../rpc/classify.js";
import { withRetry } from "../rpc/client.js";
import { reading, readMany } from "./read.js";
import { pinned } from "./status.js";

const SLOT = { records: 1n, newestKeys: 2n, ownEntries: 3n, sharedLists: 6n, epochs: 8n };
const LINK = 1n << 160n;
const LONGEST_LIST = 1024n;

/**
 * Each record leads to the next, so reading them slot by slot takes a round trip for every key.
 * This code, put at the registry's address for one `eth_call`, follows the links inside the node.
 * Its calldata is the slot of the wallet's records, a link, and a count; it returns the records.
 */
const WALKER = concat([
  "0x600035602052", // mstore(32, slot)
  "0x6040602035", // end = 64, and the link
  "0x5b801560403560051b604001831417603a57", // until the link is 0, or there are `count` records:
  "0x60601b60601c600052604060002054", // record = sload(keccak256(address(link) . slot))
  "0x808252605f1c", // mstore(end, record); link = record >> 95
  "0x9060200190600b56", // end += 32
  "0x5b50604090036040f3", // return the memory from 64 to end
]);

/** A key's record. */
interface KeyRecord {
  key: Address;
  revocations: bigint;
  sharedList: bigint;
  held: bigint;
  ownLength: bigint;
  linked: boolean;
  previous: bigint;
}

type Grants = readonly [permissions: readonly Permission[], expiries: readonly bigint[]];

/** The index of one wallet, at one block. It answers as the program's functions do. */
export class StoredIndex {
  readonly #client: Client;
  readonly #at: ReadOptions & { blockNumber: bigint };
  readonly #registry: Address;
  readonly #wallet: Address;
  readonly #records = new Map<Address, KeyRecord>();
  readonly #sharedLists = new Map<bigint, Promise<Permission[]>>();

  constructor(client: Client, at: ReadOptions & { blockNumber: bigint }, wallet: Address) {
    this.#client = client;
    this.#at = at;
    this.#registry = registryAddress(client, at);
    this.#wallet = wallet;
  }

  /** The keys that hold something among the next `limit`, and the cursor after them. */
  async sessionKeysOf(cursor: bigint, limit: bigint): Promise<readonly [Address[], bigint]> {
    const isKnown = async () => cursor >> 160n === 1n && (await this.#record(keyOf(cursor))).linked;
    if (cursor !== 0n && !(await isKnown())) throw invalidCursor(cursor);
    let link = cursor || (await this.#load(slotOf(SLOT.newestKeys, this.#wallet)));
    const walked = link ? await this.#walk(link, limit) : [];
    const keys: Address[] = [];
    for (let count = 0; link !== 0n && count < limit; count++) {
      const record = await this.#record(keyOf(link), walked[count]);
      if (record.held > 0n) keys.push(record.key);
      link = record.previous;
    }
    return [keys, link];
  }

  /** All that each key holds. The index may have stale entries, so the front gives the expiries. */
  async grantsOf(keys: readonly Address[]): Promise<Grants[]> {
    const lists = await mapConcurrently(keys, (key) => this.#entries(key));
    const args = keys.map((key, i) => [this.#wallet, key, lists[i] ?? []] as const);
    const answers = await readMany(this.#client, this.#at, "authorizationExpiries", args);
    return answers.map((expiries, i) => [
      (lists[i] ?? []).filter((_, position) => expiries[position]),
      expiries.filter(Boolean),
    ]);
  }

  /** The key's revocation nonce. */
  async revocationsOf(key: Address): Promise<bigint> {
    return (await this.#record(key)).revocations;
  }

  async #entries(key: Address): Promise<Permission[]> {
    const { sharedList, ownLength } = await this.#record(key);
    const shared = this.#sharedLists.get(sharedList) ?? this.#sharedList(sharedList);
    this.#sharedLists.set(sharedList, shared);
    const ownSlot = (position: bigint) => slotOf(SLOT.ownEntries, this.#wallet, key, position);
    return [...new Set([...(await shared), ...(await this.#permissions(ownLength, ownSlot))])];
  }

  async #sharedList(number: bigint): Promise<Permission[]> {
    if (number === 0n) return [];
    const slot = slotOf(SLOT.sharedLists, number);
    const length = await this.#load(slot);
    if (length > LONGEST_LIST) throw unreadable(this.#registry, "eth_getStorageAt");
    const first = BigInt(keccak256(word(slot)));
    return this.#permissions(length, (position) => first + position);
  }

  #permissions(count: bigint, slotAt: (position: bigint) => bigint): Promise<Permission[]> {
    const slots = Array.from({ length: Number(count) }, (_, position) => slotAt(BigInt(position)));
    return mapConcurrently(slots, async (slot) => word(await this.#load(slot)), 8);
  }

  async #record(key: Address, packed?: bigint): Promise<KeyRecord> {
    const record =
      this.#records.get(key) ??
      unpack(key, packed ?? (await this.#load(slotOf(SLOT.records, this.#wallet, key))));
    this.#records.set(key, record);
    return record;
  }

  /** The packed records from `link` on; none from a node that does not take state overrides. */
  async #walk(link: bigint, limit: bigint): Promise<bigint[]> {
    const to = this.#registry;
    const data = concat([slotOf(SLOT.records, this.#wallet), link, limit].map(word));
    const answer = await withRetry(this.#client, this.#at)
      .request({
        method: "eth_call",
        params: [{ to, data }, blockOf(this.#at), { [to]: { code: WALKER } }],
      })
      .catch(unlessRefused(this.#at.signal));
    return (answer?.slice(2).match(/.{64}/g) ?? []).map((digits) => BigInt(`0x${digits}`));
  }

  #load(slot: bigint): Promise<bigint> {
    return load(this.#client, { ...this.#at, contractAddress: this.#registry }, slot);
  }
}

/**
 * The wallet's epoch, which is 0 at first and rises each time that it cancels its signed logins.
 * It is read from storage, so it is known while the program is stopped too.
 */
export async function getEpoch(
  client: Client,
  options: ReadOptions & { address: Address },
): Promise<bigint> {
  const slot = slotOf(SLOT.epochs, parseAddress("address", options.address));
  return reading(client, options, async (at) => load(client, await pinned(client, at), slot));
}

async function load(
  client: Client,
  at: ReadOptions & { contractAddress: Address },
  slot: bigint,
): Promise<bigint> {
  const value = await withRetry(client, at).request({
    method: "eth_getStorageAt",
    params: [at.contractAddress, word(slot), blockOf(at)],
  });
  if (value === "0x") throw unreadable(at.contractAddress, "eth_getStorageAt");
  return BigInt(value);
}

function unpack(key: Address, packed: bigint): KeyRecord {
  const bits = (from: bigint, count: number): bigint => BigInt.asUintN(count, packed >> from);
  return {
    key,
    revocations: bits(0n, 40),
    sharedList: bits(40n, 32),
    held: bits(72n, 11),
    ownLength: bits(83n, 11),
    linked: bits(94n, 1) === 1n,
    previous: packed >> 95n,
  };
}

/** The slot of `mapping[keys[0]][keys[1]]…`, by Solidity's rule. */
function slotOf(mapping: bigint, ...keys: (Address | bigint)[]): bigint {
  const step = (slot: bigint, key: Address | bigint): bigint =>
    BigInt(keccak256(concat([word(BigInt(key)), word(slot)])));
  return keys.reduce(step, mapping);
}

function keyOf(link: bigint): Address {
  return getAddress(toHex(link % LINK, { size: 20 }));
}

function word(value: bigint): Hex {
  return toHex(value, { size: 32 });
}
