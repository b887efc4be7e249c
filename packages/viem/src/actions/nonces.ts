// What a signed message must name: its nonce and its domain.

import type { Client } from "viem";
import {
  type BlockOptions,
  type KeyOptions,
  parseKey,
  type RegistryOptions,
} from "../core/registry.js";
import type { Domain } from "../core/typed-data.js";
import { isStoppedFront } from "./diagnose.js";
import { read, reading } from "./read.js";
import { StoredIndex } from "./storage.js";

/** The nonces that a key's next signed calls must carry. A login nonce can pass 2^64. */
export interface Nonces {
  loginNonce: bigint;
  revocationNonce: bigint;
}

/** The nonces of one key. */
export async function getNonces(
  client: Client,
  options: KeyOptions & BlockOptions,
): Promise<Nonces> {
  const [loginNonce, revocationNonce] = await reading(client, options, (at) =>
    read(client, at, "nonces", parseKey(options)),
  );
  return { loginNonce, revocationNonce };
}

/** A key's revocation nonce. Behind a front it can be read while the program is stopped, too. */
export async function getRevocations(
  client: Client,
  at: KeyOptions & { blockNumber: bigint },
): Promise<bigint> {
  try {
    return (await getNonces(client, at)).revocationNonce;
  } catch (error) {
    if (!isStoppedFront(error)) throw error;
    const [wallet, key] = parseKey(at);
    return new StoredIndex(client, at, wallet).revocationsOf(key);
  }
}

/** The domain that the registry reports. */
export async function getDomain(client: Client, options: RegistryOptions = {}): Promise<Domain> {
  const [, name, version, id, verifyingContract] = await reading(client, options, (at) =>
    read(client, at, "eip712Domain", []),
  );
  return { name, version, chainId: Number(id), verifyingContract };
}
