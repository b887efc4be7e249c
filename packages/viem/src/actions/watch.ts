// Follows one key.
import type { Client } from "viem";
import { parseUint } from "../core/input.js";
import { type KeyOptions, parseKey, registryAddress } from "../core/registry.js";
import { requireCode } from "./diagnose.js";
import { headerAt } from "./watch/blocks.js";
import { Follower } from "./watch/follower.js";
import { Logs, type SessionKeyUpdate } from "./watch/logs.js";
import { Polling, type PollOptions } from "./watch/polling.js";

export type { PollOptions, SessionKeyUpdate };

/** Options of `watchSessionKey`. */
export interface WatchSessionKeyOptions extends KeyOptions, PollOptions {
  /** Called once for each update, in the chain's order, and awaited. */
  onUpdate: (update: SessionKeyUpdate) => unknown;
  /** The first block to report. Defaults to the next one. */
  fromBlock?: bigint | undefined;
}

/** Reports each change to one key. Resolves, once nothing can be missed, to a function that stops. */
export async function watchSessionKey(
  client: Client,
  options: WatchSessionKeyOptions,
): Promise<() => void> {
  const follower = await follow(client, options);
  const polling = new Polling(client, options);
  return polling.start(async (node) => {
    try {
      await follower.advance(node, await headerAt(node, "latest"));
      return follower.isCatchingUp;
    } finally {
      for (const change of follower.changes.splice(0)) await polling.report(change);
    }
  });
}

/** Fixes the block from which a key is followed. */
async function follow(client: Client, options: WatchSessionKeyOptions): Promise<Follower> {
  const { fromBlock, timeout, signal } = options;
  const logs = new Logs(registryAddress(client.chain, options), ...parseKey(options));
  const first = fromBlock == null ? undefined : Number(parseUint("fromBlock", fromBlock));
  await requireCode(client, logs.registry, options);
  return new Follower(logs, first ?? (await headerAt({ client, timeout, signal }, "latest")));
}
