// The registry's two EIP-712 messages, as any signer takes them.

import type { Address } from "viem";
import { invalid } from "../error.js";
import { type Grant, parseLogin } from "./grant.js";
import { parseAddress, parseOrigin, parseTime, parseUint, type Time } from "./input.js";
import { refuseUnknown } from "./options.js";
import type { Permission } from "./permissions.js";
import { givenRegistryAddress, type RegistryLocation } from "./registry.js";

const Login = [
  { name: "identity", type: "address" },
  { name: "signer", type: "address" },
  { name: "expiry", type: "uint256" },
  { name: "permissions", type: "bytes32[]" },
  { name: "origin", type: "string" },
  { name: "nonce", type: "uint256" },
  { name: "deadline", type: "uint256" },
] as const;

const RevokeKey = [
  { name: "identity", type: "address" },
  { name: "signer", type: "address" },
  { name: "origin", type: "string" },
  { name: "nonce", type: "uint256" },
  { name: "deadline", type: "uint256" },
] as const;

/** The EIP-712 domain of the signed calls. */
export interface Domain {
  name: string;
  version: string;
  chainId: number;
  verifyingContract: Address;
}

/** The fields that both messages have, under the contract's names. */
export type RevocationMessage = {
  identity: Address;
  signer: Address;
  origin: string;
  nonce: bigint;
  deadline: bigint;
};

/** What `signTypedData` takes for a revocation. */
export interface RevocationTypedData {
  domain: Domain;
  types: { RevokeKey: typeof RevokeKey };
  primaryType: "RevokeKey";
  message: RevocationMessage;
}

/** What `signTypedData` takes for a login. */
export interface LoginTypedData {
  domain: Domain;
  types: { Login: typeof Login };
  primaryType: "Login";
  message: RevocationMessage & { expiry: bigint; permissions: readonly Permission[] };
}

/** Either of the two. */
export type Message = LoginTypedData | RevocationTypedData;

/** Options of `revocationTypedData`. */
export interface RevocationTypedDataOptions extends RegistryLocation {
  /** Defaults to that of `chain`. */
  chainId?: number | undefined;
  /** The wallet. */
  address: Address;
  sessionKeyAddress: Address;
  /** The app's name, for the event log. Defaults to `session-key-viem`. */
  origin?: string | undefined;
  /** From `getNonces`. */
  nonce: bigint;
  /** The last second in which the signature can be sent. */
  deadline: Time;
}

/** Options of `loginTypedData`. */
export interface LoginTypedDataOptions extends RevocationTypedDataOptions, Grant {}

/** The message that `signLogin` signs. */
export function loginTypedData(options: LoginTypedDataOptions): LoginTypedData {
  const [, expiry, permissions] = parseLogin(options);
  return asLogin(parseDomain(options), { ...parseMessage(options), expiry, permissions });
}

/** The message that `signRevocation` signs. */
export function revocationTypedData(options: RevocationTypedDataOptions): RevocationTypedData {
  const typedData = asRevocation(parseDomain(options), parseMessage(options));
  refuseUnknown(options, "revoke more", ["sessionKeyAddress"]);
  return typedData;
}

/** A login's typed data, with the fields exactly as given. */
export function asLogin(domain: Domain, message: LoginTypedData["message"]): LoginTypedData {
  return { domain, types: { Login }, primaryType: "Login", message };
}

/** A revocation's typed data, with the fields exactly as given. */
export function asRevocation(domain: Domain, message: RevocationMessage): RevocationTypedData {
  return { domain, types: { RevokeKey }, primaryType: "RevokeKey", message };
}

/** Never taken from the contract: it could ask for a signature that is good somewhere else. */
export function domainOf(chainId: number, verifyingContract: Address): Domain {
  return { name: "SessionKeyRegistry", version: "1", chainId, verifyingContract };
}

/** A chain's id, as viem keeps it. */
export function parseChainId(name: string, value: unknown): number {
  const id = Number(parseUint(name, value));
  if (id === 0 || !Number.isSafeInteger(id)) throw invalid(name, "must be from 1 to 2^53 - 1");
  return id;
}

function parseDomain(options: RevocationTypedDataOptions): Domain {
  const chainId = parseChainId("chainId", options.chainId ?? options.chain?.id);
  return domainOf(chainId, givenRegistryAddress(options));
}

function parseMessage(options: RevocationTypedDataOptions): RevocationMessage {
  return {
    identity: parseAddress("address", options.address),
    signer: parseAddress("sessionKeyAddress", options.sessionKeyAddress),
    origin: parseOrigin(options.origin),
    nonce: parseUint("nonce", options.nonce),
    deadline: parseTime("deadline", options.deadline),
  };
}
