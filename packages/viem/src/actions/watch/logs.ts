// Log queries, and the ways to tell that an answer is whole.
//
// A node that is behind may leave out the blocks that it lacks, and say nothing. So an answer is
// the beginning of the truth: whole up to its last log, and unproven after that. Only a query by
// block hash makes such a node fail.
import { type Address, type Hash, type Hex, keccak256, pad, toEventSelector } from "viem";
import { getLogs } from "viem/actions";
import { sessionKeyRegistryAbi } from "../../core/abi.js";
import type { Permission } from "../../core/permissions.js";
import { printable } from "../../core/text.js";
import { sortFailure } from "../../rpc/failures.js";
import { patient } from "../../rpc/node.js";
import { type Connection, headers, type Mark } from "./blocks.js";
import { afterAnswer, afterRefusal, OPEN_WINDOW } from "./window.js";

/** How many blocks before the head are proven one by one: 16 seconds of Arbitrum One. */
export const RECENT_BLOCKS = 64;

/** One login or revocation. */
export interface SessionKeyUpdate {
  permissions: readonly Permission[];
  /** 0 for a revocation. */
  expiry: bigint;
  /** Whatever the sender wrote. Bad UTF-8, control and bidi characters become U+FFFD. */
  origin: string;
  blockNumber: bigint;
  transactionHash: Hash;
}

/** An update, and the block that holds it. */
export interface Logged extends Omit<Mark, "timestamp"> {
  update: SessionKeyUpdate;
}

/** The updates from some block on, up to `end`. */
interface Answer {
  logged: Logged[];
  end: number;
}

type Item = (typeof sessionKeyRegistryAbi)[number];
type DeployedEvent = Extract<Item, { type: "event"; inputs: { length: 5 } }>;

/** The deployed form: it alone has `origin`, and the Solidity contract emits it too. */
const event = sessionKeyRegistryAbi.find(
  (item) => item.type === "event" && item.inputs.length === 5,
) as DeployedEvent;

/** Reads one key's updates, and remembers how much the node gives at once. */
export class Logs {
  window = OPEN_WINDOW;

  constructor(
    readonly registry: Address,
    readonly wallet: Address,
    readonly key: Address,
  ) {}

  /** The updates from `first` on. They end at `last`, or sooner if the node won't go so far. */
  async read(node: Connection, first: number, last: number): Promise<Answer> {
    for (let { window } = this; ; ) {
      const end = Math.min(last, first + window.size - 1);
      try {
        const logged = await this.#query(node, { fromBlock: BigInt(first), toBlock: BigInt(end) });
        this.window = afterAnswer(window, end - first + 1);
        return { logged, end };
      } catch (error) {
        if (first === end || node.signal?.aborted || sortFailure(error) === "passing") throw error;
        // Nodes word their limits in more ways than are known, so any refusal may be one.
        const { details = String(error) } = Object(error) as { details?: string };
        window = afterRefusal(window, end - first + 1, details);
      }
    }
  }

  /** As `read`, with whatever a node left out of the blocks near `head`. */
  async readWhole(node: Connection, first: number, last: number, head: Mark): Promise<Answer> {
    const { logged, end } = await this.read(node, first, last);
    const unproven = (logged.at(-1)?.number ?? first - 1) + 1;
    const recent = Math.max(unproven, head.number + 1 - RECENT_BLOCKS);
    const sought = [this.registry, toEventSelector(event), pad(this.wallet)];
    for (const { number, hash, logsBloom } of await headers(node, recent, end)) {
      if (logsBloom && !sought.every((item) => mayHold(logsBloom, item))) continue;
      const found = await this.#query(node, { blockHash: hash });
      // A node that does not know the hash parameter answers for its latest block.
      logged.push(...found.filter((one) => one.number === number));
    }
    return { logged, end };
  }

  /** Waits until the node that serves logs has this block, however far behind it is. */
  async waitFor(node: Connection, block: Mark): Promise<void> {
    await this.#query(node, { blockHash: block.hash }).catch((error) => {
      // A node that takes no such query can still give ranges.
      if (sortFailure(error) === "passing") throw error;
    });
  }

  async #query(
    node: Connection,
    blocks: { fromBlock: bigint; toBlock: bigint } | { blockHash: Hash },
  ): Promise<Logged[]> {
    const filter = { address: this.registry, event, args: { identity: this.wallet } };
    const logs = await getLogs(patient(node.client, node), { ...filter, ...blocks, strict: true });
    const ours = logs.filter((log) => log.args.signer === this.key && !log.removed);
    const byPlace = new Map(ours.map((log) => [`${log.blockNumber} ${log.logIndex}`, log]));
    return [...byPlace.values()]
      .sort((a, b) => Number(a.blockNumber - b.blockNumber) || a.logIndex - b.logIndex)
      .map(
        ({ args: { permissions, expiry, origin }, blockNumber, blockHash, transactionHash }) => ({
          number: Number(blockNumber),
          hash: blockHash,
          update: { permissions, expiry, origin: printable(origin), blockNumber, transactionHash },
        }),
      );
  }
}

/** A block's bloom filter has three bits set for each address and topic of its logs. */
function mayHold(bloom: Hex, item: Hex): boolean {
  const hash = BigInt(keccak256(item));
  return [240n, 224n, 208n].every((shift) => (BigInt(bloom) >> ((hash >> shift) & 2047n)) & 1n);
}
