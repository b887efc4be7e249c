// The loop of every watcher. Those of one client poll in the same moment, and so share their requests.
import type { Client } from "viem";
import { onAbort, parseDuration, type WaitOptions } from "./deadline.js";
import { perClient } from "./node.js";

/** The milliseconds for which a poll retries a request, unless `timeout` says. */
const POLL_TIMEOUT = { least: 1000, most: 10_000 };

/** How to poll, and where failures go. `timeout` is for the start and for each request of a poll. */
export interface PollingOptions extends WaitOptions {
  /** Told of each failure, a callback's included. Watching goes on. Defaults to `console.error`. */
  onError?: ((error: unknown) => void) | undefined;
  /** Milliseconds between polls. Defaults to the client's. */
  pollingInterval?: number | undefined;
}

type Tick = { due: Set<() => Promise<void>>; timer: ReturnType<typeof setTimeout> };
/** The next tick of each interval. */
const ticks = perClient(() => new Map<number, Tick>());

/** Polls until it is stopped. */
export class Polling {
  readonly interval: number;
  readonly #client: Client;
  readonly #options: PollingOptions;
  readonly #stopping = new AbortController();

  constructor(client: Client, options: PollingOptions) {
    this.#client = client;
    this.#options = options;
    const { pollingInterval = client.pollingInterval } = options;
    this.interval = parseDuration("pollingInterval", pollingInterval);
  }

  /** Aborts when polling stops. */
  get signal(): AbortSignal {
    return this.#stopping.signal;
  }

  /** Calls `poll` after `delay`, and then at each interval. Gives the function that stops. */
  start(poll: (wait: WaitOptions) => Promise<void>, delay = this.interval): () => void {
    this.#options.signal?.throwIfAborted();
    const { signal } = this;
    // The first failure is told soon. A node that needs longer, such as one that is always some
    // seconds behind the one that gives the head, is then given longer.
    const least = Math.max(POLL_TIMEOUT.least, this.interval);
    let timeout = least;
    const run = async (): Promise<void> => {
      const began = performance.now();
      try {
        await poll({ signal, timeout: this.#options.timeout ?? timeout });
        timeout = 2 * (performance.now() - began);
      } catch (error) {
        timeout *= 2;
        this.fail(error);
      }
      timeout = Math.max(least, Math.min(timeout, POLL_TIMEOUT.most));
      if (!signal.aborted) leave = atNextTick(this.#client, this.interval, run);
    };
    let leave = atNextTick(this.#client, delay, run);
    const stop = (): void => {
      this.#stopping.abort();
      leave();
      forget();
    };
    const forget = onAbort(this.#options.signal, stop);
    return stop;
  }

  /** Calls the caller's callback unless polling has stopped, and waits until it is done. */
  async report(callback: () => unknown): Promise<void> {
    try {
      if (!this.signal.aborted) await callback();
    } catch (error) {
      this.fail(error);
    }
  }

  /** Tells the caller of a failure. */
  fail(error: unknown): void {
    if (this.signal.aborted) return;
    try {
      (this.#options.onError ?? console.error)(error);
    } catch (thrown) {
      console.error(thrown);
    }
  }
}

/** Has `run` called with the others that wait for this interval. Gives a function that cancels. */
function atNextTick(client: Client, interval: number, run: () => Promise<void>): () => void {
  const next = ticks(client);
  const fire = (): Promise<unknown> => {
    next.delete(interval);
    return Promise.all(Array.from(tick.due, (poll) => poll()));
  };
  const tick: Tick = next.get(interval) ?? { due: new Set(), timer: setTimeout(fire, interval) };
  next.set(interval, tick);
  tick.due.add(run);
  return () => {
    tick.due.delete(run);
    if (tick.due.size > 0 || next.get(interval) !== tick) return;
    clearTimeout(tick.timer);
    next.delete(interval);
  };
}
