// The highest block seen on each chain. Below it, a revoked key could look live again, so it
// outlasts a change of wallet, account or node.
import { allTabs } from "../memory.js";

/** Long enough for any node to catch up, and short enough to outlive no development chain by much. */
const KEPT_MS = 15 * 60_000;

/** A link's node may claim any height, so its word is not kept, and never stops a revocation. */
export type Witness = "wallet" | "node";

const seen = new Map<string, bigint>();

/** The highest block that the wallet has shown in any tab, or that either witness has. */
export function highestBlock(chainId: number, by: "wallet" | "either"): bigint {
  const blocks = [keptBlock(chainId), seen.get(`${chainId}/wallet`)];
  if (by === "either") blocks.push(seen.get(`${chainId}/node`));
  return blocks.reduce<bigint>((a, b = 0n) => (a > b ? a : b), 0n);
}

export function noteBlock(chainId: number, witness: Witness, blockNumber: bigint): void {
  const name = `${chainId}/${witness}`;
  if (blockNumber > (seen.get(name) ?? 0n)) seen.set(name, blockNumber);
  if (witness === "wallet" && blockNumber >= keptBlock(chainId)) {
    allTabs.remember(`block:${chainId}`, `${blockNumber} ${Date.now()}`);
  }
}

/** For a development chain that was started afresh. */
export function forgetBlocks(chainId: number): void {
  allTabs.remember(`block:${chainId}`, undefined);
  location.reload();
}

function keptBlock(chainId: number): bigint {
  const [, block, at] = /^(\d+) (\d+)$/.exec(allTabs.recall(`block:${chainId}`) ?? "") ?? [];
  return block && Date.now() - Number(at) < KEPT_MS ? BigInt(block) : 0n;
}
