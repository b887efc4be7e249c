// Ends an action when its signal aborts or its time is up, whatever it is waiting for.
import { failure, invalid } from "../error.js";

/** Lets the last try end, so that the caller gets the node's own error and not only a timeout. */
const LAST_TRY = 1_000;
/** The longest wait for an answer that an action can do without. */
const SHORT_WAIT = 2_000;
const LONGEST_TIMER = 2 ** 31 - 1;

/** How long an action may take. */
export interface WaitOptions {
  /**
   * Milliseconds for the whole action, with its queue, wallet prompts and receipts. What is under
   * way then gets one more second. With 0, each request is tried once. By default only a request is
   * bounded: after a transient failure it is retried for the transport's `timeout`, or 10 seconds.
   */
  timeout?: number | undefined;
  /** Ends the action at once. It can't take back a transaction or close a wallet's prompt. */
  signal?: AbortSignal | undefined;
}

/** One listener serves each signal, as Node warns of a leak at the eleventh. */
const listeners = new WeakMap<AbortSignal, Set<() => void>>();

/** Calls `listener` when the signal aborts, unless the returned function is called first. */
export function onAbort(signal: AbortSignal | undefined, listener: () => void): () => void {
  if (!signal) return () => undefined;
  const waiting = listeners.get(signal) ?? new Set();
  if (!listeners.has(signal)) {
    listeners.set(signal, waiting);
    signal.addEventListener("abort", () => {
      for (const notify of waiting) notify();
    });
  }
  waiting.add(listener);
  if (signal.aborted) listener();
  return () => void waiting.delete(listener);
}

/** The outcome of `promise`, or the signal's reason as soon as it aborts. */
export function abortable<T>(promise: Promise<T>, signal: AbortSignal | undefined): Promise<T> {
  if (!signal) return promise;
  return new Promise((resolve, reject) => {
    const forget = onAbort(signal, () => reject(signal.reason));
    promise.then(resolve, reject).finally(forget);
  });
}

/** Waits, unless the signal aborts. */
export function sleep(milliseconds: number, signal?: AbortSignal): Promise<void> {
  let timer: ReturnType<typeof setTimeout>;
  const slept = new Promise<void>((resolve) => {
    timer = setTimeout(resolve, Math.min(milliseconds, LONGEST_TIMER));
  });
  return abortable(slept, signal).finally(() => clearTimeout(timer));
}

/** The answer, if it comes soon. An action may wait so several times, and keep most of its timeout. */
export function unlessSlow<T>(
  answer: Promise<T>,
  { timeout }: WaitOptions,
): Promise<T | undefined> {
  return new Promise((resolve) => {
    const limit = Math.min(SHORT_WAIT, Number(timeout) / 6 || SHORT_WAIT);
    const timer = setTimeout(resolve, limit, undefined);
    answer.then(resolve, () => resolve(undefined)).finally(() => clearTimeout(timer));
  });
}

/** Runs a whole action. `run` gets the options with a signal that also aborts at the timeout. */
export async function bounded<Options extends WaitOptions, T>(
  options: Options,
  run: (options: Options) => Promise<T>,
): Promise<T> {
  const { signal } = options;
  const timeout = parseDuration("timeout", options.timeout ?? 0);
  if (signal != null && typeof signal.throwIfAborted !== "function") {
    throw invalid("signal", "must be an AbortSignal");
  }
  signal?.throwIfAborted();
  if (!timeout && !signal) return run(options);

  const controller = new AbortController();
  const expire = (): void =>
    controller.abort(failure("Timeout", `No result came within the timeout of ${timeout} ms.`));
  const isTimed = timeout > 0 && timeout + LAST_TRY <= LONGEST_TIMER;
  const timer = isTimed ? setTimeout(expire, timeout + LAST_TRY) : undefined;
  const forget = onAbort(signal, () => controller.abort(signal?.reason));
  try {
    return await new Promise<T>((resolve, reject) => {
      // A turn later, so that an action that has sent something can say so first.
      onAbort(controller.signal, () => setTimeout(reject, 0, controller.signal.reason));
      run({ ...options, signal: controller.signal }).then(resolve, reject);
    });
  } finally {
    clearTimeout(timer);
    forget();
  }
}

/** An option in milliseconds. `Infinity` is no limit. */
export function parseDuration(name: string, value: unknown): number {
  const isWhole =
    typeof value === "bigint" || (typeof value === "string" && /^\s*\d+\s*$/.test(value));
  const milliseconds = isWhole ? Number(value) : value;
  if (typeof milliseconds === "number" && milliseconds >= 0) return milliseconds;
  throw invalid(name, "must be a number of milliseconds, 0 or more");
}
