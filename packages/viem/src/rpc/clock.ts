// The chain's present: its time, and the newest block that a read must have seen.
import { type Client, type Hash, type Hex, size } from "viem";
import { nodeBehind, RegistryError } from "../core/errors.js";
import { nodeWords, sortFailure } from "./failures.js";
import {
  multicallAddress,
  nodeOf,
  patient,
  persist,
  type WaitOptions,
  waitOptions,
} from "./node.js";

/** TIMESTAMP, MSTORE at 0, RETURN from 24 to 32. */
const RETURN_TIMESTAMP = "0x4260005260086018f3";
const GET_CURRENT_BLOCK_TIMESTAMP = "0x0f28c97d";
/** The nodes behind one URL are seconds apart, so a minute after a write all have it. */
const RECENT = 60_000;
/** Until then, a node that does not know a transaction is behind. After that, it was dropped. */
const SPREADING = 5_000;

type Write = { hash: Hash; at: number };
/** By transport, which a client shares with its extensions. */
const lastWrites = new WeakMap<object, Write>();

/** A block to read at, and the time by which to judge what is read. */
export interface Present {
  blockNumber: bigint;
  /** Unix seconds. On an idle chain it is later than the block's own time. */
  timestamp: bigint;
}

/**
 * The time by which the chain would judge an expiry now. An idle Arbitrum chain makes no blocks,
 * and only a call at `pending` sees its clock: even the `pending` block has the old time.
 */
export async function getChainTime(client: Client, options: WaitOptions = {}): Promise<bigint> {
  const node = patient(client, options);
  // Some nodes take no call without a recipient. Multicall3 reads the same clock.
  const multicall = { to: multicallAddress(node), data: GET_CURRENT_BLOCK_TIMESTAMP } as const;
  let cause: unknown;
  for (const request of [{ data: RETURN_TIMESTAMP } as const, multicall]) {
    try {
      const answer = await node.request({ method: "eth_call", params: [request, "pending"] });
      if (size(answer) === ("to" in request ? 32 : 8)) return BigInt(answer);
    } catch (error) {
      if (sortFailure(error) === "passing" || options.signal?.aborted) throw error;
      cause ??= error;
    }
  }
  const reason = nodeWords(cause) || "its answer is not a time";
  const message = `The node did not tell the chain's time, so no expiry can be judged: ${reason}`;
  throw new RegistryError("NoClock", message, {}, cause);
}

/** `getChainTime`, or else a guess: a node without a clock must not stop a revocation. */
export async function getLikelyTime(client: Client, options: WaitOptions = {}): Promise<bigint> {
  try {
    return await getChainTime(client, options);
  } catch (error) {
    if (!(error instanceof RegistryError && error.code === "NoClock")) throw error;
    const { timestamp } = await headerOf(client, options);
    return max(timestamp, BigInt(Math.floor(Date.now() / 1000)));
  }
}

/** `newestBlock`, and the time by `clock`. */
export async function getPresent(
  client: Client,
  options: WaitOptions = {},
  clock: typeof getChainTime = getChainTime,
): Promise<Present> {
  const [head, written, time] = await Promise.all([
    headerOf(client, options),
    writtenBlock(client, options),
    clock(client, options),
  ]);
  // The clock may have come from a node that is behind the one that gave the block.
  return { blockNumber: max(head.number, written), timestamp: max(time, head.timestamp) };
}

/** The node's head, or the block of this client's last write if that is later. */
export async function newestBlock(client: Client, options: WaitOptions): Promise<bigint> {
  const [head, written] = await Promise.all([
    patient(client, options).request({ method: "eth_blockNumber" }),
    writtenBlock(client, options),
  ]);
  return max(BigInt(head), written);
}

/** A block's number, time and gas limit. */
export function headerOf(
  client: Client,
  options: WaitOptions,
  id: Hex | "latest" = "latest",
): Promise<Record<"number" | "timestamp" | "gasLimit", bigint>> {
  const node = patient(client, { timeout: 0 });
  return persist(waitOptions(client, options), async () => {
    const block = await node.request({ method: "eth_getBlockByNumber", params: [id, false] });
    if (!block?.number) throw nodeBehind(`The node does not have the block ${id}.`);
    const { number, timestamp, gasLimit } = block;
    return { number: BigInt(number), timestamp: BigInt(timestamp), gasLimit: BigInt(gasLimit) };
  });
}

/** Makes the client's next reads wait for a node that has this transaction, once it is mined. */
export function noteWrite(client: Client, hash: Hash): void {
  lastWrites.set(nodeOf(client).transport, { hash, at: performance.now() });
}

/** The client's last transaction, while some node may still lack it. */
export function recentWrite(client: Client): Write | undefined {
  const write = lastWrites.get(nodeOf(client).transport);
  return write && performance.now() - write.at < RECENT ? write : undefined;
}

/** Asked for each time, because a reorganisation can move the transaction or drop it. */
async function writtenBlock(client: Client, options: WaitOptions): Promise<bigint> {
  const write = recentWrite(client);
  if (!write) return 0n;
  const node = patient(client, { timeout: 0 });
  const params: [Hash] = [write.hash];
  return persist(waitOptions(client, options), async () => {
    const receipt = await node.request({ method: "eth_getTransactionReceipt", params });
    if (receipt || performance.now() - write.at > SPREADING)
      return BigInt(receipt?.blockNumber ?? 0);
    const pooled = await node.request({ method: "eth_getTransactionByHash", params });
    if (pooled) return BigInt(pooled.blockNumber ?? 0);
    throw nodeBehind(`The node has yet to see this client's transaction ${write.hash}.`);
  });
}

/** The larger of two numbers. */
export function max(a: bigint, b: bigint): bigint {
  return a > b ? a : b;
}

/** The smaller of two numbers. */
export function min(a: bigint, b: bigint): bigint {
  return a < b ? a : b;
}
