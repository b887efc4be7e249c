// Follows one key.

import type { Client, Hash } from "viem";
import { decodeEvent, keyFilter, type SessionKeyUpdate, updateOf } from "../core/events.js";
import { parseUint } from "../core/input.js";
import { type KeyOptions, parseKey, registryAddress } from "../core/registry.js";
import { RegistryError } from "../error.js";
import { getHeader } from "../rpc/blocks.js";
import type { WaitOptions } from "../rpc/deadline.js";
import { type Change, Follower } from "../rpc/follower.js";
import { Polling, type PollingOptions } from "../rpc/polling.js";
import { reading } from "./read.js";
import { requireCode } from "./status.js";

/** The wallet has voided all its unsent signed logins. No grant has changed. */
export interface SignedLoginsCancellation {
  blockNumber: bigint;
  transactionHash: Hash;
  /** True when a reorganisation has removed a cancellation that was reported before. */
  removed: boolean;
}

/** How to poll, and whom to tell. Each callback is awaited. */
export interface PollOptions extends PollingOptions {
  /**
   * Called for each reported update that a reorganisation has removed, the newest first. Without it,
   * `onError` gets an error with the code `UpdateUndone`.
   */
  onUndo?: ((update: SessionKeyUpdate) => unknown) | undefined;
  /** Called when the wallet cancels its signed logins, in its place among the updates. */
  onCancel?: ((cancellation: SignedLoginsCancellation) => unknown) | undefined;
}

/** Options of `watchSessionKey`. */
export interface WatchSessionKeyOptions extends KeyOptions, PollOptions {
  /** Called once for each update, in the chain's order. */
  onUpdate: (update: SessionKeyUpdate) => unknown;
  /** The first block to report. Defaults to the next one. */
  fromBlock?: bigint | undefined;
}

/**
 * Reports each change to one key. Resolves, once nothing can be missed, to a function that stops.
 * The watchers of one client with the same `pollingInterval` share their requests.
 */
export async function watchSessionKey(
  client: Client,
  options: WatchSessionKeyOptions,
): Promise<() => void> {
  const filter = keyFilter(registryAddress(client, options), ...parseKey(options));
  const { fromBlock } = options;
  const first = fromBlock == null ? undefined : Number(parseUint("fromBlock", fromBlock));
  const polling = new Polling(client, options);
  const follower = await reading(client, options, async (at) => {
    await requireCode(client, filter.address, at);
    return new Follower(client, filter, first ?? (await getHeader(client, at)));
  });
  const poll = async (wait: WaitOptions): Promise<void> => {
    const head = await getHeader(client, wait);
    for (let isDone = false; !isDone; ) {
      try {
        isDone = await follower.advance(wait, head);
      } finally {
        for (const change of follower.changes.splice(0))
          await polling.report(() => tell(options, change));
      }
    }
  };
  return polling.start(poll, first === undefined ? undefined : 0);
}

/** Calls the callback that a change is for. */
export function tell(
  {
    onUpdate,
    onUndo = refuseUndo,
    onCancel,
  }: PollOptions & { onUpdate?: WatchSessionKeyOptions["onUpdate"] | undefined },
  { log, isUndone }: Change,
): unknown {
  const event = decodeEvent(log);
  const update = updateOf(event);
  if (update) return isUndone ? onUndo(update) : onUpdate?.(update);
  const { blockNumber, transactionHash } = log;
  return event && onCancel?.({ blockNumber, transactionHash, removed: isUndone });
}

function refuseUndo({ transactionHash, blockNumber }: SessionKeyUpdate): never {
  const message =
    `A reorganisation removed the update of transaction ${transactionHash} from block ` +
    `${blockNumber}. Pass onUndo to be told of this without an error.`;
  throw new RegistryError("UpdateUndone", message, { transactionHash, blockNumber });
}
