// Which transaction has used a sender's nonce? A missing receipt may only mean a node that is
// behind, but a block that is asked for by number can't.
import { type Address, type Client, type Hash, toHex } from "viem";
import { withRetry } from "./client.js";
import type { WaitOptions } from "./deadline.js";

/** One sender's nonce. */
export interface NonceSlot {
  from: Address;
  nonce: number;
}

/** The sender's next nonce after a block. */
export async function nonceAt(
  client: Client,
  options: WaitOptions,
  from: Address,
  block: bigint,
): Promise<number> {
  const node = withRetry(client, options);
  return Number(
    await node.request({ method: "eth_getTransactionCount", params: [from, toHex(block)] }),
  );
}

/** The transaction that used the nonce after block `unused`, up to `head`; undefined if none shows. */
export async function findNonceUse(
  client: Client,
  options: WaitOptions,
  { from, nonce }: NonceSlot,
  [unused, head]: [bigint, bigint],
): Promise<Hash | undefined> {
  const isUsedBy = async (block: bigint) => (await nonceAt(client, options, from, block)) > nonce;
  if (head <= unused || !(await isUsedBy(head))) return undefined;
  let [before, after] = [unused, head];
  while (after - before > 1n) {
    const middle = (before + after) / 2n;
    if (await isUsedBy(middle)) after = middle;
    else before = middle;
  }
  const block = await withRetry(client, options).request({
    method: "eth_getBlockByNumber",
    params: [toHex(after), true],
  });
  // Only a block that shows the nonce's use is proof: the chain may have been reorganised meanwhile.
  for (const sent of block?.transactions ?? []) {
    if (typeof sent !== "object" || Number(sent.nonce) !== nonce) continue;
    if (sent.from.toLowerCase() === from.toLowerCase()) return sent.hash;
  }
  return undefined;
}
