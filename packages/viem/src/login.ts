// Granting permissions by a transaction from the wallet.
import type { Address, Hash } from "viem";
import { parseAddress, parseOrigin, parseTime, parseUint, type Time } from "./input.js";
import { type Permission, parseGrantedPermissions } from "./permissions.js";
import type { AccountClient } from "./registry.js";
import { type WriteOptions, write } from "./write.js";

/** Options of `login`. */
export interface LoginOptions extends WriteOptions {
  sessionKeyAddress: Address;
  permissions: readonly Permission[];
  /** The last valid second. Milliseconds are refused; `maxUint256` never comes. */
  expiry: Time;
}

/** Options of `loginAndFund`. */
export interface LoginAndFundOptions extends LoginOptions {
  /** Wei for the key. */
  value: bigint;
}

/** The arguments of the contract's `login`. */
export function parseLogin(options: LoginOptions): [Address, bigint, Permission[], string] {
  return [
    parseAddress("sessionKeyAddress", options.sessionKeyAddress),
    parseTime("expiry", options.expiry),
    parseGrantedPermissions(options.permissions),
    parseOrigin(options.origin),
  ];
}

/** Grants or renews the listed permissions, and leaves the key's others alone. */
export async function login(client: AccountClient, options: LoginOptions): Promise<Hash> {
  return write(client, options, "login", parseLogin(options));
}

/** `login`, and sends the key ether in the same transaction. */
export async function loginAndFund(
  client: AccountClient,
  options: LoginAndFundOptions,
): Promise<Hash> {
  const value = parseUint("value", options.value);
  return write(client, options, "loginAndFund", parseLogin(options), value);
}
