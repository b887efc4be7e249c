// The chain's present: its time, and the newest block that a read must have seen.
import { type Client, type Hash, size } from "viem";
import { nodeBehind, RegistryError } from "./errors.js";
import { nodeWords, sortFailure } from "./failures.js";
import { nodeOf, patient, persist, type WaitOptions, waitOptions } from "./node.js";

/** TIMESTAMP, MSTORE at 0, RETURN from 24 to 32. */
const RETURN_TIMESTAMP = "0x4260005260086018f3";
/** The nodes behind one URL are seconds apart, so a minute after a write all have it. */
const RECENT = 60_000;

/** By transport, which a client shares with its extensions. */
const lastWrites = new WeakMap<object, { hash: Hash; at: number }>();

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
  const answer = await patient(client, options)
    .request({ method: "eth_call", params: [{ data: RETURN_TIMESTAMP }, "pending"] })
    .catch((error) => {
      if (sortFailure(error) === "passing" || options.signal?.aborted) throw error;
      throw noClock(nodeWords(error), error);
    });
  if (size(answer) !== 8) throw noClock("its answer is not a time");
  return BigInt(answer);
}

function noClock(reason: string, cause?: unknown): RegistryError {
  const message = `The node did not tell the chain's time, so no expiry can be judged: ${reason}`;
  return new RegistryError("NoClock", message, {}, cause);
}

/** `newestBlock` and `getChainTime`. */
export async function getPresent(client: Client, options: WaitOptions = {}): Promise<Present> {
  const [head, written, time] = await Promise.all([
    latestBlock(client, options),
    writtenBlock(client, options),
    getChainTime(client, options),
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

/** The latest block's number, time and gas limit. */
export function latestBlock(
  client: Client,
  options: WaitOptions,
): Promise<Record<"number" | "timestamp" | "gasLimit", bigint>> {
  const node = patient(client, { timeout: 0 });
  return persist(waitOptions(client, options), async () => {
    const block = await node.request({ method: "eth_getBlockByNumber", params: ["latest", false] });
    if (!block?.number) throw nodeBehind("The node has no latest block.");
    const { number, timestamp, gasLimit } = block;
    return { number: BigInt(number), timestamp: BigInt(timestamp), gasLimit: BigInt(gasLimit) };
  });
}

/** Makes the client's next reads wait for a node that has this transaction, once it is mined. */
export function noteWrite(client: Client, hash: Hash): void {
  lastWrites.set(nodeOf(client).transport, { hash, at: performance.now() });
}

/** The client's last transaction, while some node may still lack it. */
export function recentWrite(client: Client): Hash | undefined {
  const write = lastWrites.get(nodeOf(client).transport);
  return write && performance.now() - write.at < RECENT ? write.hash : undefined;
}

/** Asked for each time, because a reorganisation can move the transaction or drop it. */
async function writtenBlock(client: Client, options: WaitOptions): Promise<bigint> {
  const hash = recentWrite(client);
  if (!hash) return 0n;
  const node = patient(client, options);
  const receipt = await node.request({ method: "eth_getTransactionReceipt", params: [hash] });
  return BigInt(receipt?.blockNumber ?? 0);
}

/** The larger of two numbers. */
export function max(a: bigint, b: bigint): bigint {
  return a > b ? a : b;
}

/** The smaller of two numbers. */
export function min(a: bigint, b: bigint): bigint {
  return a < b ? a : b;
}
