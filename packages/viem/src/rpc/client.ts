// The layers under every request: retries, the signal, sharing, the batch limit and hidden secrets.
import { type Client, createClient, custom, isHex, stringify, withTimeout } from "viem";
import { failure } from "../error.js";
import { deduplicate, throttled } from "./batch.js";
import { revealCause } from "./cause.js";
import { abortable, type WaitOptions } from "./deadline.js";
import { nodeOf } from "./node.js";
import { retry } from "./retry.js";
import { hideSecrets } from "./secrets.js";

/** A browser wallet's transport has no timeout of its own. */
const WALLET_TIMEOUT = 15_000;
const READS = /^eth_(call|blockNumber|chainId|get(?!Filter))/;
const ANSWERED_IN_HEX =
  /^eth_(call|estimateGas|blockNumber|chainId|get(Code|StorageAt|TransactionCount))$/;

type Request = { method: string; params?: readonly unknown[] };

/**
 * A client for the same node, for viem's own reads. Its requests are retried after transient
 * failures, and its errors hide the URL's key. It has no account and no multicall batching, so a
 * call goes out as it was written.
 */
export function withRetry(client: Client, options: WaitOptions = {}): Client {
  const node = nodeOf(client);
  const attempt = (args: Request): Promise<unknown> =>
    READS.test(args.method)
      ? deduplicate(node, stringify(args), () => read(node, args))
      : send(node, args);
  const request = (args: Request): Promise<unknown> =>
    retry(node, options, () => abortable(attempt(args), options.signal));
  const { chain, pollingInterval } = node;
  const plain = createClient({ chain, pollingInterval, transport: custom({ request }) });
  return { ...plain, request, transport: node.transport } as Client;
}

function read(node: Client, args: Request): Promise<unknown> {
  const ask = (): Promise<unknown> => throttled(node, () => send(node, args));
  if (node.transport.type !== "custom") return ask();
  const errorInstance = failure("Timeout", `The wallet did not answer ${args.method} in time.`);
  return withTimeout(ask, { timeout: WALLET_TIMEOUT, errorInstance });
}

async function send(node: Client, args: Request): Promise<unknown> {
  // A call at `pending` is a check's second opinion, so it must not reach the same node in one
  // JSON-RPC batch with the first. viem batches only requests that have the same signal.
  const isApart = args.method === "eth_call" && args.params?.[1] === "pending";
  // viem's own retries would multiply with ours.
  const options = { retryCount: 0, ...(isApart && { signal: new AbortController().signal }) };
  const answer: unknown = await node.request(args as never, options).catch((error) => {
    throw revealCause(hideSecrets(node, error));
  });
  if (ANSWERED_IN_HEX.test(args.method) ? isHex(answer) : answer !== undefined) return answer;
  throw failure("BadAnswer", `The node's answer to ${args.method} can't be read.`);
}
