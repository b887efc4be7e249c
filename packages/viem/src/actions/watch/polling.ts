// The loop of both watchers, and how they report.
import type { Client } from "viem";
import { RegistryError } from "../../core/errors.js";
import type { WaitOptions } from "../../rpc/node.js";
import type { Connection } from "./blocks.js";
import type { Change } from "./follower.js";
import type { SessionKeyUpdate } from "./logs.js";

/** The milliseconds for which a poll waits out passing failures, unless `timeout` says. */
const POLL_TIMEOUT = { least: 1000, most: 10_000 };

/** How to poll, and where failures go. */
export interface PollOptions extends WaitOptions {
  /**
   * Called, and awaited, for each reported update that a reorganisation has removed, the newest
   * first. Without it, `onError` gets an error with the code `UpdateUndone`.
   */
  onUndo?: ((update: SessionKeyUpdate) => unknown) | undefined;
  /** Told of each failure, a callback's included. Watching goes on. Defaults to `console.error`. */
  onError?: ((error: unknown) => void) | undefined;
  /** Milliseconds between polls. Defaults to the client's. */
  pollingInterval?: number | undefined;
}

interface Callbacks extends PollOptions {
  onUpdate?: ((update: SessionKeyUpdate) => unknown) | undefined;
}

export class Polling {
  readonly interval: number;
  readonly #client: Client;
  readonly #options: Callbacks;
  readonly #stopping = new AbortController();
  #timer: ReturnType<typeof setTimeout> | undefined;

  constructor(client: Client, options: Callbacks) {
    this.#client = client;
    this.#options = options;
    this.interval = options.pollingInterval ?? client.pollingInterval;
  }

  /** Aborts when watching stops. */
  get signal(): AbortSignal {
    return this.#stopping.signal;
  }

  /** Calls `poll` until the returned function is called, at once again if it resolves to true. */
  start(poll: (node: Connection) => Promise<boolean>): () => void {
    this.#options.signal?.throwIfAborted();
    const { signal } = this;
    // The first failure is told soon. A node that needs longer, such as one that is always some
    // seconds behind the one that gives the head, is then given longer.
    const least = Math.max(POLL_TIMEOUT.least, Math.ceil(this.interval));
    let timeout = least;
    const run = async (): Promise<void> => {
      const began = performance.now();
      let isInHurry = false;
      try {
        const node = { client: this.#client, signal, timeout: this.#options.timeout ?? timeout };
        isInHurry = await poll(node);
        timeout = 2 * (performance.now() - began);
      } catch (error) {
        timeout *= 2;
        this.fail(error);
      }
      timeout = Math.max(least, Math.min(Math.ceil(timeout), POLL_TIMEOUT.most));
      if (!signal.aborted) this.#timer = setTimeout(run, isInHurry ? 0 : this.interval);
    };
    const stop = (): void => {
      this.#stopping.abort();
      clearTimeout(this.#timer);
      this.#options.signal?.removeEventListener("abort", stop);
    };
    this.#options.signal?.addEventListener("abort", stop);
    this.#timer = setTimeout(run, 0);
    return stop;
  }

  /** Tells the caller of a change, and waits until it has dealt with it. */
  async report({ update, isUndone }: Change): Promise<void> {
    if (this.signal.aborted) return;
    const { onUpdate, onUndo = refuseUndo } = this.#options;
    try {
      await (isUndone ? onUndo(update) : onUpdate?.(update));
    } catch (error) {
      this.fail(error);
    }
  }

  fail(error: unknown): void {
    if (this.signal.aborted) return;
    try {
      (this.#options.onError ?? console.error)(error);
    } catch (thrown) {
      console.error(thrown);
    }
  }
}

function refuseUndo({ transactionHash, blockNumber }: SessionKeyUpdate): never {
  const message =
    `A reorganisation removed the update of transaction ${transactionHash} from block ` +
    `${blockNumber}. Pass onUndo to be told of this without an error.`;
  throw new RegistryError("UpdateUndone", message, { transactionHash, blockNumber });
}
