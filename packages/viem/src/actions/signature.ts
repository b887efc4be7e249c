// Brings what wallets sign to the form that the contract takes.

import {
  type Address,
  type Client,
  concat,
  type Hash,
  type Hex,
  isErc6492Signature,
  parseErc6492Signature,
  recoverAddress,
  size,
  slice,
  toHex,
} from "viem";
import type { ReadOptions } from "../core/registry.js";
import { invalid, RegistryError } from "../error.js";
import { codeAt } from "../rpc/call.js";
import { pinned } from "./status.js";

const CURVE_ORDER = 0xfffffffffffffffffffffffffffffffebaaedce6af48a03bbfd25e8cd0364141n;

/** Whether it has 65 bytes, and a high s or a v other than 27 or 28. */
export function isIrregular(signature: Hex): boolean {
  if (size(signature) !== 65) return false;
  return BigInt(slice(signature, 32, 64)) > CURVE_ORDER / 2n || !/1[bc]$/i.test(signature);
}

/**
 * The signature with a low s and a v of 27 or 28, if one of `signers` made it. Any other is left as
 * it is, since a contract wallet may give those bytes a meaning of its own.
 */
export async function regular(
  signature: Hex,
  hash: Hash,
  signers: readonly Address[],
): Promise<Hex> {
  if (!isIrregular(signature)) return signature;
  const s = BigInt(slice(signature, 32, 64));
  if (s >= CURVE_ORDER) return signature;
  const low = toHex(s > CURVE_ORDER / 2n ? CURVE_ORDER - s : s, { size: 32 });
  for (const v of ["0x1b", "0x1c"] as const) {
    const candidate = concat([slice(signature, 0, 32), low, v]);
    const signer = await recoverAddress({ hash, signature: candidate }).catch(() => undefined);
    if (signer && signers.includes(signer)) return candidate;
  }
  return signature;
}

/**
 * The signature inside an ERC-6492 wrapper, which smart wallets may add even once deployed. Throws
 * `WalletNotDeployed` unless one of `signers` has code, as the registry deploys no wallet.
 */
export async function unwrapped(
  client: Client,
  options: ReadOptions,
  signature: Hex,
  signers: readonly [Address, ...Address[]],
): Promise<Hex> {
  if (size(signature) < 32 || !isErc6492Signature(signature)) return signature;
  const inner = innerSignature(signature);
  const at = await pinned(client, options);
  for (const signer of signers) if ((await codeAt(client, signer, at)) !== "0x") return inner;
  const [address] = signers;
  const message =
    `The wallet ${address} is not deployed yet, so the registry can't check its ERC-6492 ` +
    "signature. Deploy the wallet first, which any transaction from it does.";
  throw new RegistryError("WalletNotDeployed", message, { address });
}

function innerSignature(signature: Hex): Hex {
  try {
    return parseErc6492Signature(signature).signature;
  } catch {
    throw invalid("signature", "ends as an ERC-6492 signature does, and is not one");
  }
}
