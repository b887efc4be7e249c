// What a reading of the chain means for a session.

import type { Address } from "viem";
import type { Expirations } from "../actions/checks.js";
import type { Permission } from "../core/permissions.js";
import { min } from "../rpc/blocks.js";

/**
 * - `none`: there is no key, or it lacks one of the permissions. Log in.
 * - `active`, `expiring`: all the permissions are valid. `expiring` is the time to renew.
 * - `expired`: one of them has run out. Logging in renews the key.
 * - `revoked`: the key, or a part of it, was revoked. Logging in replaces it.
 * - `unknown`: the storage or the chain has not been read yet, or can't be.
 */
export type SessionStatus = "none" | "active" | "expiring" | "expired" | "revoked" | "unknown";

/** What `getState` gives. */
export interface SessionState {
  readonly status: SessionStatus;
  readonly sessionKeyAddress?: Address;
  /** The last second, in Unix time, in which all the permissions are valid. */
  readonly expiry?: bigint;
}

/** What the registry holds for a key at one block. */
export interface KeyState {
  grants: Expirations;
  /** The revocation nonce, which alone tells "revoked" from "never granted". */
  revocations: bigint;
}

/** The earliest expiry among `permissions`; 0 if one is not held. */
export function earliestExpiry({ grants }: KeyState, permissions: readonly Permission[]): bigint {
  return permissions.map((permission) => grants[permission] ?? 0n).reduce(min);
}

/** Whether any permission of the key is valid at `now`, also one that the session did not ask for. */
export function isLive({ grants }: KeyState, now: bigint): boolean {
  return Object.values(grants).some((expiry) => expiry >= now);
}

/** The state of a key that was never revoked. */
export function stateAt(
  sessionKeyAddress: Address,
  expiry: bigint,
  now: bigint,
  expiringWithin: bigint,
): SessionState {
  if (expiry === 0n) return { status: "none" };
  const status = now > expiry ? "expired" : expiry - now <= expiringWithin ? "expiring" : "active";
  return { status, sessionKeyAddress, expiry };
}

export function isSameState(a: SessionState, b: SessionState): boolean {
  return (
    a.status === b.status && a.sessionKeyAddress === b.sessionKeyAddress && a.expiry === b.expiry
  );
}
