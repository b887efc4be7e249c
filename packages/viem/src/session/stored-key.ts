// The format in which a session's key is stored.

import type { Address, Hex, LocalAccount } from "viem";
import { generatePrivateKey, privateKeyToAccount } from "viem/accounts";
import { generateP256Key, p256KeyToAccount } from "../core/p256.js";
import { RegistryError } from "../error.js";

const VERSION = 1;

/** Every service accepts `secp256k1`. No script can export a `p256` key. */
export type KeyType = "secp256k1" | "p256";

/** What is in storage. A change to it needs a new `version`, and this one must still open. */
export type KeyRecord = {
  version: typeof VERSION;
  /** The key's address, by which damage to the key shows. */
  address: Address;
  /** Set once a revocation has been seen, so that no lagging node or reorganisation can hide it. */
  revoked?: true;
  /** The block that showed the last login, in decimal, and when, in this machine's milliseconds. */
  login?: { blockNumber: string; at: number };
} & ({ keyType: "secp256k1"; privateKey: Hex } | { keyType: "p256"; keyPair: CryptoKeyPair });

/** A record, and the account that signs with it. */
export interface StoredKey {
  record: KeyRecord;
  account: LocalAccount;
}

/** A record with a new key. */
export async function generateRecord(keyType: KeyType): Promise<KeyRecord> {
  if (keyType === "p256") {
    const keyPair = await generateP256Key();
    const { address } = await p256KeyToAccount(keyPair);
    return { version: VERSION, keyType, address, keyPair };
  }
  const privateKey = generatePrivateKey();
  return {
    version: VERSION,
    keyType,
    address: privateKeyToAccount(privateKey).address,
    privateKey,
  };
}

/** Whether a later release of the package wrote `value`. It is not damage, and must be left alone. */
export function isNewer(value: unknown): boolean {
  const version = (value as { version?: unknown } | undefined)?.version;
  return Number.isInteger(version) && Number(version) > VERSION;
}

/** The error for a record that `isNewer`. */
export function newerRecord(): RegistryError {
  const message =
    "The stored session is from a newer version of the app. Reload the page, or log out.";
  return new RegistryError("StorageFailed", message);
}

/** The key in `value`; undefined when there is none, or it is damaged. */
export async function openRecord(value: unknown): Promise<StoredKey | undefined> {
  const record = value as KeyRecord | undefined;
  if (record?.version !== VERSION || !["secp256k1", "p256"].includes(record.keyType))
    return undefined;
  try {
    const account =
      record.keyType === "p256"
        ? await p256KeyToAccount(record.keyPair)
        : privateKeyToAccount(record.privateKey);
    return account.address === record.address ? { record, account } : undefined;
  } catch {
    // The cause may quote the private key.
    return undefined;
  }
}

/** The nodes behind one URL are seconds apart, and a development chain may start again from 0. */
const RECENT_LOGIN = 60_000;

/** The block that a node must have, so that a login in another tab or before a reload is not missed. */
export function recentLoginBlock({ login }: KeyRecord): bigint | undefined {
  const isRecent = login && Math.abs(Date.now() - login.at) < RECENT_LOGIN;
  return isRecent && /^\d+$/.test(login.blockNumber) ? BigInt(login.blockNumber) : undefined;
}
