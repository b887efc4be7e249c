// What may a key do?
import type { Address, Client } from "viem";
import { nodeBehind, RegistryError } from "../core/errors.js";
import {
  FWSSAllPermissions,
  type Permission,
  parsePermission,
  parsePermissions,
  permissionName,
} from "../core/permissions.js";
import {
  type BlockOptions,
  type KeyOptions,
  parseKey,
  type ReadOptions,
  registryAddress,
} from "../core/registry.js";
import { dateOf } from "../core/text.js";
import { getPresent, min } from "../rpc/clock.js";
import { persist, waitOptions } from "../rpc/node.js";
import { isStoppedFront } from "./diagnose.js";
import { read, readAt } from "./read.js";
import { pinned } from "./status.js";
import { StoredIndex } from "./storage.js";

/** Expiries in Unix seconds, by permission in lower case. 0 means not held. */
export type Expirations = Record<Permission, bigint>;

/** Names one permission of one key. */
export interface PermissionOptions extends KeyOptions {
  permission: Permission;
}

/** Options of `getExpirations`. */
export interface GetExpirationsOptions extends KeyOptions, BlockOptions {
  /** Defaults to `FWSSAllPermissions`. */
  permissions?: readonly Permission[] | undefined;
}

/** The permissions of a key that are valid now, and the earliest of their expiries. */
export interface Authorization {
  identity: Address;
  sessionKeyAddress: Address;
  permissions: readonly Permission[];
  expiry: bigint;
}

function parseCheck(options: PermissionOptions): [Address, Address, Permission] {
  return [...parseKey(options), parsePermission("permission", options.permission)];
}

/** The last second in which a permission is valid; 0 when never granted or revoked. */
export async function getExpiration(
  client: Client,
  options: PermissionOptions & BlockOptions,
): Promise<bigint> {
  return read(client, options, "authorizationExpiry", parseCheck(options));
}

/** `getExpiration` for several permissions, in one call. */
export async function getExpirations(
  client: Client,
  options: GetExpirationsOptions,
): Promise<Expirations> {
  const permissions = parsePermissions(options.permissions ?? FWSSAllPermissions);
  const args = [...parseKey(options), permissions] as const;
  return zip(permissions, await read(client, options, "authorizationExpiries", args));
}

/** All that a key holds, expired or not. */
export async function getGrants(
  client: Client,
  options: KeyOptions & BlockOptions,
): Promise<Expirations> {
  return grantsBy(read, client, options, parseKey(options));
}

async function grantsBy(
  ask: typeof read,
  client: Client,
  options: ReadOptions,
  [wallet, key]: [Address, Address],
): Promise<Expirations> {
  try {
    return zip(...(await ask(client, options, "grantsOf", [wallet, key])));
  } catch (error) {
    if (!isStoppedFront(error)) throw error;
    const [grants] = await new StoredIndex(client, await pinned(client, options), wallet).grantsOf([
      key,
    ]);
    return grants ? zip(...grants) : {};
  }
}

/** Whether a permission is valid now, by the chain's clock. */
export async function isAuthorized(client: Client, options: PermissionOptions): Promise<boolean> {
  const [expiry, now] = await expiryNow(client, options);
  return expiry !== 0n && now <= expiry;
}

/** Throws `PermissionNotGranted` or `SessionKeyExpired`, naming the permission, unless it is valid. */
export async function requireAuthorized(client: Client, options: PermissionOptions): Promise<void> {
  const [identity, signer, permission] = parseCheck(options);
  const [expiry, now] = await expiryNow(client, options);
  const args = { identity, signer, permission };
  const name = permissionName(permission) ?? permission;
  if (expiry === 0n) {
    throw new RegistryError("PermissionNotGranted", `Permission not granted: ${name}`, args);
  }
  if (now > expiry) {
    const message = `Session key expired at ${dateOf(expiry)} for ${name}`;
    throw new RegistryError("SessionKeyExpired", message, { ...args, expiry });
  }
}

/** What a key may do now; undefined when none of its permissions is valid. */
export async function getAuthorization(
  client: Client,
  options: KeyOptions,
): Promise<Authorization | undefined> {
  const key = parseKey(options);
  const [grants, now] = await confirmed(client, options, (at) => grantsBy(readAt, client, at, key));
  const valid = Object.entries(grants).filter(([, expiry]) => now <= expiry);
  if (valid.length === 0) return undefined;
  return {
    identity: key[0],
    sessionKeyAddress: key[1],
    permissions: valid.map(([permission]) => permission as Permission),
    expiry: valid.map(([, expiry]) => expiry).reduce(min),
  };
}

function expiryNow(client: Client, options: PermissionOptions): Promise<[bigint, bigint]> {
  const args = parseCheck(options);
  return confirmed(client, options, (at) => readAt(client, at, "authorizationExpiry", args));
}

/**
 * What is stored now, and the chain's time. Any one request may reach a node that is behind, so the
 * state is read twice, at the newest block's number and at `latest`, until the two agree.
 */
async function confirmed<State extends bigint | Expirations>(
  client: Client,
  options: ReadOptions,
  load: (at: ReadOptions) => Promise<State>,
): Promise<[State, now: bigint]> {
  const wait = waitOptions(client, options);
  const at = { ...wait, contractAddress: registryAddress(client.chain, options) };
  const disagreement = nodeBehind("The node's answers about this key disagree: it is behind.");
  const text = (state: State) => `${typeof state === "bigint" ? state : Object.entries(state)}`;
  const attempt = async (): Promise<[State, bigint]> => {
    const { blockNumber, timestamp } = await getPresent(client, wait);
    const [numbered, latest] = await Promise.all([load({ ...at, blockNumber }), load(at)]);
    if (text(numbered) !== text(latest)) throw disagreement;
    return [numbered, timestamp];
  };
  return persist(wait, attempt, (error) => error === disagreement);
}

/** Pairs permissions with their expiries. */
export function zip(permissions: readonly Permission[], expiries: readonly bigint[]): Expirations {
  return Object.fromEntries(permissions.map((permission, i) => [permission, expiries[i] ?? 0n]));
}
