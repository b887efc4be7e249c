// The registry's logs.

import {
  type Address,
  type DecodeEventLogReturnType,
  decodeEventLog,
  getAbiItem,
  type Hash,
  type Hex,
  pad,
  toEventSelector,
} from "viem";
import { printable } from "../printable.js";
import type { LogFilter, MinedLog } from "../rpc/logs.js";
import { sessionKeyRegistryDeployedAbi as abi } from "./abi.js";
import type { Permission } from "./permissions.js";

type Decoded = DecodeEventLogReturnType<typeof abi>;

/** A decoded log of the registry. Its `origin` is as the sender wrote it: show it with `printable`. */
export type RegistryEvent = MinedLog & Decoded;

/** One login or revocation. */
export interface SessionKeyUpdate {
  permissions: readonly Permission[];
  /** 0 for a revocation. */
  expiry: bigint;
  /** Whatever the sender wrote. Bad UTF-8, control and invisible characters become U+FFFD. */
  origin: string;
  blockNumber: bigint;
  transactionHash: Hash;
}

/** The named events of one wallet. `AuthorizationsUpdated` is the form that Solidity's emits too. */
export function walletFilter(
  address: Address,
  wallet: Address,
  names: Decoded["eventName"][],
): LogFilter {
  const events = names.map((name) => toEventSelector(getAbiItem({ abi, name })));
  return { address, events, subject: pad(wallet.toLowerCase() as Hex) };
}

/** A key's updates, and its wallet's cancellations of signed logins. */
export function keyFilter(address: Address, wallet: Address, key: Address): LogFilter {
  const word = pad(key.toLowerCase() as Hex);
  return {
    ...walletFilter(address, wallet, ["AuthorizationsUpdated", "SignedLoginsCancelled"]),
    // The key is the first word of an update, and a cancellation has no data.
    accepts: ({ data }) => data === "0x" || data.startsWith(word),
  };
}

/** Undefined for a log that is not one of the registry's. */
export function decodeEvent(log: MinedLog): RegistryEvent | undefined {
  try {
    return { ...log, ...decodeEventLog({ abi, data: log.data, topics: log.topics }) };
  } catch {
    return undefined;
  }
}

/** The update that an event tells of, if it is one. */
export function updateOf(event: RegistryEvent | undefined): SessionKeyUpdate | undefined {
  if (event?.eventName !== "AuthorizationsUpdated") return undefined;
  const { args, blockNumber, transactionHash } = event;
  const { permissions, expiry } = args;
  return { permissions, expiry, origin: printable(args.origin), blockNumber, transactionHash };
}
