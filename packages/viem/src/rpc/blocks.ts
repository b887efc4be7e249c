// Which block to read at. Behind one URL are several nodes, and any answer may come from one that is
// behind, so reads name a block that is no older than what this client knows.
import { type Client, type Hash, type Hex, toHex } from "viem";
import { failure } from "../error.js";
import { withRetry } from "./client.js";
import type { WaitOptions } from "./deadline.js";
import { nodeOf } from "./node.js";
import { once, retry } from "./retry.js";

/** The nodes behind one URL are seconds apart, so a minute after a write all have it. */
const RECENT = 60_000;
/** A transaction that is missing for so long was dropped. Until then, the node is behind. */
const SPREADING = 5_000;

/** How new the state that is read must be. */
export interface FreshnessOptions extends WaitOptions {
  /** The highest block that the caller has seen. On a node without it, fails with `NodeBehind`. */
  minBlockNumber?: bigint | undefined;
}

/** Names one block on one fork. */
export interface Checkpoint {
  number: number;
  hash: Hash;
  timestamp: number;
}

/** The fields of a block that are used here. */
export interface Header extends Checkpoint {
  gasLimit: bigint;
  logsBloom: Hex | null;
}

interface Write {
  hash: Hash;
  at: number;
  blockNumber: bigint | undefined;
  /** Since when no node has shown it. */
  missingSince: number | undefined;
}
/** By transport, which a client shares with its extensions and with `withRetry`. */
const lastWrites = new WeakMap<object, Write>();

/** The transient error for a node that lacks what another has shown. */
export function nodeBehind(message: string): Error {
  return failure("NodeBehind", message);
}

/** A block, once a node has it. `latest` is the head of whichever node answers. */
export function getHeader(
  client: Client,
  options: WaitOptions,
  block: bigint | number | "latest" = "latest",
): Promise<Header> {
  const node = withRetry(client, once(options));
  const tag = block === "latest" ? block : toHex(block);
  return retry(node, options, async () => {
    const found = await node.request({ method: "eth_getBlockByNumber", params: [tag, false] });
    if (!found?.hash) throw nodeBehind(`The node does not have block ${block} yet.`);
    const [number, timestamp] = [Number(found.number), Number(found.timestamp)];
    const { hash, logsBloom } = found;
    return { number, hash, timestamp, gasLimit: BigInt(found.gasLimit), logsBloom };
  });
}

/** The node's head, or a later block that this client must see. */
export async function newestBlock(client: Client, options: FreshnessOptions): Promise<bigint> {
  const head = await withRetry(client, options).request({ method: "eth_blockNumber" });
  return requiredBlock(client, options, BigInt(head));
}

/** The latest of `head`, `minBlockNumber`, and the block of this client's last write. */
export async function requiredBlock(
  client: Client,
  options: FreshnessOptions,
  head: bigint,
): Promise<bigint> {
  const least = BigInt(options.minBlockNumber ?? 0);
  // Another node behind the URL may have it. If none does, this names the cause.
  if (head < least) await getHeader(client, options, least);
  const written = recentWrite(client) && (await blockOfWrite(client, options, head));
  return max(max(head, least), written ?? 0n);
}

/** Makes the client's next reads wait for a node that has this transaction, once it is mined. */
export function noteWrite(client: Client, hash: Hash, blockNumber?: bigint): void {
  const at = performance.now();
  const missingSince = blockNumber === undefined ? at : undefined;
  lastWrites.set(nodeOf(client).transport, { hash, at, blockNumber, missingSince });
}

/** The client's last transaction, while some node may still lack it. */
export function recentWrite(client: Client): Write | undefined {
  const write = lastWrites.get(nodeOf(client).transport);
  return write && performance.now() - write.at < RECENT ? write : undefined;
}

function blockOfWrite(client: Client, options: WaitOptions, head: bigint) {
  const node = withRetry(client, once(options));
  return retry(node, options, async () => {
    // Taken anew for each try, as the write may turn out to be mined under another hash.
    const write = recentWrite(client);
    if (!write) return undefined;
    if (write.blockNumber !== undefined && write.blockNumber <= head) {
      write.missingSince = undefined;
      return undefined;
    }
    // A reorganisation can move or drop the transaction, so a block that seems missing is asked for.
    const { hash } = write;
    write.missingSince ??= performance.now();
    const isSpreading = performance.now() - write.missingSince <= SPREADING;
    let found: { blockNumber: Hex | null } | null = await node.request({
      method: "eth_getTransactionReceipt",
      params: [hash],
    });
    if (isSpreading) {
      found ??= await node.request({ method: "eth_getTransactionByHash", params: [hash] });
      if (!found) throw nodeBehind(`The node has yet to see this client's transaction ${hash}.`);
    }
    write.blockNumber = found?.blockNumber ? BigInt(found.blockNumber) : undefined;
    if (write.blockNumber !== undefined) write.missingSince = undefined;
    return write.blockNumber;
  });
}

/** Whether `head` may be from a node that has not got as far as `seen` on the same chain. */
export function isBehind(head: Checkpoint, seen: Checkpoint): boolean {
  return head.number < seen.number && head.timestamp <= seen.timestamp;
}

/** The larger of two numbers. */
export function max(a: bigint, b: bigint): bigint {
  return a > b ? a : b;
}

/** The smaller of two numbers. */
export function min(a: bigint, b: bigint): bigint {
  return a < b ? a : b;
}
