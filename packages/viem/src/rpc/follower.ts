// Turns a node's answers into a list of logs that loses none and repeats none.
//
// Each poll reads all the recent blocks again, in one query, and compares the answer with what has
// been given. That finds what a node left out the last time, and what a reorganisation has changed.
// Older blocks are settled: read once more with proof, and then only checked by hash. viem's own
// watchers use filters, which miss what happens before the node makes one or after it drops one.
import type { Client, Hash } from "viem";
import { type Checkpoint, getHeader, isBehind, nodeBehind } from "./blocks.js";
import { unlessRefused } from "./classify.js";
import type { WaitOptions } from "./deadline.js";
import { LogRange } from "./log-range.js";
import {
  getHeaders,
  getLogs,
  getProvenLogs,
  type LogFilter,
  type MinedLog,
  RECENT_BLOCKS,
} from "./logs.js";

/** The most blocks that are read again by each poll: eight minutes of Arbitrum One. */
const UNSETTLED_BLOCKS = 2000;
/** A reorganisation that is deeper than so many settled ranges can't be undone. */
const REMEMBERED_RANGES = 128;
/** A follower that is far behind gives what it has after so many ranges. */
const RANGES_AT_ONCE = 16;

/** A log that has appeared, or one that a reorganisation has removed. */
export interface Change {
  log: MinedLog;
  isUndone: boolean;
}

/** One poll's head, and how long it may wait. */
interface Poll extends WaitOptions {
  head: Checkpoint;
}

/** Follows the logs of one filter. */
export class Follower {
  /** What has been found and not yet taken. A poll that fails leaves it here. */
  readonly changes: Change[] = [];
  readonly #client: Client;
  readonly #filter: LogFilter;
  readonly #range = new LogRange();
  /** The first block that is not settled. */
  #next: number;
  /** The head when following began, if that decided the first block. */
  #start: Checkpoint | undefined;
  /** The last head whose chain was checked for the settled blocks. */
  #checkedHead: Hash | undefined;
  /** The latest settled ranges, oldest first. */
  readonly #settled: { first: number; last: Checkpoint }[] = [];
  /** The logs that could still be undone, as they were given, and the blocks that hold them now. */
  #given: ({ log: MinedLog } & Checkpoint)[] = [];

  /** Follows from a block number on, or after a head. */
  constructor(client: Client, filter: LogFilter, from: number | Checkpoint) {
    this.#client = client;
    this.#filter = filter;
    this.#next = typeof from === "number" ? from : from.number + 1;
    this.#start = typeof from === "number" ? undefined : from;
  }

