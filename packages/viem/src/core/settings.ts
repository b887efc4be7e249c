// The options that go into a transaction or a user operation. Each takes effect or is refused.

import type { AccessList, Account, Client, Hex, SignedAuthorizationList } from "viem";
import { invalid } from "../error.js";
import { nodeOf } from "../rpc/node.js";
import { receiptTimeout } from "../rpc/receipt.js";
import { parseHex, parseUint } from "./input.js";
import type { TransactionOptions } from "./options.js";

/** What viem's `sendUserOperation` takes, for a smart account alone. */
export type UserOperationOptions = { [Name in (typeof OF_USER_OPERATION)[number]]?: unknown };

/** The options that set what a transaction may cost. */
export const AMOUNTS = ["gas", "gasPrice", "maxFeePerGas", "maxPriorityFeePerGas"] as const;
const OF_TRANSACTION = ["gasPrice", "type", "accessList", "authorizationList"] as const;
const OF_USER_OPERATION = [
  ...(["authorization", "factory", "factoryData", "initCode", "stateOverride"] as const),
  ...(["callGasLimit", "preVerificationGas", "verificationGasLimit"] as const),
  ...(["paymaster", "paymasterAndData", "paymasterContext", "paymasterData"] as const),
  ...(["paymasterPostOpGasLimit", "paymasterVerificationGasLimit"] as const),
] as const;

/** The names of all the settings. */
export const SETTINGS: readonly string[] = [
  ...AMOUNTS,
  ...OF_TRANSACTION,
  ...OF_USER_OPERATION,
  "dataSuffix",
  "nonce",
];

/** The settings that were given, checked. */
export interface Settings {
  gas?: bigint;
  nonce?: number | bigint;
  dataSuffix?: Hex;
  accessList?: AccessList;
  authorizationList?: SignedAuthorizationList;
}

/** The nonce that the caller chose for the transaction, if any. */
export function transactionNonce(options: TransactionOptions): bigint | undefined {
  const { nonce } = options;
  const isMessages = typeof nonce !== "number" && "deadline" in options;
  return nonce === undefined || isMessages ? undefined : parseUint("nonce", nonce);
}

/** The settings for this kind of account, with no entry for one that is not given. */
export function parseSettings(
  client: Client,
  options: TransactionOptions,
  account: Account,
): Settings {
  const all = { ...options, nonce: transactionNonce(options) } as Record<string, unknown>;
  const given = SETTINGS.filter((name) => all[name] !== undefined);
  const isSmart = account.type === "smart";
  const foreign = (isSmart ? OF_TRANSACTION : OF_USER_OPERATION).find((name) =>
    given.includes(name),
  );
  if (foreign)
    throw invalid(foreign, `is ${isSmart ? "not" : "only"} for a smart account's user operations`);
  if (given.includes("gas") && given.includes("callGasLimit")) {
    throw invalid("gas", "sets callGasLimit, so give only one of them");
  }
  const chainId = (options.chain ?? nodeOf(client).chain)?.id;
  if (all.chainId !== undefined && chainId !== undefined && Number(all.chainId) !== chainId) {
    throw invalid("chainId", `is not the client's chain, ${chainId}`);
  }
  receiptTimeout(options);

  const parse = (name: string): unknown => {
    // A user operation's nonce has 256 bits.
    if (name === "nonce") return isSmart ? all.nonce : Number(all.nonce);
    if (name === "dataSuffix") return parseHex(name, all[name]);
    return /^gas|Gas(Limit)?$/.test(name) ? parseUint(name, all[name]) : all[name];
  };
  return Object.fromEntries(given.map((name) => [name, parse(name)]));
}
