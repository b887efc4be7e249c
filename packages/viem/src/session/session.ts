// A session: one key for the connected wallet, made, kept, watched, renewed and ended.

import type { Client, Hex, TypedData, TypedDataDefinition } from "viem";
import { requestAddresses } from "viem/actions";
import { requireClient } from "../core/input.js";
import { dateOf } from "../core/text.js";
import { invalid, RegistryError } from "../error.js";
import { KeyStore } from "./key-store.js";
import { logIn } from "./login.js";
import { grantStands, revokeKey } from "./logout.js";
import { Monitor } from "./monitor.js";
import { parseSessionOptions, type SessionOptions } from "./options.js";
import { findScope } from "./scope.js";
import type { SessionState } from "./state.js";

/** What `createSession` gives. Its functions need no `this`. */
export interface Session {
  /** The same object until something changes. */
  getState(): SessionState;
  /** Calls `listener` after each change, also an expiry. Gives the function that unsubscribes. */
  subscribe(listener: (state: SessionState) => void): () => void;
  /**
   * Asks the wallet once, and resolves when the chain shows the grant. It renews a key that is live
   * or has expired, and replaces one that was ever revoked.
   *
   * Without a relay, a renewal that is confirmed after a revocation brings the key back. The wallet
   * is then asked to revoke it again, and the login fails.
   */
  login(): Promise<SessionState>;
  /** Signs with the key, with no prompt. Throws unless the status is `active` or `expiring`. */
  signTypedData<
    const Types extends TypedData | Record<string, unknown>,
    Primary extends keyof Types | "EIP712Domain" = keyof Types,
  >(typedData: TypedDataDefinition<Types, Primary>): Promise<Hex>;
  /**
   * Forgets the key and revokes it. If the chain does not show it revoked, the key is forgotten all
   * the same, and this throws `StillAuthorized`.
   */
  logout(): Promise<void>;
  /** Stops watching, after which the status is `unknown`. The key stays stored and valid. */
  close(): void;
}

/**
 * Starts watching the wallet's stored session. The wallet and the chain are the client's own, or
 * else whichever the wallet has at the time. Nothing prompts before `login`.
 */
export function createSession(client: Client, options: SessionOptions): Session {
  requireClient(client);
  const settings = parseSessionOptions(options, client.pollingInterval);
  const store = new KeyStore(settings.storage);
  const context = { client, settings, store };
  const monitor = new Monitor(context);
  /** The login under way, which a second click shares and a logout cancels. */
  let current: Promise<SessionState> | undefined;
  let logouts = 0;
  const loggingOut = new Set<Promise<void>>();

  function requireOpen(): void {
    if (monitor.isClosed) throw invalid("session", "is closed");
  }

  async function runLogin(): Promise<SessionState> {
    const started = logouts;
    const connect = () => requestAddresses(client).then(() => findScope(client, settings));
    const scope = (await findScope(client, settings)) ?? (await connect());
    if (!scope) throw invalid("client", "has no account to log in with");
    try {
      await logIn(
        { ...context, open: monitor.open.bind(monitor), isCancelled: () => logouts > started },
        scope,
      );
    } finally {
      await monitor.refresh();
    }
    return monitor.state;
  }

  async function login(): Promise<SessionState> {
    requireOpen();
    if (current) return current;
    const running = runLogin().finally(() => {
      if (current === running) current = undefined;
    });
    current = running;
    return running;
  }

  /** A second click finds no key, and must not report success before the first one's revocation. */
  async function logout(): Promise<void> {
    logouts++;
    current = undefined;
    const running = runLogout();
    loggingOut.add(running);
    try {
      await Promise.all(loggingOut);
    } finally {
      loggingOut.delete(running);
    }
  }

  async function runLogout(): Promise<void> {
    const shown = await findScope(client, settings).catch((error) => {
      if (!monitor.lastScope) throw error;
    });
    const scope = shown ?? monitor.lastScope;
    if (!scope) return;
    const { key: stored, failure } = await store.forget(scope, monitor.keyIn(scope)?.stored);
    const key = stored && monitor.open(scope, stored);
    const looked = monitor.look();
    try {
      if (key) await revokeKey(key);
    } catch (error) {
      throw key
        ? grantStands(key, `The session key is ${failure ? "out of use" : "forgotten"}`, error)
        : error;
    } finally {
      await looked;
    }
    if (failure && !key) {
      throw new RegistryError(
        "StorageFailed",
        "The stored session could not be read, so any grant of its key still stands.",
        {},
        failure,
      );
    }
  }

  async function signTypedData(typedData: TypedDataDefinition): Promise<Hex> {
    requireOpen();
    // Another tab may have logged out, or the wallet changed its account, since the last look.
    await monitor.look();
    if (!canSign(monitor.state)) await monitor.refresh();
    const { state, key, failure } = monitor;
    if (key && canSign(state)) return key.stored.account.signTypedData(typedData);
    throw refusal(state, failure);
  }

  return {
    getState: () => monitor.state,
    subscribe(listener) {
      if (typeof listener !== "function") throw invalid("listener", "must be a function");
      const subscription = { listener };
      monitor.listeners.add(subscription);
      return () => void monitor.listeners.delete(subscription);
    },
    login,
    signTypedData: signTypedData as Session["signTypedData"],
    logout,
    close: () => monitor.close(),
  };
}

function canSign({ status }: SessionState): boolean {
  return status === "active" || status === "expiring";
}

function refusal({ status, expiry = 0n }: SessionState, failure: unknown): unknown {
  if (status === "unknown")
    return failure ?? new RegistryError("Unconfirmed", "The session's status is unknown.");
  if (status === "expired") {
    return new RegistryError(
      "SessionKeyExpired",
      `The session expired at ${dateOf(expiry)}. Log in again.`,
      { expiry },
    );
  }
  const message =
    status === "revoked"
      ? "The session key was revoked. Log in again."
      : "There is no session. Log in first.";
  return new RegistryError("PermissionNotGranted", message);
}
