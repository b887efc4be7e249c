// Granting permissions by a transaction from the wallet.

import type { Client, Hash } from "viem";
import { type Grant, parseLogin } from "../core/grant.js";
import { parseUint } from "../core/input.js";
import { type EncodedCall, encode, type Invocation } from "../core/invocation.js";
import { accountOf, requireOwnWallet, type WriteOptions } from "../core/options.js";
import { dateOf } from "../core/text.js";
import { invalid, RegistryError } from "../error.js";
import { getLikelyPresent } from "../rpc/clock.js";
import { type SyncOptions, type SyncResult, sendAndWait } from "./effect.js";
import { findRevival } from "./revival.js";
import { write } from "./write.js";

/** Options of `login`. */
export interface LoginOptions extends Grant, WriteOptions {
  /** Told when the login would revive a revoked key. It may throw, to stop it. Defaults to `console.warn`. */
  onWarning?: ((message: string) => void) | undefined;
}

/** Options of `loginAndFund`. */
export interface LoginAndFundOptions extends LoginOptions {
  /** Wei for the key. */
  value: bigint;
}

/** Options of `loginSync`. */
export interface LoginSyncOptions extends LoginOptions, SyncOptions {}

type Login = Extract<Invocation, { functionName: "login" | "loginAndFund" }>;

function unfunded(options: LoginOptions): Login {
  return { functionName: "login", args: parseLogin(options) };
}

function refuseValue(options: LoginOptions): void {
  if ("value" in options && options.value) throw invalid("value", "is sent only by loginAndFund");
}

function funded(options: LoginAndFundOptions): Login {
  const value = parseUint("value", options.value);
  return { functionName: "loginAndFund", args: parseLogin(options), value };
}

/**
 * Grants or renews the listed permissions, and leaves the key's others alone. It gives the hash once
 * the call is sent, which is no proof that it took effect: `loginSync` waits for that.
 *
 * @throws `SessionKeyExpired`, before anything is paid, if the chain's time is past `expiry`.
 */
export async function login(client: Client, options: LoginOptions): Promise<Hash> {
  return sendLogin(client, options, unfunded(options));
}

/** `login`, and waits until the permissions are valid. `waitForEffect` lists its errors. */
export async function loginSync(client: Client, options: LoginSyncOptions): Promise<SyncResult> {
  return sendAndWait(client, options, login);
}

/** `login`, and sends the key ether in the same transaction. */
export async function loginAndFund(client: Client, options: LoginAndFundOptions): Promise<Hash> {
  return sendLogin(client, options, funded(options));
}

function sendLogin(client: Client, options: LoginOptions, invocation: Login): Promise<Hash> {
  requireOwnWallet(client, options);
  const [key, expiry, permissions] = invocation.args;
  const { address } = accountOf(client, options);
  if (invocation.functionName === "login") refuseValue(options);
  return write(client, options, invocation, async (at) => {
    const { timestamp } = await getLikelyPresent(client, at, [expiry]);
    if (expiry < timestamp) {
      const message = `expiry ${dateOf(expiry)} has passed, as the chain's time is ${dateOf(timestamp)}. The login would grant nothing.`;
      throw new RegistryError("SessionKeyExpired", message, { expiry, timestamp });
    }
    const warning = await findRevival(client, at, [address, key, permissions]);
    if (warning) (options.onWarning ?? console.warn)(warning);
  });
}

/** The call that `login` makes. */
export function loginCall(options: LoginOptions): EncodedCall {
  const call = encode(options, unfunded(options));
  refuseValue(options);
  return call;
}

/** The call that `loginAndFund` makes. */
export function loginAndFundCall(options: LoginAndFundOptions): EncodedCall {
  return encode(options, funded(options));
}
