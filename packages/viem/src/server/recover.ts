// Who signed a hash, by the contract's rules. viem's own recovery takes more forms than it does.

import {
  type Address,
  concat,
  type Hash,
  type Hex,
  recoverAddress,
  size,
  slice,
  toHex,
} from "viem";
import { isIrregular } from "../actions/signature.js";

const TOP_BIT = 1n << 255n;

/** The signer of 65 bytes, or of 64 (EIP-2098), with a low s. Undefined for anything else. */
export async function recoverSecp256k1Address(
  hash: Hash,
  signature: Hex,
): Promise<Address | undefined> {
  const full = size(signature) === 64 ? expand(signature) : signature;
  if (size(full) !== 65 || isIrregular(full)) return undefined;
  return recoverAddress({ hash, signature: full }).catch(() => undefined);
}

/** EIP-2098 keeps the parity in the top bit of s. */
function expand(compact: Hex): Hex {
  const s = BigInt(slice(compact, 32));
  return concat([
    slice(compact, 0, 32),
    toHex(s % TOP_BIT, { size: 32 }),
    s < TOP_BIT ? "0x1b" : "0x1c",
  ]);
}
