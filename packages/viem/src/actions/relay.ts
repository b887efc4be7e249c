// Sending what someone else signed. The fields go as signed: nothing is reordered or left out.
import {
  type Address,
  type Client,
  type Hash,
  type Hex,
  hashTypedData,
  type TypedDataDefinition,
} from "viem";
import { hasCode, RegistryError, signatureExpired } from "../core/errors.js";
import { invalid, parseHex, parseOrigin, parseSeconds } from "../core/input.js";
import {
  type EncodedCall,
  encode,
  type Invocation,
  type RegistryLocation,
} from "../core/invocation.js";
import { AMOUNTS, accountOf, readOptions, type TransactionOptions } from "../core/options.js";
import { parsePermissions } from "../core/permissions.js";
import { parseKey, type ReadOptions } from "../core/registry.js";
import { dateOf } from "../core/text.js";
import { asLogin, asRevocation, type Domain, domainOf } from "../core/typed-data.js";
import { getLikelyTime, getPresent } from "../rpc/clock.js";
import { chainIdOf, getNonces, type Nonces } from "./nonces.js";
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

/** Sends a signed login. The client's account pays for the gas and gains nothing. */
export async function loginWithSignature(
  client: Client,
  options: SignedLogin & TransactionOptions,
): Promise<Hash> {
  return relay(client, options, parseSignedLogin(options));
}

/** Sends a signed revocation. The client's account pays for the gas. */
export async function revokeKeyWithSignature(
  client: Client,
  options: SignedRevocation & TransactionOptions,
): Promise<Hash> {
  return relay(client, options, parseSignedRevocation(options));
}

/** The call that `loginWithSignature` makes, with the signature as it is given. */
export function loginWithSignatureCall(options: SignedLogin & RegistryLocation): EncodedCall {
  const { invocation, signed } = parseSignedLogin(options);
  return encode(options, invocation(signed.signature));
}

/** The call that `revokeKeyWithSignature` makes, with the signature as it is given. */
export function revokeKeyWithSignatureCall(
  options: SignedRevocation & RegistryLocation,
): EncodedCall {
  const { invocation, signed } = parseSignedRevocation(options);
  return encode(options, invocation(signed.signature));
}

async function relay(client: Client, options: TransactionOptions, relayed: Relayed): Promise<Hash> {
  const { signed, signers, expiry } = relayed;
  refuseFeesFromJson(options);
  const reading = readOptions(client, options);
  accountOf(client, options);
  const { blockNumber, timestamp } = await getPresent(client, reading, getLikelyTime);
  if (signed.deadline < timestamp) throw signatureExpired(signed.deadline);
  // With expiry 0 a signed login is a revocation, which is never too late.
  if (expiry && expiry < timestamp) {
    const message = `The signed login expired at ${dateOf(expiry)}, so it would grant nothing.`;
    throw new RegistryError("SessionKeyExpired", message, { expiry });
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
