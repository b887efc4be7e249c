// Block headers: what a node has seen, and what the chain has replaced.
import { type Client, type Hash, type Hex, toHex } from "viem";
import { nodeBehind } from "../../core/errors.js";
import { patient, persist, type WaitOptions, waitOptions } from "../../rpc/node.js";

const SIDE_BY_SIDE = 8;

/** A node, and how long its passing failures are waited out. */
export interface Connection extends WaitOptions {
  client: Client;
}

/** Names one block on one fork. */
export interface Mark {
  number: number;
  hash: Hash;
  timestamp: number;
}

interface Header extends Mark {
  logsBloom: Hex | null;
}

/** A block, once a node has it. `latest` is the head of whichever node answers. */
export function headerAt(node: Connection, block: number | "latest"): Promise<Header> {
  const client = patient(node.client, { ...node, timeout: 0 });
  const tag = block === "latest" ? block : toHex(block);
  return persist(waitOptions(node.client, node), async () => {
    const found = await client.request({ method: "eth_getBlockByNumber", params: [tag, false] });
    if (!found?.hash) throw nodeBehind(`The node does not have block ${block} yet.`);
    const { number, hash, timestamp, logsBloom } = found;
    return { number: Number(number), hash, timestamp: Number(timestamp), logsBloom };
  });
}

/** The blocks from `first` to `last`, in their order. */
export async function headers(node: Connection, first: number, last: number): Promise<Header[]> {
  const found: Header[] = [];
  for (let from = first; from <= last; from += SIDE_BY_SIDE) {
    const length = Math.min(SIDE_BY_SIDE, last - from + 1);
    found.push(...(await Promise.all(Array.from({ length }, (_, i) => headerAt(node, from + i)))));
  }
  return found;
}

/** Whether `head` may be from a node that has not got as far as `mark` on the same chain. */
export function isBehind(head: Mark, mark: Mark): boolean {
  return head.number < mark.number && head.timestamp <= mark.timestamp;
}

/** Whether the chain that ends in `head` is known to have dropped the block. */
export async function isReplaced(node: Connection, mark: Mark, head: Mark): Promise<boolean> {
  if (head.number < mark.number) return !isBehind(head, mark);
  return !(await isOnChain(node, mark, head));
}

/** Whether the chain has this hash at this number, which is no higher than `head`. */
export async function isOnChain(
  node: Connection,
  { number, hash }: Omit<Mark, "timestamp">,
  head: Mark,
): Promise<boolean> {
  return hash === (number === head.number ? head : await headerAt(node, number)).hash;
}
