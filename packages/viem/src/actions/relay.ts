// Sending what someone else signed. The fields go as signed: nothing is reordered or left out.

import {
  type Address,
  type Client,
  type Hash,
  type Hex,
  hashTypedData,
  type TypedDataDefinition,
} from "viem";
import { signatureExpired } from "../core/errors.js";
import { parseHex, parseOrigin, parseSeconds } from "../core/input.js";
import { type EncodedCall, encode, type Invocation } from "../core/invocation.js";
import { accountOf, readOptions, type TransactionOptions } from "../core/options.js";
import { parsePermissions } from "../core/permissions.js";
import { parseKey, type ReadOptions, type RegistryLocation } from "../core/registry.js";
import { AMOUNTS } from "../core/settings.js";
import {
  requireDomain,
  type SignedMessage,
  type SignedMessageJson,
  splitSignedMessage,
} from "../core/signed-message.js";
import { dateOf } from "../core/text.js";
import { asLogin, asRevocation, type Domain, domainOf } from "../core/typed-data.js";
import { hasCode, invalid, RegistryError } from "../error.js";
import { chainIdOf } from "../rpc/chain.js";
import { getLikelyPresent } from "../rpc/clock.js";
import { bounded } from "../rpc/deadline.js";
import { getNonces, type Nonces } from "./nonces.js";
import { safeOwners, shortfall } from "./safe.js";
import { isIrregular, regular, unwrapped } from "./signature.js";
import type { SignedLogin, SignedRevocation } from "./signing.js";
import { write } from "./write.js";

/** A signed message whose fields have been checked. */
interface Relayed {
  /** Who may have signed it, the wallet first. */
  signers: [Address, ...Address[]];
  signed: SignedRevocation;
  /** A login's expiry. */
  expiry?: bigint;
  typedData(domain: Domain, nonces: Nonces): unknown;
  invocation(signature: Hex): Invocation;
}

/** A message in the form of a file, with an action's other options beside it. */
type FileWith<Rest> = (Omit<SignedMessage, "toJSON"> | SignedMessageJson) &
  Omit<Rest, "type" | "nonce">;

function parseSigned(options: SignedRevocation): SignedRevocation {
  const [address, sessionKeyAddress] = parseKey(options);
  const origin = parseOrigin(options.origin);
  const deadline = parseSeconds("deadline", options.deadline);
  const signature = parseHex("signature", options.signature);
  return { address, sessionKeyAddress, origin, deadline, signature };
}

function parseSignedLogin(options: SignedLogin): Relayed {
  const signed = parseSigned(options);
  const { address: identity, sessionKeyAddress: signer, origin, deadline } = signed;
  const expiry = parseSeconds("expiry", options.expiry);
  const permissions = parsePermissions(options.permissions);
  const message = { identity, signer, expiry, permissions, origin, deadline };
  return {
    signers: [identity],
    signed,
    expiry,
    typedData: (domain, nonces) => asLogin(domain, { ...message, nonce: nonces.loginNonce }),
    invocation: (signature) => ({
      functionName: "loginWithSignature",
      args: [identity, signer, expiry, permissions, origin, deadline, signature],
    }),
  };
}

function parseSignedRevocation(options: SignedRevocation): Relayed {
  const signed = parseSigned(options);
  const { address: identity, sessionKeyAddress: signer, origin, deadline } = signed;
  return {
    signers: [identity, signer],
    signed,
    typedData: (domain, { revocationNonce: nonce }) =>
      asRevocation(domain, { identity, signer, origin, nonce, deadline }),
    invocation: (signature) => ({
      functionName: "revokeKeyWithSignature",
      args: [identity, signer, origin, deadline, signature],
    }),
  };
}

/**
 * Options in the form that `signLogin` and `signRevocation` give, and the message itself if they
 * were in the form of a file. Its `type` and `nonce` must not pass for the transaction's.
 */
function fromEitherForm<Signed extends SignedRevocation, Rest>(
  type: SignedMessage["type"],
  options: (Signed & Rest) | FileWith<Rest>,
): [Signed & Rest, SignedMessage | undefined] {
  const [message, rest] = splitSignedMessage(options);
  if (!message) return [options as Signed & Rest, undefined];
  if (message.type !== type) throw invalid("type", `is ${message.type}, and this sends a ${type}`);
  return [{ ...message, type: undefined, nonce: undefined, ...rest } as never, message];
}

