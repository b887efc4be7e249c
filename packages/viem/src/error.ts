// The package's one error class, which every folder throws.
import { printable } from "./printable.js";

/** Why an action failed. */
export type RegistryErrorCode =
  /** An option is wrong, or would have no effect. `args.name` names it. */
  | "InvalidInput"
  /** There is no registry at the address. */
  | "NoRegistry"
  /** The chain has stopped the Stylus program. */
  | "ProgramInactive"
  /** The registry is of a release that lacks the function. */
  | "Unsupported"
  /** The node lacks a block or a transaction that has been seen. */
  | "NodeBehind"
  /** The node serves another chain than the client's. */
  | "WrongChain"
  /** A reorganisation removed an update that a watcher had reported. */
  | "UpdateUndone"
  /** The node's answer can't be read. */
  | "BadAnswer"
  /** The node does not tell the chain's time, so no expiry can be judged. */
  | "NoClock"
  /** The `timeout` was up before anything was sent. */
  | "Timeout"
  /** A write may have been sent, and its outcome is unknown. `args` has its hash if there is one. */
  | "Unconfirmed"
  /** The wallet cancelled the transaction, or put another call in its place. */
  | "Replaced"
  /** The `gas` option is too low. Nothing was sent. */
  | "OutOfGas"
  /** After a revocation or a logout, the key still has a valid permission. */
  | "StillAuthorized"
  /** A smart wallet signed before it was deployed. */
  | "WalletNotDeployed"
  /** The call failed. Once it is mined, `args.reason` may be `OutOfGas` or `NoEffect`. */
  | "Reverted"
  /** A session's storage can't be read, or does not keep the key. */
  | "StorageFailed"
  /** A session's relay refused a message, or could not be reached. `args.status` is its HTTP status. */
  | "RelayFailed"
  // The verifier's refusals, which are those of Solidity's `SessionKeys`.
  | "ZeroWallet"
  | "MalformedSignature"
  | "PermissionNotGranted"
  | "SessionKeyExpired"
  // The contract's custom errors.
  | "TooManyPermissions"
  | "NothingToRenounce"
  | "SignatureExpired"
  | "InvalidSignature"
  | "InvalidCursor";

/** The values at fault, by name. */
export type RegistryErrorArgs = Readonly<Record<string, bigint | string>>;

/** A refusal by this package or the registry. Network and wallet failures stay viem's errors. */
export class RegistryError extends Error {
  override readonly name: string = "RegistryError";
  readonly code: RegistryErrorCode;
  readonly args: RegistryErrorArgs;

  constructor(
    code: RegistryErrorCode,
    message: string,
    args: RegistryErrorArgs = {},
    cause?: unknown,
  ) {
    super(printable(message), cause === undefined ? undefined : { cause });
    this.code = code;
    this.args = args;
  }
}

/** Makes an error of this package. */
export function failure(...parts: ConstructorParameters<typeof RegistryError>): RegistryError {
  return new RegistryError(...parts);
}

/** The error for a bad option. */
export function invalid(name: string, problem: string): RegistryError {
  return failure("InvalidInput", `${name} ${problem}.`, { name });
}

/** Whether `error` is this package's, also from its other build: it has one for each module system. */
export function isOwnError(error: unknown): error is RegistryError {
  return error instanceof Error && error.name === "RegistryError";
}

/** Whether `error` is this package's, with this code. */
export function hasCode(error: unknown, code: RegistryErrorCode): error is RegistryError {
  return isOwnError(error) && error.code === code;
}
