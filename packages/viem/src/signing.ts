// Signing the registry's two EIP-712 messages.
import type { Address, Client, Hex } from "viem";
import { getChainId, signTypedData } from "viem/actions";
import { parseOrigin, parseTime, parseUint, type Time } from "./input.js";
import { type LoginOptions, parseLogin } from "./login.js";
import type { Permission } from "./permissions.js";
import { read } from "./read.js";
import {
  type AccountClient,
  type KeyOptions,
  parseKey,
  type RegistryOptions,
  registryAddress,
} from "./registry.js";
import { accountOf, type WriteOptions } from "./write.js";

const types = {
  Login: [
    { name: "identity", type: "address" },
    { name: "signer", type: "address" },
    { name: "expiry", type: "uint256" },
    { name: "permissions", type: "bytes32[]" },
    { name: "origin", type: "string" },
    { name: "nonce", type: "uint256" },
    { name: "deadline", type: "uint256" },
  ],
  RevokeKey: [
    { name: "identity", type: "address" },
    { name: "signer", type: "address" },
    { name: "origin", type: "string" },
    { name: "nonce", type: "uint256" },
    { name: "deadline", type: "uint256" },
  ],
} as const;

/** The EIP-712 domain of the signed calls. */
export interface Domain {
  name: string;
  version: string;
  chainId: number;
  verifyingContract: Address;
}

/** The nonces that a key's next signed calls must carry. */
export interface Nonces {
  loginNonce: bigint;
  revocationNonce: bigint;
}

interface SignOptions extends WriteOptions {
  /** The last second in which the signature can be sent. */
  deadline: Time;
  /** Read from the registry by default. With it, and a client with a chain, signing needs no node. */
  nonce?: bigint | undefined;
}

/** Options of `signLogin`. */
export interface SignLoginOptions extends LoginOptions, SignOptions {
  /** The wallet, when the client's account signs for a contract wallet. Defaults to the account. */
  address?: Address | undefined;
}

/** Options of `signRevocation`. `address` is the wallet, also when the key signs. */
export interface SignRevocationOptions extends KeyOptions, SignOptions {}

/** A revocation that anyone can send with `revokeKeyWithSignature`. */
export interface SignedRevocation {
  address: Address;
  sessionKeyAddress: Address;
  origin: string;
  deadline: bigint;
  signature: Hex;
}

/** A login that anyone can send with `loginWithSignature`. */
export interface SignedLogin extends SignedRevocation {
  permissions: readonly Permission[];
  expiry: bigint;
}

/** The nonces of one key. */
export async function getNonces(client: Client, options: KeyOptions): Promise<Nonces> {
  const [loginNonce, revocationNonce] = await read(client, options, "nonces", parseKey(options));
  return { loginNonce, revocationNonce };
}

/** The domain that the registry reports. */
export async function getDomain(client: Client, options: RegistryOptions = {}): Promise<Domain> {
  const [, name, version, id, verifyingContract] = await read(client, options, "eip712Domain", []);
  return { name, version, chainId: Number(id), verifyingContract };
}

/** Signs a login without sending it. Any later revocation of the key voids it. */
export async function signLogin(
  client: AccountClient,
  options: SignLoginOptions,
): Promise<SignedLogin> {
  const [, expiry, permissions] = parseLogin(options);
  const address = options.address ?? accountOf(client).address;
  const { common, domain, message } = await prepare(client, { ...options, address }, "loginNonce");
  const signature = await signTypedData(client, {
    domain,
    types,
    primaryType: "Login",
    message: { ...message, expiry, permissions },
  });
  return { ...common, permissions, expiry, signature };
}

/** Signs the revocation of a whole key, as its wallet or as the key, without sending it. */
export async function signRevocation(
  client: AccountClient,
  options: SignRevocationOptions,
): Promise<SignedRevocation> {
  const { common, domain, message } = await prepare(client, options, "revocationNonce");
  const signature = await signTypedData(client, {
    domain,
    types,
    primaryType: "RevokeKey",
    message,
  });
  return { ...common, signature };
}

interface Prepared {
  common: Omit<SignedRevocation, "signature">;
  domain: Domain;
  message: { identity: Address; signer: Address; origin: string; nonce: bigint; deadline: bigint };
}

/** The fields that both messages share. */
async function prepare(
  client: Client,
  options: KeyOptions & SignOptions,
  kind: keyof Nonces,
): Promise<Prepared> {
  const [identity, signer] = parseKey(options);
  const origin = parseOrigin(options.origin);
  const deadline = parseTime("deadline", options.deadline);
  const verifyingContract = registryAddress(client.chain, options);
  const nonce = parseUint("nonce", options.nonce ?? (await getNonces(client, options))[kind]);
  // Never taken from the contract: it could ask for a signature that is good somewhere else.
  const chainId = client.chain?.id ?? (await getChainId(client));
  return {
    common: { address: identity, sessionKeyAddress: signer, origin, deadline },
    domain: { name: "SessionKeyRegistry", version: "1", chainId, verifyingContract },
    message: { identity, signer, origin, nonce, deadline },
  };
}