/** Sends a signed login. The client's account pays for the gas and gains nothing. */
export async function loginWithSignature(
  client: Client,
  options: (SignedLogin & TransactionOptions) | FileWith<TransactionOptions>,
): Promise<Hash> {
  const [login, message] = fromEitherForm<SignedLogin, TransactionOptions>("Login", options);
  const relayed = parseSignedLogin(login);
  return bounded(login, (within) => relay(client, within, relayed, message));
}

/** Sends a signed revocation. The client's account pays for the gas. */
export async function revokeKeyWithSignature(
  client: Client,
  options: (SignedRevocation & TransactionOptions) | FileWith<TransactionOptions>,
): Promise<Hash> {
  const [revocation, message] = fromEitherForm<SignedRevocation, TransactionOptions>(
    "RevokeKey",
    options,
  );
  const relayed = parseSignedRevocation(revocation);
  return bounded(revocation, (within) => relay(client, within, relayed, message));
}

/** The call that `loginWithSignature` makes, with the signature as it is given. */
export function loginWithSignatureCall(
  options: (SignedLogin & RegistryLocation) | FileWith<RegistryLocation>,
): EncodedCall {
  const [login, message] = fromEitherForm<SignedLogin, RegistryLocation>("Login", options);
  return encodeRelayed(login, parseSignedLogin(login), message);
}

/** The call that `revokeKeyWithSignature` makes, with the signature as it is given. */
export function revokeKeyWithSignatureCall(
  options: (SignedRevocation & RegistryLocation) | FileWith<RegistryLocation>,
): EncodedCall {
  const [revocation, message] = fromEitherForm<SignedRevocation, RegistryLocation>(
    "RevokeKey",
    options,
  );
  return encodeRelayed(revocation, parseSignedRevocation(revocation), message);
}

function encodeRelayed(
  location: RegistryLocation,
  { invocation, signed }: Relayed,
  message?: SignedMessage,
): EncodedCall {
  const call = encode(location, invocation(signed.signature));
  if (message) requireDomain(message, location.chain?.id ?? message.chainId, call.to);
  return call;
}

async function relay(
  client: Client,
  options: TransactionOptions,
  relayed: Relayed,
  message?: SignedMessage,
): Promise<Hash> {
  const { signed, signers, expiry } = relayed;
  refuseFeesFromJson(options);
  const reading = readOptions(client, options);
  accountOf(client, options);
  if (message) requireDomain(message, await chainIdOf(client, reading), reading.contractAddress);
  const { blockNumber, timestamp } = await getLikelyPresent(client, reading, [
    signed.deadline,
    expiry ?? 0n,
  ]);
  if (signed.deadline < timestamp) throw signatureExpired(signed.deadline);
  // With expiry 0 a signed login is a revocation, which is never too late.
  if (expiry && expiry < timestamp) {
    const reason = `The signed login expired at ${dateOf(expiry)}, so it would grant nothing.`;
    throw new RegistryError("SessionKeyExpired", reason, { expiry });
  }

  const at = { ...reading, blockNumber };
  let signature = await unwrapped(client, at, signed.signature, signers);
  if (isIrregular(signature)) {
    const domain = domainOf(await chainIdOf(client, at), at.contractAddress);
    const typedData = relayed.typedData(domain, await getNonces(client, { ...signed, ...at }));
    signature = await regular(signature, hashTypedData(typedData as TypedDataDefinition), signers);
  }
  return write(client, options, relayed.invocation(signature)).catch(async (error) => {
    throw await explainSafe(client, at, { ...signed, signature }, error);
  });
}

/** A relayer may spread a stranger's JSON into the options. JSON has no bigint, so it sets no fee. */
function refuseFeesFromJson(options: TransactionOptions): void {
  for (const name of AMOUNTS) {
    const amount: unknown = options[name];
    if (amount !== undefined && typeof amount !== "bigint") throw invalid(name, "must be a bigint");
  }
}

async function explainSafe(
  client: Client,
  at: ReadOptions,
  { address, signature }: SignedRevocation,
  error: unknown,
): Promise<unknown> {
  if (!hasCode(error, "InvalidSignature")) return error;
  const safe = await safeOwners(client, at, address).catch(() => undefined);
  const missing = safe && shortfall(address, safe, signature);
  return missing ? new RegistryError(error.code, missing, error.args) : error;
}
