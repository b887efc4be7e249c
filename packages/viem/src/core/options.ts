// The options of writes, and the refusal of those that would be dangerous to ignore.

import type {
  AccessList,
  Account,
  Address,
  Chain,
  Client,
  Hex,
  SignedAuthorizationList,
} from "viem";
import { invalid } from "../error.js";
import type { ReceiptOptions } from "../rpc/receipt.js";
import { parseAddress, parseUint } from "./input.js";
import {
  type ReadOptions,
  type RegistryLocation,
  type RegistryOptions,
  registryAddress,
} from "./registry.js";
import { SETTINGS, type UserOperationOptions } from "./settings.js";

/**
 * What viem's own writes take. A smart account takes the options of `sendUserOperation`, such as
 * `authorization` and `paymaster`. An option that does not suit the account is refused.
 */
export interface TransactionOptions extends RegistryOptions, ReceiptOptions, UserOperationOptions {
  /** The sender. Defaults to the client's account. */
  account?: Account | Address | undefined;
  chain?: Chain | null | undefined;
  gas?: bigint | undefined;
  gasPrice?: bigint | undefined;
  maxFeePerGas?: bigint | undefined;
  maxPriorityFeePerGas?: bigint | undefined;
  /**
   * The transaction's nonce. With it, a lost race for the nonce is not signed again. A bigint beside
   * a `deadline` is a signed message's nonce, and is ignored.
   */
  nonce?: number | bigint | undefined;
  type?: "legacy" | "eip2930" | "eip1559" | "eip7702" | undefined;
  authorizationList?: SignedAuthorizationList | undefined;
  accessList?: AccessList | undefined;
  dataSuffix?: Hex | undefined;
}

/** Options of every action that changes a key. */
export interface WriteOptions extends TransactionOptions {
  /** The app's name, for the event log. Defaults to `session-key-viem`. */
  origin?: string | undefined;
}

/** None of these narrows an action, so one object can be spread into several. */
const HARMLESS: readonly string[] = [
  ...SETTINGS,
  ...["account", "chain", "chainId", "contractAddress", "timeout", "signal", "origin"],
  ...["address", "deadline", "signature", "value", "pageSize", "onWarning", "onProgress"],
  ...["safe", "otherSignatures", "receiptTimeout", "minBlockNumber"],
];

/** The names that a login takes, with the `permission` of a check that may be spread into it. */
export const LOGIN_OPTIONS = ["sessionKeyAddress", "permissions", "permission", "expiry"];

/**
 * Refuses an option that the action does not have. It may be meant as a limit, as `permission` for
 * `permissions` is, and without it the action would revoke or grant more than the caller wants.
 */
export function refuseUnknown(options: object, effect: string, own: readonly string[]): void {
  for (const [name, value] of Object.entries(options)) {
    if (value === undefined || own.includes(name) || HARMLESS.includes(name)) continue;
    // A long name may be a secret in the wrong place.
    const shown = name.length < 40 ? name : `${name.slice(0, 6)}…`;
    throw invalid(shown, `is not an option here, and ignoring it could ${effect} than you meant`);
  }
}

/** What the reads around a write need of its options. */
export function readOptions(
  client: Client,
  options: RegistryOptions & RegistryLocation,
): ReadOptions & { contractAddress: Address } {
  const { timeout, signal, minBlockNumber: least } = options;
  const minBlockNumber = least === undefined ? undefined : parseUint("minBlockNumber", least);
  return { timeout, signal, minBlockNumber, contractAddress: registryAddress(client, options) };
}

/** The account that signs: the option, or else the client's. */
export function accountOf(client: Client, options: Pick<TransactionOptions, "account">): Account {
  const account = options.account ?? client.account;
  if (!account) throw invalid("client", "has no account to sign with");
  if (typeof account === "object") return account;
  const address = parseAddress("account", account);
  const own = client.account;
  return own?.address.toLowerCase() === address.toLowerCase() ? own : { address, type: "json-rpc" };
}

/** A transaction acts for its sender, so one that names another wallet would miss that wallet. */
export function requireOwnWallet(client: Client, options: TransactionOptions): void {
  const { address } = options as { address?: unknown };
  if (address === undefined) return;
  const sender = parseAddress("account", accountOf(client, options).address);
  if (parseAddress("address", address) === sender) return;
  const advice = "send from that wallet, or give it the encoded call";
  throw invalid("address", `is not the sender, ${sender}, whose keys this would change: ${advice}`);
}
