// Granting permissions by a transaction from the wallet.
import type { Address, Client, Hash } from "viem";
import { parseAddress, parseOrigin, parseTime, parseUint, type Time } from "../core/input.js";
import { type EncodedCall, encode, type Invocation } from "../core/invocation.js";
import {
  LOGIN_OPTIONS,
  refuseUnknown,
  requireOwnWallet,
  type WriteOptions,
} from "../core/options.js";
import { type Permission, parseGrantedPermissions } from "../core/permissions.js";
import { write } from "./write.js";

/** What a login grants. */
export interface Grant {
  sessionKeyAddress: Address;
  permissions: readonly Permission[];
  /** The last valid second. Milliseconds are refused; `maxUint256` never comes. */
  expiry: Time;
  /** The app's name, for the event log. Defaults to `session-key-viem`. */
  origin?: string | undefined;
}

/** Options of `login`. */
export interface LoginOptions extends Grant, WriteOptions {}

/** Options of `loginAndFund`. */
export interface LoginAndFundOptions extends LoginOptions {
  /** Wei for the key. */
  value: bigint;
}

/** The arguments of the contract's `login`. `others` names what else the caller's action takes. */
export function parseLogin(
  options: Grant,
  others: readonly string[] = [],
): [Address, bigint, Permission[], string] {
  const args: ReturnType<typeof parseLogin> = [
    parseAddress("sessionKeyAddress", options.sessionKeyAddress),
    parseTime("expiry", options.expiry),
    parseGrantedPermissions(options.permissions),
    parseOrigin(options.origin),
  ];
  refuseUnknown(options, "grant more", [...LOGIN_OPTIONS, ...others]);
  return args;
}

function funded(options: LoginAndFundOptions): Invocation {
  const value = parseUint("value", options.value);
  return { functionName: "loginAndFund", args: parseLogin(options), value };
}

/** Grants or renews the listed permissions, and leaves the key's others alone. */
export async function login(client: Client, options: LoginOptions): Promise<Hash> {
  const args = parseLogin(options);
  requireOwnWallet(client, options);
  return write(client, options, { functionName: "login", args });
}

/** `login`, and sends the key ether in the same transaction. */
export async function loginAndFund(client: Client, options: LoginAndFundOptions): Promise<Hash> {
  const invocation = funded(options);
  requireOwnWallet(client, options);
  return write(client, options, invocation);
}

/** The call that `login` makes. */
export function loginCall(options: LoginOptions): EncodedCall {
  return encode(options, { functionName: "login", args: parseLogin(options) });
}

/** The call that `loginAndFund` makes. */
export function loginAndFundCall(options: LoginAndFundOptions): EncodedCall {
  return encode(options, funded(options));
}
