// The options that go into a transaction or a user operation. Each takes effect or is refused.

import type {
  AccessList,
  Account,
  Address,
  Client,
  Hex,
  SignedAuthorization,
  SignedAuthorizationList,
  StateOverride,
} from "viem";
import type { SendUserOperationParameters } from "viem/account-abstraction";
import { invalid } from "../error.js";
import { nodeOf } from "../rpc/node.js";
import { receiptTimeout } from "../rpc/receipt.js";
import { parseHex, parseUint } from "./input.js";
import type { TransactionOptions } from "./options.js";

/** What viem's `sendUserOperation` takes, for a smart account alone. */
export interface UserOperationOptions {
  /** The owner's EIP-7702 authorization, which such an account's first operation needs. */
  authorization?: SignedAuthorization | undefined;
  factory?: Address | undefined;
  factoryData?: Hex | undefined;
  initCode?: Hex | undefined;
  stateOverride?: StateOverride | undefined;
  callGasLimit?: bigint | undefined;
  preVerificationGas?: bigint | undefined;
  verificationGasLimit?: bigint | undefined;
  paymaster?: SendUserOperationParameters["paymaster"];
  paymasterAndData?: Hex | undefined;
  paymasterContext?: unknown;
  paymasterData?: Hex | undefined;
  paymasterPostOpGasLimit?: bigint | undefined;
  paymasterVerificationGasLimit?: bigint | undefined;
}

const USER_OPERATION_GAS = [
  "callGasLimit",
  "preVerificationGas",
  "verificationGasLimit",
  "paymasterPostOpGasLimit",
  "paymasterVerificationGasLimit",
] as const;
/** The options that set what a transaction may cost. */
export const AMOUNTS = [
  "gas",
  "gasPrice",
  "maxFeePerGas",
  "maxPriorityFeePerGas",
  ...USER_OPERATION_GAS,
] as const;
/** What other libraries and other actions of viem take. No write here could honour them. */
const UNSUPPORTED = ["gasLimit", "from", "blobs", "maxFeePerBlobGas", "capabilities"];
const OF_TRANSACTION = ["gasPrice", "type", "accessList", "authorizationList"] as const;
const OF_USER_OPERATION = [
  ...USER_OPERATION_GAS,
  ...["authorization", "factory", "factoryData", "initCode", "stateOverride"],
  ...["paymaster", "paymasterAndData", "paymasterContext", "paymasterData"],
];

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
  const unsupported = UNSUPPORTED.find((name) => all[name] !== undefined);
  if (unsupported) throw invalid(unsupported, "is not an option here, and would have no effect");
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
    return AMOUNTS.some((amount) => amount === name) ? parseUint(name, all[name]) : all[name];
  };
  return Object.fromEntries(given.map((name) => [name, parse(name)]));
}
