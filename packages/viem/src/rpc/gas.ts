// A transaction's gas limit.
import { type Client, formatTransactionRequest, type Hash, type TransactionRequest } from "viem";
import { getHeader, max, min, nodeBehind } from "./blocks.js";
import { blockOf, type CallOptions } from "./call.js";
import { unlessRefused } from "./classify.js";
import { withRetry } from "./client.js";
import type { WaitOptions } from "./deadline.js";
import { once, retry } from "./retry.js";

/**
 * The estimate at the given block, and a fifth more; undefined from a node that takes no block here.
 * viem's own estimate may come from a node that is behind, and be too low. On Arbitrum an estimate
 * includes the gas for L1, so it is held only to the block's limit and not to the 32 million.
 */
export async function estimateGasLimit(
  client: Client,
  at: CallOptions,
  request: TransactionRequest,
): Promise<bigint | undefined> {
  const estimating = withRetry(client, at)
    .request({
      method: "eth_estimateGas",
      params: [formatTransactionRequest(request), blockOf(at)],
    })
    .catch(unlessRefused(at.signal));
  const [estimate, { gasLimit }] = await Promise.all([estimating, getHeader(client, at)]);
  return estimate && max(BigInt(estimate), min((BigInt(estimate) * 6n) / 5n, gasLimit));
}

/** The limit of a mined transaction. The node that answers may be behind the one that had its receipt. */
export function gasLimitOf(client: Client, options: WaitOptions, hash: Hash): Promise<bigint> {
  const node = withRetry(client, once(options));
  return retry(node, options, async () => {
    const found = await node.request({ method: "eth_getTransactionByHash", params: [hash] });
    if (!found) throw nodeBehind(`The node does not have the transaction ${hash} yet.`);
    return BigInt(found.gas);
  });
}
