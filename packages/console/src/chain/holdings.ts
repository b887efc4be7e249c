// What the chain holds for one wallet at one block. Every view is drawn from this.
import {
  type Expirations,
  getEpoch,
  getExpiration,
  getGrants,
  getNonces,
  type LoginRequest,
  listSessionKeys,
  type ReadOptions,
  type RegistryStatus,
  type SessionKeyGrants,
  withRetry,
} from "session-key-viem";
import type { Address, Client } from "viem";
import { getBalance } from "viem/actions";

type At = ReadOptions & { address: Address; blockNumber: bigint };

export interface Holdings {
  blockNumber: bigint;
  /** Undefined where the node would not say. */
  balance: bigint | undefined;
  /** For the list of keys. */
  list?: KeyList;
  /** For a request. */
  requested?: RequestedKey;
}

export interface KeyList {
  keys: readonly SessionKeyGrants[];
  /** The chain's time then. It is 0 on a node with no clock, so that no key passes for expired. */
  timestamp: bigint;
  /** Rises each time that the wallet voids its signed logins. Undefined where it can't. */
  epoch: bigint | undefined;
}

export interface RequestedKey {
  grants: Expirations;
  /** Undefined where the registry does not count revocations. */
  wasRevoked: boolean | undefined;
}

export async function readHoldings(
  client: Client,
  at: At,
  registry: RegistryStatus,
  request: LoginRequest | undefined,
): Promise<Holdings> {
  const { address, blockNumber } = at;
  const [balance, rest] = await Promise.all([
    getBalance(withRetry(client, at), { address, blockNumber }).catch(() => undefined),
    request
      ? readRequested(client, at, registry, request).then((requested) => ({ requested }))
      : readList(client, at, registry).then((list) => ({ list })),
  ]);
  return { blockNumber, balance, ...rest };
}

async function readList(client: Client, at: At, registry: RegistryStatus): Promise<KeyList> {
  const [{ keys, timestamp, hasClock }, epoch] = await Promise.all([
    listSessionKeys(client, { ...at, requireClock: false }),
    registry.canCancelSignedLogins ? getEpoch(client, at) : undefined,
  ]);
  return { keys, timestamp: hasClock ? timestamp : 0n, epoch };
}

async function readRequested(
  client: Client,
  at: At,
  registry: RegistryStatus,
  request: LoginRequest,
): Promise<RequestedKey> {
  const key = { ...at, sessionKeyAddress: request.sessionKeyAddress };
  if (registry.running && registry.kind !== "other") {
    const [grants, nonces] = await Promise.all([getGrants(client, key), getNonces(client, key)]);
    return { grants, wasRevoked: nonces.revocationNonce > 0n };
  }
  // The Solidity contract, or a front whose program is stopped, answers only for named permissions.
  const expiries = await Promise.all(
    request.permissions.map(
      async ({ permission }) =>
        [permission, await getExpiration(client, { ...key, permission })] as const,
    ),
  );
  const grants = Object.fromEntries(expiries.filter(([, expiry]) => expiry > 0n));
  return { grants, wasRevoked: undefined };
}
