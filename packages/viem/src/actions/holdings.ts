// All that a key can be seen to hold. Whoever deployed a registry could have put a grant into its
// storage that the index lacks, and `revokeKey` would leave that.

import type { Address, Client } from "viem";
import { decodeEvent, walletFilter } from "../core/events.js";
import { KNOWN_PERMISSIONS, type Permission } from "../core/permissions.js";
import { type ReadOptions, registryAddress } from "../core/registry.js";
import { standardRegistryAddress } from "../core/standard.js";
import { unlessSlow } from "../rpc/deadline.js";
import { USUAL_RANGE } from "../rpc/log-range.js";
import { getLogs } from "../rpc/logs.js";
import { once } from "../rpc/retry.js";
import { type Expirations, zip } from "./checks.js";
import { Listing } from "./listing.js";
import { readMany } from "./read.js";

type At = ReadOptions & { blockNumber: bigint };

/** The permissions of one key. */
export interface Holding {
  key: Address;
  grants: Expirations;
  /** Whether the index lacks one of them, so that they must be revoked by name. */
  hasUnindexed: boolean;
}

/**
 * What the index lists for each chosen key, and beside it any permission that is known or in the
 * key's logs. With none chosen, it gives every key that holds something.
 */
export async function getHoldings(
  client: Client,
  at: At,
  wallet: Address,
  chosen: readonly Address[] | undefined,
): Promise<Holding[]> {
  const listing = new Listing(client, { ...at, address: wallet });
  const logged = mayBePlanted(client, at) ? await loggedPermissions(client, at, wallet) : undefined;
  const keys = chosen ?? [...new Set([...(await listing.keys()), ...(logged?.keys() ?? [])])];
  const nameable = keys.map((key) => [...KNOWN_PERMISSIONS, ...(logged?.get(key) ?? [])]);
  const args = keys.map((key, i) => [wallet, key, nameable[i] ?? []] as const);
  const [listed, expiries] = await Promise.all([
    listing.grants(keys),
    readMany(client, at, "authorizationExpiries", logged ? args : []),
  ]);
  const holdings = keys.map((key, i) => {
    const grants = listed[i] ?? {};
    const unindexed = Object.entries(zip(nameable[i] ?? [], expiries[i] ?? [])).filter(
      ([permission, expiry]) => expiry > 0n && !(permission in grants),
    );
    return {
      key,
      grants: { ...grants, ...Object.fromEntries(unindexed) },
      hasUnindexed: unindexed.length > 0,
    };
  });
  return holdings.filter(({ grants }) => chosen || Object.keys(grants).length > 0);
}

/** The standard address follows from the creation code, which writes no storage. */
export function mayBePlanted(client: Client, at: ReadOptions): boolean {
  return registryAddress(client, at) !== standardRegistryAddress;
}

/** Logs only add names, so a node that refuses them or is slow must not hold up a revocation. */
async function loggedPermissions(
  client: Client,
  at: At,
  wallet: Address,
): Promise<Map<Address, Set<Permission>>> {
  const filter = walletFilter(registryAddress(client, at), wallet, ["AuthorizationsUpdated"]);
  const last = Number(at.blockNumber);
  const since = (first: number) => getLogs(client, once(at), filter, { first, last });
  const search = since(0).catch(() => since(Math.max(0, last + 1 - USUAL_RANGE)));
  const byKey = new Map<Address, Set<Permission>>();
  for (const log of (await unlessSlow(search, at)) ?? []) {
    const event = decodeEvent(log);
    if (event?.eventName !== "AuthorizationsUpdated") continue;
    const named = byKey.get(event.args.signer) ?? new Set();
    for (const permission of event.args.permissions) named.add(permission);
    byKey.set(event.args.signer, named);
  }
  return byKey;
}
