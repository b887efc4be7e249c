// Turns a node's answers into a list of updates that loses none and repeats none.
//
// Each poll reads all the recent blocks again, in one query, and compares the answer with what has
// been given. That finds what a node left out the last time, and what a reorganisation has changed.
// Older blocks are settled: read once more with proof, and then only checked by hash. viem's own
// watchers use filters, which miss what happens before the node makes one or after it drops one.
import { nodeBehind } from "../../core/errors.js";
import { type Connection, headerAt, headers, isOnChain, isReplaced, type Mark } from "./blocks.js";
import { type Logged, type Logs, RECENT_BLOCKS, type SessionKeyUpdate } from "./logs.js";

/** The most blocks that are read again by each poll: eight minutes of Arbitrum One. */
const UNSETTLED_BLOCKS = 2000;
const REMEMBERED_RANGES = 128;
/** A watcher that is far behind gives what it has after so many ranges. */
const RANGES_AT_ONCE = 16;

/** An update that has happened, or one that a reorganisation has removed. */
export interface Change {
  update: SessionKeyUpdate;
  isUndone: boolean;
}

export class Follower {
  /** What has been found and not yet taken. A poll that fails leaves it here. */
  readonly changes: Change[] = [];
  /** Whether the last poll left blocks for the next one, after a long gap. */
  isCatchingUp = false;
  readonly #logs: Logs;
  /** The first block that is not settled. */
  #next: number;
  /** The head when watching began, if that decided the first block. */
  #start: Mark | undefined;
  /** The latest settled ranges, oldest first. */
  readonly #settled: { first: number; last: Mark }[] = [];
  /** The updates that a reorganisation could still undo. A timestamp here is the latest possible. */
  #given: (Logged & Mark)[] = [];

  /** Follows from a block number on, or after a head. */
  constructor(logs: Logs, from: number | Mark) {
    this.#logs = logs;
    this.#next = typeof from === "number" ? from : from.number + 1;
    this.#start = typeof from === "number" ? undefined : from;
  }

  /** Adds to `changes` what has happened up to `head`. */
  async advance(node: Connection, head: Mark): Promise<void> {
    this.isCatchingUp = false;
    await this.#unsettleReplaced(node, head);
    for (let range = 0; range < RANGES_AT_ONCE; range++) {
      const unsettled = head.number + 1 - this.#next;
      const most = Math.min(this.#logs.window.size, UNSETTLED_BLOCKS);
      if (unsettled <= 0) return this.#compare(node, [], head);
      if (unsettled > most) {
        await this.#settle(node, head.number - Math.floor(most / 2), head);
        continue;
      }
      const { logged, end } = await this.#logs.read(node, this.#next, head.number);
      if (end === head.number) return this.#compare(node, logged, head);
    }
    this.isCatchingUp = true;
  }

  /** Goes back over the settled blocks that the chain no longer has. */
  async #unsettleReplaced(node: Connection, head: Mark): Promise<void> {
    for (const { first, last } of [...this.#settled].reverse()) {
      if (!(await isReplaced(node, last, head))) return;
      this.#next = first;
      this.#settled.pop();
    }
    const start = this.#start;
    if (!start || !(await isReplaced(node, start, head))) return;
    // The blocks that took the place of older ones are new too. Their times tell them.
    const last = Math.min(start.number, head.number);
    const recent = await headers(node, Math.max(0, last + 1 - RECENT_BLOCKS), last);
    this.#next = recent.find((block) => block.timestamp >= start.timestamp)?.number ?? last;
    this.#start = undefined;
  }

  /** Reads one range for the last time, up to `limit` at most. */
  async #settle(node: Connection, limit: number, head: Mark): Promise<void> {
    const first = this.#next;
    const aim = Math.min(limit, first + this.#logs.window.size - 1);
    // The hash comes before all else, so that a reorganisation from here on shows later.
    const last = await headerAt(node, aim);
    await this.#unsettleReplaced(node, head);
    await this.#logs.waitFor(node, last);
    const { logged, end } = await this.#logs.readWhole(node, first, aim, head);
    if (first !== this.#next || end !== aim) return;
    await this.#compare(node, logged, head);
    if (
      this.#given.filter(({ number }) => first <= number && number <= end).length > logged.length
    ) {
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
  async #compare(node: Connection, logged: Logged[], head: Mark): Promise<void> {
    const settled = this.#given.filter(({ number }) => number < this.#next);
    const held = this.#given.slice(settled.length);
    let kept = 0;
    while (isSame(held[kept], logged[kept])) kept++;
    const [last, missing] = [logged.at(-1), held[kept]];

    if (!last || (kept === logged.length && last.hash === held[kept - 1]?.hash)) {
      if (!missing || !(await isReplaced(node, missing, head))) return;
    } else if (!(await isOnChain(node, last, head))) {
      // One of the two answers is from a fork that is being dropped.
      throw nodeBehind(`The node's answers disagree about block ${last.number}.`);
    }

    for (const { update } of held.slice(kept).reverse())
      this.changes.push({ update, isUndone: true });
    for (const { update } of logged.slice(kept)) this.changes.push({ update, isUndone: false });
    const current = logged.map((now, i) => {
      const old = i < kept ? held[i] : undefined;
      if (old?.hash === now.hash) return old;
      return { ...now, update: old?.update ?? now.update, timestamp: head.timestamp };
    });
    this.#given = [...settled, ...current];
  }
}

/** Whether both are the same change by the same transaction, in whichever block. */
function isSame(a: Logged | undefined, b: Logged | undefined): boolean {
  const identify = ({ update }: Logged): string =>
    `${update.transactionHash} ${update.expiry} ${update.permissions}`;
  return a !== undefined && b !== undefined && identify(a) === identify(b);
}
