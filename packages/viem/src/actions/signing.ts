// Signing the registry's two EIP-712 messages.

import type { Address, Client, Hex } from "viem";
import type { Grant } from "../core/grant.js";
import { parseUint, type Time } from "../core/input.js";
import { accountOf, readOptions } from "../core/options.js";
import type { Permission } from "../core/permissions.js";
import type { KeyOptions } from "../core/registry.js";
import { type Serializable, toSignedMessage, withJson } from "../core/signed-message.js";
import { loginTypedData, type Message, revocationTypedData } from "../core/typed-data.js";
import { chainIdOf } from "../rpc/chain.js";
import { bounded, unlessSlow } from "../rpc/deadline.js";
import { getNonces, type Nonces } from "./nonces.js";
import { findRevival } from "./revival.js";
import { type SignerOptions, signatureOf, warn } from "./signer.js";
import { pinned } from "./status.js";

/** Preparing a few messages in advance is ordinary. */
const NEAR = 3n;

interface SignOptions extends SignerOptions {
  /** The app's name, for the event log. Defaults to `session-key-viem`. */
  origin?: string | undefined;
  /** The last second in which the signature can be sent. */
  deadline: Time;
}

/** Options of `signLogin`. */
export interface SignLoginOptions extends Grant, SignOptions {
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

type Known = { contractAddress: Address; chainId: number; nonce: bigint };

/**
 * Signs a login without sending it. A later revocation of the key voids it, and an earlier one gets
 * a warning, as the login would revive the key. `JSON.stringify` of the
 * result is the file that `session-keys send` and a relay take.
 */
export async function signLogin(
  client: Client,
  options: SignLoginOptions,
): Promise<SignedLogin & Serializable> {
  const login = { ...options, address: options.address ?? accountOf(client, options).address };
  const build = (known: Known) => loginTypedData({ ...login, ...known });
  return bounded(login, async (within) => {
    const typedData = await prepare(client, within, "loginNonce", build);
    const { identity, signer, permissions, expiry, nonce } = typedData.message;
    // The nonce counts the key's revocations, so most logins need no further request.
    if (BigInt.asUintN(64, nonce >> 128n) > 0n) {
      const reading = readOptions(client, within);
      const warning = pinned(client, reading).then((at) =>
        findRevival(client, at, [identity, signer, permissions]),
      );
      const message = await (options.nonce === undefined ? warning : unlessSlow(warning, options));
      if (message) warn(options, message);
    }
    return sign(client, within, typedData, { permissions, expiry });
  });
}

/** Signs the revocation of a whole key, as its wallet or as the key, without sending it. */
export async function signRevocation(
  client: Client,
  options: SignRevocationOptions,
): Promise<SignedRevocation & Serializable> {
  const build = (known: Known) => revocationTypedData({ ...options, ...known });
  return bounded(options, async (within) =>
    sign(client, within, await prepare(client, within, "revocationNonce", build), {}),
  );
}

/** Fills in what the options leave to the chain. */
async function prepare<TypedData extends Message>(
  client: Client,
  options: KeyOptions & SignOptions,
  kind: keyof Nonces,
  build: (known: Known) => TypedData,
): Promise<TypedData> {
  const reading = readOptions(client, options);
  const { contractAddress } = reading;
  // Built once before any request, so that bad input is refused at once.
  const { message } = build({ contractAddress, chainId: 1, nonce: 0n });
  const key = { ...reading, address: message.identity, sessionKeyAddress: message.signer };
  const chainId = await chainIdOf(client, reading);
  const present = async (wait = {}) =>
    (await getNonces(client, await pinned(client, { ...key, ...wait })))[kind];
  if (options.nonce === undefined)
    return build({ contractAddress, chainId, nonce: await present() });

  const nonce = parseUint("nonce", options.nonce);
  // Signing with a given nonce needs no node.
  const known = await unlessSlow(present({ timeout: 0 }), options);
  if (known !== undefined && (nonce < known || nonce > known + NEAR)) {
    const danger = nonce < known ? "can never be sent" : "may come to life after a revocation";
    warn(
      options,
      `The nonce ${nonce} is not near the present one, ${known}. A message signed with it ${danger}.`,
    );
  }
  return build({ contractAddress, chainId, nonce });
}

async function sign<More extends object>(
  client: Client,
  options: SignOptions,
  typedData: Message,
  more: More,
): Promise<SignedRevocation & More & Serializable> {
  const { identity: address, signer: sessionKeyAddress, origin, deadline } = typedData.message;
  const signature = await signatureOf(client, options, typedData);
  const signed = { address, sessionKeyAddress, origin, deadline, signature, ...more };
  return withJson(signed, toSignedMessage(typedData, signature));
}
