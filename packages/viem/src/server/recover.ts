// Which key signed a hash, by the contract's rules. viem's own recovery takes more forms than it does.
import {
  type Address,
  type Client,
  concat,
  getAddress,
  type Hash,
  type Hex,
  pad,
  recoverAddress,
  size,
  slice,
  toHex,
} from "viem";
import { isIrregular } from "../actions/signature.js";
import { recoverP256Address } from "../core/p256.js";
import { batched } from "../rpc/batch.js";
import { multicall } from "../rpc/multicall.js";

const TOP_BIT = 1n << 255n;
const ECRECOVER = "0x0000000000000000000000000000000000000001";
/** A recovery blocks this thread for about 2 ms, so from so many on, one more request is quicker. */
const WORTH_A_REQUEST = 8;

interface Signed {
  hash: Hash;
  signature: Hex;
}

/** The key that made a signature. Only a secp256k1 key can be a wallet. */
export interface Signer {
  address: Address;
  curve: "secp256k1" | "p256";
}

/** The signer, or undefined for a signature that is from no key. */
export type RecoverSigner = (client: Client, signed: Signed) => Promise<Signer | undefined>;

/** Recoveries that start together end together, so the checks that follow share their requests. */
export const recoverSigner: RecoverSigner = /* @__PURE__ */ batched(
  async (client, all: Signed[]) => {
    const regular = all.flatMap((signed) => {
      const signature = asRegular(signed.signature);
      return signature ? [{ signed, hash: signed.hash, signature }] : [];
    });
    const byNode = regular.length >= WORTH_A_REQUEST ? await recoverOnNode(client, regular) : [];
    const secp256k1 = new Map(
      regular.map(({ signed, hash, signature }, index) => [
        signed,
        byNode[index] ?? recoverAddress({ hash, signature }).catch(() => undefined),
      ]),
    );
    return Promise.all(
      all.map(async (signed): Promise<Signer | undefined> => {
        const curve = secp256k1.has(signed) ? "secp256k1" : "p256";
        const address = await (secp256k1.get(signed) ??
          recoverP256Address(signed.hash, signed.signature));
        return address && { address, curve };
      }),
    );
  },
);

/** The node is trusted with the registry's answer anyway. What it does not tell is worked out here. */
async function recoverOnNode(client: Client, all: Signed[]): Promise<(Address | undefined)[]> {
  const calls = all.map(({ hash, signature }) => ({
    to: ECRECOVER as Address,
    data: concat([hash, pad(slice(signature, 64)), slice(signature, 0, 64)]),
  }));
  const answers = await multicall(client, { timeout: 0 }, calls).catch(() => []);
  return answers.map((answer) => {
    const [, digits] = answer?.data.match(/^0x0{24}(?!0{40})([0-9a-f]{40})$/i) ?? [];
    return digits === undefined ? undefined : getAddress(`0x${digits}`);
  });
}

/** 65 bytes with a low s and a v of 27 or 28, from those or from EIP-2098's 64. Else undefined. */
function asRegular(signature: Hex): Hex | undefined {
  if (size(signature) !== 64)
    return size(signature) === 65 && !isIrregular(signature) ? signature : undefined;
  const s = BigInt(slice(signature, 32));
  const v = s < TOP_BIT ? "0x1b" : "0x1c";
  return asRegular(concat([slice(signature, 0, 32), toHex(s % TOP_BIT, { size: 32 }), v]));
}
