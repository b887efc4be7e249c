// P-256 keys, which a browser can hold so that no script can export them.
//
// A key's address is the last 20 bytes of keccak256(x ‖ y). Its signature is r ‖ s ‖ x ‖ y with a
// low s, over sha256(digest), since WebCrypto always hashes what it signs.

import {
  type Address,
  bytesToHex,
  concat,
  getAddress,
  type Hash,
  type Hex,
  hashMessage,
  hashTypedData,
  hexToBytes,
  keccak256,
  type LocalAccount,
  size,
  slice,
  toHex,
} from "viem";
import { invalid } from "../error.js";
import { parseHex } from "./input.js";

const ORDER = 0xffffffff00000000ffffffffffffffffbce6faada7179e84f3b9cac2fc632551n;
const CURVE = { name: "ECDSA", namedCurve: "P-256" };
const SIGNING = { name: "ECDSA", hash: "SHA-256" };
const UNCOMPRESSED = "0x04";

/** A viem account that signs hashes, messages and typed data, and can't send a transaction. */
export type P256Account = LocalAccount<"p256"> & { sign(parameters: { hash: Hash }): Promise<Hex> };

/** A new key pair whose private key can't be exported. IndexedDB can store it as it is. */
export async function generateP256Key(): Promise<CryptoKeyPair> {
  return subtle().generateKey(CURVE, false, ["sign", "verify"]);
}

/** The account of a P-256 key pair. It may be a session key, and never a wallet. */
export async function p256KeyToAccount(keyPair: CryptoKeyPair): Promise<P256Account> {
  const { privateKey, publicKey } = keyPair ?? {};
  if (!isP256(privateKey, "private") || !isP256(publicKey, "public")) {
    throw invalid("keyPair", "must be a WebCrypto key pair for ECDSA on P-256");
  }
  const raw = bytesToHex(new Uint8Array(await subtle().exportKey("raw", publicKey)));
  const point = slice(raw, 1);
  const sign = async ({ hash }: { hash: Hash }): Promise<Hex> => {
    const signed = await subtle().sign(SIGNING, privateKey, bytes(parseHex("hash", hash, 32)));
    const rs = bytesToHex(new Uint8Array(signed));
    const s = BigInt(slice(rs, 32));
    return concat([slice(rs, 0, 32), toHex(s > ORDER / 2n ? ORDER - s : s, { size: 32 }), point]);
  };
  const probe = keccak256(point);
  if (!(await recoverP256Address(probe, await sign({ hash: probe })))) {
    throw invalid("keyPair", "has a public key that is not its private key's");
  }
  return {
    type: "local",
    source: "p256",
    address: addressOf(point),
    publicKey: raw,
    sign,
    signMessage: ({ message }) => sign({ hash: hashMessage(message) }),
    signTypedData: async (typedData) => sign({ hash: hashTypedData(typedData) }),
    signTransaction: () =>
      Promise.reject(invalid("account", "is a P-256 key, which can't send a transaction")),
  };
}

/** The address of the P-256 key that signed `hash`; undefined for any other signature. */
export async function recoverP256Address(hash: Hash, signature: Hex): Promise<Address | undefined> {
  if (size(signature) !== 128 || BigInt(slice(signature, 32, 64)) > ORDER / 2n) return undefined;
  const point = slice(signature, 64);
  const publicKey = await subtle()
    .importKey("raw", bytes(concat([UNCOMPRESSED, point])), CURVE, false, ["verify"])
    // The point is not on the curve.
    .catch(() => undefined);
  if (!publicKey) return undefined;
  const isValid = await subtle().verify(
    SIGNING,
    publicKey,
    bytes(slice(signature, 0, 64)),
    bytes(hash),
  );
  return isValid ? addressOf(point) : undefined;
}

function addressOf(point: Hex): Address {
  return getAddress(slice(keccak256(point), 12));
}

function isP256(key: CryptoKey | undefined, type: KeyType): boolean {
  const algorithm = key?.algorithm as EcKeyAlgorithm | undefined;
  return (
    key?.type === type &&
    algorithm?.name === CURVE.name &&
    algorithm.namedCurve === CURVE.namedCurve
  );
}

function bytes(hex: Hex): Uint8Array<ArrayBuffer> {
  return Uint8Array.from(hexToBytes(hex));
}

function subtle(): SubtleCrypto {
  if (globalThis.crypto?.subtle) return crypto.subtle;
  throw invalid(
    "keyType",
    "p256 needs WebCrypto, which a browser gives only to https and localhost",
  );
}
