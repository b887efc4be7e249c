// Signing for a Safe. Its owners sign the Safe's own message around a digest, not the digest, and
// the Safe takes their signatures end to end, in the order of their addresses.

import {
  type Address,
  type Client,
  concat,
  decodeFunctionResult,
  encodeFunctionData,
  type Hash,
  type Hex,
  parseAbi,
  recoverAddress,
  size,
  type TypedDataDefinition,
} from "viem";
import type { ReadOptions } from "../core/registry.js";
import { invalid } from "../error.js";
import { call } from "../rpc/call.js";
import { regular } from "./signature.js";
import { pinned, unlessReverted } from "./status.js";

const abi = parseAbi([
  "function getOwners() view returns (address[])",
  "function getThreshold() view returns (uint256)",
]);

/** Who may sign for a Safe, and how many of them must. */
export interface SafeOwners {
  owners: readonly Address[];
  threshold: bigint;
}

/** The owners of the Safe at `to`; undefined when it is not a Safe. */
export async function safeOwners(
  client: Client,
  options: ReadOptions,
  to: Address,
): Promise<SafeOwners | undefined> {
  const at = await pinned(client, options);
  const ask = (functionName: "getOwners" | "getThreshold"): Promise<Hex | undefined> =>
    unlessReverted(call(client, at, { to, data: encodeFunctionData({ abi, functionName }) }));
  const [owners = "0x", threshold = "0x"] = await Promise.all([
    ask("getOwners"),
    ask("getThreshold"),
  ]);
  try {
    return {
      owners: decodeFunctionResult({ abi, functionName: "getOwners", data: owners }),
      threshold: decodeFunctionResult({ abi, functionName: "getThreshold", data: threshold }),
    };
  } catch {
    return undefined;
  }
}

/** What an owner signs, so that the Safe accepts `digest`. */
export function safeMessage(chainId: number, safe: Address, digest: Hash): TypedDataDefinition {
  return {
    domain: { chainId, verifyingContract: safe },
    types: { SafeMessage: [{ name: "message", type: "bytes" }] },
    primaryType: "SafeMessage",
    message: { message: digest },
  };
}

/** Joins signatures of `hash`, each of one owner or of several, with every owner once. */
export async function joinSignatures(
  hash: Hash,
  signatures: readonly Hex[],
  owners: readonly Address[] | undefined,
): Promise<Hex> {
  const notAnOwners = invalid(
    "otherSignatures",
    "has one that is not an owner's, for this message",
  );
  if (signatures.some((signature) => size(signature) % 65 !== 0)) throw notAnOwners;
  const byOwner = new Map<string, Hex>();
  for (const digits of signatures.flatMap((joined) => joined.slice(2).match(/.{130}/g) ?? [])) {
    const signature = await regular(`0x${digits}`, hash, owners ?? []);
    const owner = await recoverAddress({ hash, signature }).catch(() => undefined);
    if (!owner || (owners && !owners.includes(owner))) throw notAnOwners;
    byOwner.set(owner.toLowerCase(), signature);
  }
  return concat(
    [...byOwner].sort(([a], [b]) => (a < b ? -1 : 1)).map(([, signature]) => signature),
  );
}

/** Says how many signatures are missing, if any are. */
export function shortfall(
  safe: Address,
  { threshold }: SafeOwners,
  signature: Hex,
): string | undefined {
  const count = Math.floor(size(signature) / 65);
  if (count >= threshold) return undefined;
  return `The Safe ${safe} needs the signatures of ${threshold} owners, and this has ${count}.`;
}
