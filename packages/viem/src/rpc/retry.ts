// Waits out transient failures. viem's own retries know fewer of them, and count tries, not time.
import type { Client } from "viem";
import { isTransient, unwrapError } from "./classify.js";
import { parseDuration, sleep, type WaitOptions } from "./deadline.js";

const DEFAULT_TIMEOUT = 10_000;
const FIRST_PAUSE = 100;
const LONGEST_PAUSE = 2_000;

/** Repeats `attempt` with backoff while its failure is transient, then throws its last error. */
export async function retry<T>(
  client: Client,
  { timeout, signal }: WaitOptions,
  attempt: () => Promise<T>,
  shouldRetry: (error: unknown) => boolean = isTransient,
): Promise<T> {
  const allowed = parseDuration("timeout", timeout ?? client.transport.timeout ?? DEFAULT_TIMEOUT);
  let end: number | undefined;
  for (let pause = FIRST_PAUSE; ; pause = Math.min(2 * pause, LONGEST_PAUSE)) {
    signal?.throwIfAborted();
    try {
      return await attempt();
    } catch (error) {
      end ??= performance.now() + allowed;
      const left = end - performance.now();
      if (left <= 0 || !shouldRetry(error)) throw error;
      // Spread out, so that requests that were turned away together don't come back together.
      const spread = pause * (0.5 + Math.random() / 2);
      await sleep(Math.min(left, Math.max(spread, retryAfter(error))), signal);
    }
  }
}

/** The options for the requests inside an attempt that is itself retried. */
export function once<Options extends WaitOptions>(options: Options): Options {
  return { ...options, timeout: 0 };
}

/** The milliseconds that a `Retry-After` header asks for, or 0. */
function retryAfter(error: unknown): number {
  const headers = unwrapError(error).find((link) => link.headers instanceof Headers)?.headers;
  return Number((headers as Headers | undefined)?.get("retry-after")) * 1000 || 0;
}
