// Which chain a client talks to. A browser wallet can change that at any time.
import type { Client } from "viem";
import { failure } from "../error.js";
import { withRetry } from "./client.js";
import type { WaitOptions } from "./deadline.js";
import { nodeOf } from "./node.js";

/** The id of the client's chain, from the node if the client has none. */
export async function chainIdOf(client: Client, options: WaitOptions): Promise<number> {
  return nodeOf(client).chain?.id ?? askChainId(client, options);
}

/** Throws `WrongChain` unless requests go to this chain, which by default is the client's own. */
export async function requireChain(
  client: Client,
  options: WaitOptions,
  expected = nodeOf(client).chain?.id,
): Promise<void> {
  if (expected === undefined) return;
  const found = await askChainId(client, options);
  if (found === expected) return;
  const message = `The wallet or the node is on chain ${found}, not ${expected}.`;
  throw failure("WrongChain", message, { chainId: BigInt(found) });
}

async function askChainId(client: Client, options: WaitOptions): Promise<number> {
  return Number(await withRetry(client, options).request({ method: "eth_chainId" }));
}
