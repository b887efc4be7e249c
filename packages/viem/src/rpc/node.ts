// Asks a node, and waits out the failures that pass.
import { type Address, type Client, createClient, custom, isHex } from "viem";
import { RegistryError } from "../core/errors.js";
import { parseUint } from "../core/input.js";
import { causes, sortFailure } from "./failures.js";
import { hideSecrets } from "./secrets.js";

const DEFAULT_TIMEOUT = 10_000;
const FIRST_PAUSE = 100;
const LONGEST_PAUSE = 2_000;
const ANSWERED_IN_HEX =
  /^eth_(call|estimateGas|blockNumber|chainId|get(Code|StorageAt|TransactionCount))$/;

/** How long an action goes on asking. */
export interface WaitOptions {
  /**
   * For how many milliseconds a request that meets a rate limit, an outage or a node that is behind
   * is tried again. Defaults to the transport's `timeout`, or else 10,000. With 0 it is tried once.
   */
  timeout?: number | undefined;
  /** Stops the waiting. It can't take back a transaction. */
  signal?: AbortSignal | undefined;
}

/** The caller's `WaitOptions` alone, with the client's default filled in. */
export function waitOptions(
  client: Client,
  options: WaitOptions,
): WaitOptions & { timeout: number } {
  const timeout = options.timeout ?? client.transport.timeout ?? DEFAULT_TIMEOUT;
  return { timeout: Number(parseUint("timeout", timeout)), signal: options.signal };
}

/** Repeats `attempt` with backoff while it fails in a passing way, then throws its last error. */
export async function persist<T>(
  options: WaitOptions,
  attempt: () => Promise<T>,
  mayRepeat = (error: unknown): boolean => sortFailure(error) === "passing",
): Promise<T> {
  const { timeout = DEFAULT_TIMEOUT, signal } = options;
  let end: number | undefined;
  for (let pause = FIRST_PAUSE; ; pause = Math.min(2 * pause, LONGEST_PAUSE)) {
    signal?.throwIfAborted();
    try {
      return await attempt();
    } catch (error) {
      end ??= performance.now() + timeout;
      const left = end - performance.now();
      if (left <= 0 || !mayRepeat(error)) throw error;
      // Spread out, so that requests that were turned away together don't come back together.
      const spread = pause * (0.5 + Math.random() / 2);
      await sleep(Math.min(left, Math.max(spread, retryAfter(error))), signal);
    }
  }
}

/**
 * A client for the same node whose requests `persist`, and whose errors hide the URL's key. It has
 * no account and no multicall batching, so a call goes out as it was written.
 */
export function patient(client: Client, options: WaitOptions = {}): Client {
  const node = nodeOf(client);
  const wait = waitOptions(node, options);
  const ask = async (args: { method: string }): Promise<unknown> => {
    // viem's own retries know fewer of the spellings, and would multiply with ours.
    const answer: unknown = await node.request(args as never, { retryCount: 0 });
    if (ANSWERED_IN_HEX.test(args.method) ? isHex(answer) : answer !== undefined) return answer;
    throw new RegistryError("BadAnswer", `The node's answer to ${args.method} can't be read.`);
  };
  const request = (args: { method: string }): Promise<unknown> =>
    persist(wait, () => ask(args)).catch((error) => {
      throw hideSecrets(node, error);
    });
  const { chain, pollingInterval } = node;
  const plain = createClient({ chain, pollingInterval, transport: custom({ request }) });
  return { ...plain, request, transport: node.transport } as Client;
}

/** A smart account's client talks to a bundler, and keeps a client for the node beside it. */
export function nodeOf(client: Client): Client {
  if (client.type !== "bundlerClient") return client;
  const bundler = client as { client?: Client; account?: { client?: Client } | undefined };
  return bundler.client ?? bundler.account?.client ?? client;
}

/** Where Multicall3 is, if the chain has it. */
export function multicallAddress({ chain }: Client): Address {
  return chain?.contracts?.multicall3?.address ?? "0xcA11bde05977b3631167028862bE2a173976CA11";
}

/** The milliseconds that a `Retry-After` header asks for, or 0. */
function retryAfter(error: unknown): number {
  const headers = causes(error).find((link) => link.headers instanceof Headers)?.headers;
  return Number((headers as Headers | undefined)?.get("retry-after")) * 1000 || 0;
}

function sleep(milliseconds: number, signal: AbortSignal | undefined): Promise<void> {
  return new Promise((resolve) => {
    const wake = (): void => {
      clearTimeout(timer);
      signal?.removeEventListener("abort", wake);
      resolve();
    };
    const timer = setTimeout(wake, signal?.aborted ? 0 : milliseconds);
    signal?.addEventListener("abort", wake);
  });
}
