// What may a key do?

import type { Address, Client } from "viem";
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
} from "../core/registry.js";
import { dateOf } from "../core/text.js";
import { invalid, RegistryError } from "../error.js";
import { min } from "../rpc/blocks.js";
import { timeToJudge } from "../rpc/clock.js";
import { type Question, readPresent } from "../rpc/present.js";
import { isStoppedFront } from "./diagnose.js";
import { decodeView, encodeView, read, readAt, reading } from "./read.js";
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
  const args = parseCheck(options);
  return reading(client, options, (at) => read(client, at, "authorizationExpiry", args));
}

/** `getExpiration` for several permissions, in one call. */
export async function getExpirations(
  client: Client,
  options: GetExpirationsOptions,
): Promise<Expirations> {
  const permissions = parsePermissions(options.permissions ?? FWSSAllPermissions);
  const args = [...parseKey(options), permissions] as const;
  return reading(client, options, async (at) =>
    zip(permissions, await read(client, at, "authorizationExpiries", args)),
  );
}

/** All that a key holds, expired or not. */
export async function getGrants(
  client: Client,
  options: KeyOptions & BlockOptions,
): Promise<Expirations> {
  const key = parseKey(options);
  return reading(client, options, (at) => grantsBy(read, client, at, key));
}

/** All that a key holds, from storage if the program is stopped behind a front. */
export async function grantsBy(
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

/**
 * Whether a permission is valid now, by the chain's clock. Nothing is cached. Up to 200 checks that
 * one client makes at once share two requests, where the chain has Multicall3.
 */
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
  const [grants, now] = await judge(client, options, (at) => ({
    call: { to: at.contractAddress, data: encodeView("grantsOf", key) },
    decode(data) {
      const lists = decodeView("grantsOf", data);
      return lists && zip(...lists);
    },
    ask: (blockNumber) => grantsBy(readAt, client, { ...at, blockNumber }, key),
  }));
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
  return judge(client, options, (at) => ({
    call: { to: at.contractAddress, data: encodeView("authorizationExpiry", args) },
    decode: (data) => decodeView("authorizationExpiry", data),
    ask: (blockNumber) => readAt(client, { ...at, blockNumber }, "authorizationExpiry", args),
  }));
}

/** What is stored now, and the time by which to judge it. */
function judge<State extends bigint | Expirations>(
  client: Client,
  options: ReadOptions,
  question: (at: ReadOptions & { contractAddress: Address }) => Question<State>,
): Promise<[State, now: bigint]> {
  return reading(client, options, async (at) => {
    if (at.blockNumber !== undefined) {
      throw invalid(
        "blockNumber",
        "is not an option of a check, which is about now: use getExpiration",
      );
    }
    const [state, clock] = await readPresent(client, at, question(at));
    const expiries = typeof state === "bigint" ? [state] : Object.values(state);
    return [state, await timeToJudge(client, at, clock, expiries)];
  });
}

/** Pairs permissions with their expiries. */
export function zip(permissions: readonly Permission[], expiries: readonly bigint[]): Expirations {
  return Object.fromEntries(permissions.map((permission, i) => [permission, expiries[i] ?? 0n]));
}
