// What a write must do to the registry, and the logs that show it.

import { type Address, isAddressEqual, type TransactionReceipt } from "viem";
import { decodeEvent, type RegistryEvent } from "./events.js";
import type { Invocation } from "./invocation.js";
import type { Permission } from "./permissions.js";

/** The change that a call makes. With no keys, it cancels signed logins. */
export interface Effect {
  registry: Address;
  wallet: Address;
  keys: readonly Address[];
  /** Those that the call names. Without them, it takes whole keys. */
  permissions?: readonly Permission[];
  /** 0 for a revocation. */
  expiry: bigint;
  /** Whether the keys must hold nothing valid afterwards. */
  isWhole: boolean;
  isCancellation?: boolean;
}

/** The effect of a call from `sender`. A step of a plan says which keys it must leave empty. */
export function effectOf(
  registry: Address,
  sender: Address,
  call: Invocation & { sessionKeyAddresses?: readonly Address[] },
): Effect {
  const revocation = { registry, wallet: sender, expiry: 0n, isWhole: true };
  switch (call.functionName) {
    case "login":
    case "loginAndFund": {
      const [key, expiry, permissions] = call.args;
      return { ...revocation, keys: [key], expiry, permissions, isWhole: false };
    }
    case "loginWithSignature": {
      const [wallet, key, expiry, permissions] = call.args;
      return { registry, wallet, keys: [key], expiry, permissions, isWhole: false };
    }
    case "revoke": {
      const [key, permissions] = call.args;
      return { ...revocation, keys: [key], permissions, isWhole: "sessionKeyAddresses" in call };
    }
    case "revokeKey":
      return { ...revocation, keys: [call.args[0]] };
    case "revokeKeys":
      return { ...revocation, keys: call.args[0] };
    case "renounce":
      return { ...revocation, wallet: call.args[0], keys: [sender] };
    case "revokeKeyWithSignature":
      return { ...revocation, wallet: call.args[0], keys: [call.args[1]] };
    case "cancelSignedLogins":
      return { ...revocation, keys: [], isCancellation: true };
  }
}

/** The name of the event that the call emits for each of its keys. */
export function eventNameOf({ permissions, isCancellation }: Effect): RegistryEvent["eventName"] {
  if (isCancellation) return "SignedLoginsCancelled";
  return permissions ? "AuthorizationsUpdated" : "AuthorizationsRevoked";
}

/** The events that show the effect; undefined unless the receipt has them all. */
export function findEvents(
  effect: Effect,
  receipt: TransactionReceipt,
): RegistryEvent[] | undefined {
  const byKey = new Map<string | undefined, RegistryEvent>();
  for (const log of receipt.logs) {
    const event = isAddressEqual(log.address, effect.registry) ? decodeEvent(log) : undefined;
    if (event?.eventName !== eventNameOf(effect)) continue;
    if (!isAddressEqual(event.args.identity, effect.wallet)) continue;
    if (event.eventName === "AuthorizationsUpdated") {
      const { signer, expiry, permissions } = event.args;
      const isSame =
        expiry === effect.expiry && `${permissions}` === `${effect.permissions}`.toLowerCase();
      if (isSame) byKey.set(signer.toLowerCase(), event);
    } else {
      const key = "sessionKeyAddress" in event.args ? event.args.sessionKeyAddress : undefined;
      byKey.set(key?.toLowerCase(), event);
    }
  }
  const wanted = effect.isCancellation ? [undefined] : effect.keys.map((key) => key.toLowerCase());
  const events = wanted.flatMap((key) => byKey.get(key) ?? []);
  return events.length === wanted.length ? events : undefined;
}