  /** Adds to `changes` what has happened up to `head`. False if it left blocks for the next call. */
  async advance(options: WaitOptions, head: Checkpoint): Promise<boolean> {
    const poll = { ...options, head };
    if (head.hash !== this.#checkedHead) await this.#unsettleReplaced(poll);
    this.#checkedHead = head.hash;
    for (let range = 0; range < RANGES_AT_ONCE; range++) {
      const unsettled = head.number + 1 - this.#next;
      const most = Math.min(this.#range.size, UNSETTLED_BLOCKS);
      if (unsettled > most) {
        await this.#settle(poll, head.number - Math.floor(most / 2));
        continue;
      }
      const [logs, end] = unsettled > 0 ? await this.#read(poll, head.number) : [[], head.number];
      if (end !== head.number) continue;
      await this.#compare(poll, logs);
      return true;
    }
    return false;
  }

  /** The logs of the unsettled blocks. They end at `last`, or sooner if the node won't go so far. */
  async #read(poll: Poll, last: number): Promise<[MinedLog[], end: number]> {
    const first = this.#next;
    const [logs, blocks] = await this.#range.read(last - first + 1, poll.signal, (blocks) =>
      getLogs(this.#client, poll, this.#filter, { first, last: first + blocks - 1 }),
    );
    return [logs, first + blocks - 1];
  }

  /** Goes back over the settled blocks that the chain no longer has. */
  async #unsettleReplaced(poll: Poll): Promise<void> {
    for (const { first, last } of [...this.#settled].reverse()) {
      if (!(await this.#isReplaced(poll, last))) return;
      this.#next = first;
      this.#settled.pop();
    }
    const start = this.#start;
    if (!start || !(await this.#isReplaced(poll, start))) return;
    // The blocks that took the place of older ones are new too. Their times tell them.
    const last = Math.min(start.number, poll.head.number);
    const recent = await getHeaders(
      this.#client,
      poll,
      Math.max(0, last + 1 - RECENT_BLOCKS),
      last,
    );
    this.#next = recent.find((block) => block.timestamp >= start.timestamp)?.number ?? last;
    this.#start = undefined;
  }

  /** Reads one range for the last time, up to `limit` at most. */
  async #settle(poll: Poll, limit: number): Promise<void> {
    const [client, filter, first] = [this.#client, this.#filter, this.#next];
    const aim = Math.min(limit, first + this.#range.size - 1);
    // The hash comes before all else, so that a reorganisation from here on shows later.
    const last = await getHeader(client, poll, aim);
    await this.#unsettleReplaced(poll);
    if (first !== this.#next) return;
    // This waits for a node that has the block's logs. One that takes no such query can give ranges.
    await getLogs(client, poll, filter, { blockHash: last.hash }).catch(unlessRefused(poll.signal));
    const [logs, end] = await this.#read(poll, aim);
    if (end !== aim) return;
    const unproven = Number(logs.at(-1)?.blockNumber ?? first - 1) + 1;
    const recent = Math.max(unproven, poll.head.number + 1 - RECENT_BLOCKS);
    const headers = await getHeaders(client, poll, recent, end);
    logs.push(...(await getProvenLogs(client, poll, filter, headers)));
    await this.#compare(poll, logs);
    if (this.#given.filter(({ number }) => first <= number && number <= end).length > logs.length) {
      throw nodeBehind(`The node does not have the logs up to block ${end} yet.`);
    }
    this.#settled.push({ first, last });
    this.#next = end + 1;
    const forgotten = this.#settled.length > REMEMBERED_RANGES && this.#settled.shift();
    if (!forgotten) return;
    this.#given = this.#given.filter(({ number }) => number > forgotten.last.number);
    this.#start = undefined;
  }

  /** Takes in what a node says has happened from the first unsettled block on. */
  async #compare(poll: Poll, logs: MinedLog[]): Promise<void> {
    // A log's block is no later than the head, which is all that `isBehind` needs of its time.
    const { timestamp } = poll.head;
    const found = logs.map((log) => {
      return { log, number: Number(log.blockNumber), hash: log.blockHash, timestamp };
    });
    const settled = this.#given.filter(({ number }) => number < this.#next);
    const held = this.#given.slice(settled.length);
    let kept = 0;
    while (isSame(held[kept]?.log, logs[kept])) kept++;
    const [last, missing] = [found.at(-1), held[kept]];

    if (!last || (kept === logs.length && last.hash === held[kept - 1]?.hash)) {
      if (!missing || !(await this.#isReplaced(poll, missing))) return;
    } else if (await this.#isReplaced(poll, last)) {
      // One of the two answers is from a fork that is being dropped.
      throw nodeBehind(`The node's answers disagree about block ${last.number}.`);
    }

    for (const { log } of held.slice(kept).reverse()) this.changes.push({ log, isUndone: true });
    for (const log of logs.slice(kept)) this.changes.push({ log, isUndone: false });
    const current = found.map((now, i) => {
      const old = i < kept ? held[i] : undefined;
      return old?.hash === now.hash ? old : { ...now, log: old?.log ?? now.log };
    });
    this.#given = [...settled, ...current];
  }

  /** Whether the chain that ends in the poll's head is known to have dropped the block. */
  async #isReplaced(poll: Poll, block: Checkpoint): Promise<boolean> {
    const { head } = poll;
    if (head.number < block.number) return !isBehind(head, block);
    const same =
      head.number === block.number ? head : await getHeader(this.#client, poll, block.number);
    return same.hash !== block.hash;
  }
}

/** Whether both are the same log of the same transaction, in whichever block. */
function isSame(a: MinedLog | undefined, b: MinedLog | undefined): boolean {
  const identify = (log: MinedLog): string => `${log.transactionHash} ${log.topics} ${log.data}`;
  return a !== undefined && b !== undefined && identify(a) === identify(b);
}
