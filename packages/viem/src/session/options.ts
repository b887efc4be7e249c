// The options of a session, checked before anything is asked or stored.

import type { Address } from "viem";
import {
  parseAddress,
  parseList,
  parseOrigin,
  parseUint,
  requireKnownOptions,
} from "../core/input.js";
import { type Permission, parseGrantedPermissions } from "../core/permissions.js";
import { parsePermissionText } from "../core/preimage.js";
import { invalid } from "../error.js";
import { asJson, defaultStorage, type SessionStorage, type TextStorage } from "./storage.js";
import type { KeyType } from "./stored-key.js";

/** Over 31 years, and so more likely a Unix time than a duration. */
const LONGEST_DURATION = 10n ** 9n;
const LONGEST_TIMER = 2n ** 31n - 1n;

/** Options of `createSession`. */
export interface SessionOptions {
  /** What the key may do. Each is 32 bytes, or a text such as `SetNote(string note)@0xSERVICE`. */
  permissions: readonly string[];
  /** For how many seconds, on the chain's clock, a login holds. */
  duration: number | bigint;
  /** Defaults to `secp256k1`, which every service accepts. No script can export a `p256` key. */
  keyType?: KeyType | undefined;
  /** Defaults to IndexedDB in a browser, and to memory elsewhere. A `p256` key can't be kept as text. */
  storage?: SessionStorage | TextStorage | undefined;
  /** The URL of a relay. With it the wallet needs no ether, and logging out needs no prompt. */
  relay?: string | URL | undefined;
  /** The app's name, for the event log. Defaults to the page's host. */
  origin?: string | undefined;
  /** The registry. Defaults to the chain's `contracts.sessionKeyRegistry`, or else the standard one. */
  contractAddress?: Address | undefined;
  /** With so many seconds left, the status is `expiring`. Defaults to a fifth of `duration`. */
  expiringWithin?: number | bigint | undefined;
  /** The milliseconds between looks at the chain and the storage. Defaults to the client's. */
  pollingInterval?: number | undefined;
  /** The milliseconds that one reading of the chain may take. It never bounds a prompt. */
  timeout?: number | undefined;
  /** Told why the status is `unknown`, and of a listener that threw. */
  onError?: ((error: unknown) => void) | undefined;
  /** Told of what the user should know, such as a replaced key that is still valid. Defaults to `console.warn`. */
  onWarning?: ((message: string) => void) | undefined;
}

/** `SessionOptions` with the defaults filled in. */
export interface Settings {
  permissions: Permission[];
  duration: bigint;
  keyType: KeyType;
  storage: SessionStorage;
  relay: URL | undefined;
  origin: string;
  contractAddress: Address | undefined;
  expiringWithin: bigint;
  pollingInterval: number;
  timeout: number | undefined;
  onError: (error: unknown) => void;
  onWarning: (message: string) => void;
}

export function parseSessionOptions(options: SessionOptions, pollingInterval: number): Settings {
  requireKnownOptions(options, [
    ...["permissions", "duration", "keyType", "storage", "relay", "origin", "contractAddress"],
    ...["expiringWithin", "pollingInterval", "timeout", "onError", "onWarning"],
  ]);
  const { keyType = "secp256k1", relay, contractAddress, timeout } = options;
  const permissions = parseGrantedPermissions(
    parseList("permissions", options.permissions, parsePermissionText),
  );
  const duration = parseUint("duration", options.duration);
  if (duration === 0n || duration >= LONGEST_DURATION) {
    throw invalid(
      "duration",
      `must be from 1 to ${LONGEST_DURATION - 1n} seconds, and is not a time`,
    );
  }
  if (keyType !== "secp256k1" && keyType !== "p256")
    throw invalid("keyType", 'must be "secp256k1" or "p256"');
  const expiringWithin = parseUint("expiringWithin", options.expiringWithin ?? duration / 5n);
  if (expiringWithin >= duration) throw invalid("expiringWithin", "must be less than duration");
  const interval = parseUint("pollingInterval", options.pollingInterval ?? pollingInterval);
  if (interval === 0n || interval > LONGEST_TIMER)
    throw invalid("pollingInterval", "must be from 1 to 2^31 - 1");
  return {
    permissions,
    duration,
    keyType,
    storage: parseStorage(options.storage ?? defaultStorage(), keyType),
    relay: relay === undefined ? undefined : parseRelay(relay),
    origin: parseOrigin(options.origin ?? (globalThis.location?.host || undefined)),
    contractAddress:
      contractAddress === undefined ? undefined : parseAddress("contractAddress", contractAddress),
    expiringWithin,
    pollingInterval: Number(interval),
    timeout: timeout === undefined ? undefined : Number(parseUint("timeout", timeout)),
    onError: parseCallback("onError", options.onError ?? (() => undefined)),
    onWarning: parseCallback("onWarning", options.onWarning ?? console.warn),
  };
}

function parseStorage(storage: SessionStorage | TextStorage, keyType: KeyType): SessionStorage {
  const has = (...names: string[]) =>
    names.every((name) => typeof Object(storage)[name] === "function");
  if (has("get", "set", "delete")) return storage as SessionStorage;
  if (!has("getItem", "setItem", "removeItem")) {
    throw invalid("storage", "must have the methods of a Map, or those of localStorage");
  }
  if (keyType === "p256") throw invalid("storage", "keeps only text, so it can't hold a p256 key");
  return asJson(storage as TextStorage);
}

function parseRelay(relay: unknown): URL {
  try {
    const text = relay instanceof URL ? relay.href : (relay as string).trim();
    const url = new URL(text, globalThis.location?.href);
    if (text && /^https?:$/.test(url.protocol)) return url;
  } catch {
    // Reported below, without the URL, which may hold an API key.
  }
  throw invalid("relay", "must be an http or https URL");
}

function parseCallback<Callback>(name: string, callback: Callback): Callback {
  if (typeof callback !== "function") throw invalid(name, "must be a function");
  return callback;
}
