// A wallet's past logins and revocations, from the newest back.

import type { Address, Client } from "viem";
import { decodeEvent, type SessionKeyUpdate, updateOf, walletFilter } from "../core/events.js";
import { parseAddress, parseUint } from "../core/input.js";
import type { RegistryOptions } from "../core/registry.js";
import { newestBlock } from "../rpc/blocks.js";
import { LogRange, USUAL_RANGE } from "../rpc/log-range.js";
import { getLogs } from "../rpc/logs.js";
import { perClient } from "../rpc/node.js";
import { reading } from "./read.js";

const ranges = perClient(() => new LogRange());

/** Options of `getUpdatesPage`. */
export interface GetUpdatesPageOptions extends RegistryOptions {
  /** The wallet. */
  address: Address;
  /** The newest block to look at: the `next` of the page before. Defaults to the chain's newest. */
  toBlock?: bigint | undefined;
}

/** The updates of one range of blocks. It may be empty before the end: only `next` tells. */
export interface UpdatesPage {
  /** The newest first. */
  updates: (SessionKeyUpdate & { sessionKeyAddress: Address })[];
  /** The newest block that has not been searched; undefined after block 0. */
  next: bigint | undefined;
}

/**
 * Searches back from a block, as far as the node allows in one query. A node that is behind may leave
 * its last blocks out, so use it for names and dates, and never to tell what is valid.
 */
export async function getUpdatesPage(
  client: Client,
  options: GetUpdatesPageOptions,
): Promise<UpdatesPage> {
  const wallet = parseAddress("address", options.address);
  const toBlock = options.toBlock === undefined ? undefined : parseUint("toBlock", options.toBlock);
  return reading(client, options, async (at) => {
    const filter = walletFilter(at.contractAddress, wallet, ["AuthorizationsUpdated"]);
    const head = await newestBlock(client, at);
    const last = Number(toBlock ?? head);
    // Most keys are recent, so the first page is a quick one.
    const wanted = head - BigInt(last) < USUAL_RANGE ? Math.min(USUAL_RANGE, last + 1) : last + 1;
    const [logs, blocks] = await ranges(client).read(wanted, at.signal, (blocks) =>
      getLogs(client, at, filter, { first: last + 1 - blocks, last }),
    );
    const updates = logs.reverse().flatMap((log) => {
      const event = decodeEvent(log);
      const update = updateOf(event);
      return update && event && "signer" in event.args
        ? { ...update, sessionKeyAddress: event.args.signer }
        : [];
    });
    return { updates, next: blocks > last ? undefined : BigInt(last - blocks) };
  });
}
