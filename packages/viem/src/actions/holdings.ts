// All that a key can be seen to hold. Whoever deployed a registry could have put a grant into its
// storage that the index lacks, and `revokeKey` would leave that.

import type { Address, Client } from "viem";
import { KNOWN_PERMISSIONS } from "../core/permissions.js";
import { type ReadOptions, registryAddress } from "../core/registry.js";
import { standardRegistryAddress } from "../core/standard.js";
import { type Expirations, zip } from "./checks.js";
import { Listing } from "./listing.js";
import { readMany } from "./read.js";

/** The permissions of one key. */
export interface Holding {
  key: Address;
  grants: Expirations;
  /** Whether the index lacks one of them, so that they must be revoked by name. */
  hasUnindexed: boolean;
}

/** What the index lists for each key, and any known permission beside it. */
export async function getHoldings(
  client: Client,
  at: ReadOptions & { blockNumber: bigint },
  wallet: Address,
  keys: readonly Address[],
): Promise<Holding[]> {
  const args = keys.map((key) => [wallet, key, KNOWN_PERMISSIONS] as const);
  const [listed, known] = await Promise.all([
    new Listing(client, { ...at, address: wallet }).grants(keys),
    readMany(client, at, "authorizationExpiries", mayBePlanted(client, at) ? args : []),
  ]);
  return keys.map((key, i) => {
    const grants = listed[i] ?? {};
    const unindexed = Object.entries(zip(KNOWN_PERMISSIONS, known[i] ?? [])).filter(
      ([permission, expiry]) => expiry > 0n && !(permission in grants),
    );
    return {
      key,
      grants: { ...grants, ...Object.fromEntries(unindexed) },
      hasUnindexed: unindexed.length > 0,
    };
  });
}

/** The standard address follows from the creation code, which writes no storage. */
export function mayBePlanted(client: Client, at: ReadOptions): boolean {
  return registryAddress(client, at) !== standardRegistryAddress;
}
