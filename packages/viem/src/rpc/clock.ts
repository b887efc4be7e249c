// The chain's present time.
//
// An idle Arbitrum chain makes no blocks, and only a call at `pending` sees its clock. On other nodes
// even that time stands still, while this machine's clock may be wrong. So the chain's time counts,
// unless the machine's is later and that changes the answer. Only then is the chain's clock watched:
// if it runs it is right, and if it stands still the machine's counts. Nothing can tell the
// time when it stands still and the machine's is slow too.
import { type Client, size } from "viem";
import { failure } from "../error.js";
import { type FreshnessOptions, getHeader, type Header, max, requiredBlock } from "./blocks.js";
import { call } from "./call.js";
import { nodeMessage, unlessRefused } from "./classify.js";
import { abortable, bounded, sleep, type WaitOptions } from "./deadline.js";
import { GET_CURRENT_BLOCK_TIMESTAMP, multicallAddress } from "./multicall.js";
import { perClient } from "./node.js";
import { ChainClock } from "./stopwatch.js";

/** TIMESTAMP, MSTORE at 0, RETURN from 24 to 32. */
const RETURN_TIMESTAMP = "0x4260005260086018f3";
/** Seconds between two clocks that are no cause for doubt, where no expiry falls between them. */
const DRIFT = 2n;
/** The pauses between the readings of a clock that is watched: over a second in all. */
const PAUSES = [0, 250, 250, 250, 250, 250];
/** For how many milliseconds a clock that was seen to run takes the place of this machine's. */
const TRUSTED = 300_000;

/** A block to read at, and the time by which to judge what is read. */
export interface Present {
  blockNumber: bigint;
  /** Unix seconds. On an idle chain it is later than the block's own time. */
  timestamp: bigint;
}

/** The node's head, and the later of that block's time and the `pending` time. */
export interface ClockReading extends Present {
  /** `localTime` just before the node was asked. */
  localTime: bigint;
  /** Set when the node tells no `pending` time. `timestamp` is then a guess. */
  noClock?: Error;
}

const memories = perClient<{
  running?: ChainClock;
  standingAt?: Present;
  watching?: Promise<bigint> | undefined;
}>(() => ({}));

/** The time by which the chain would judge an expiry now, in Unix seconds. */
export async function getChainTime(client: Client, options: WaitOptions = {}): Promise<bigint> {
  return bounded(options, async (wait) =>
    presentTime(client, wait, await requireClock(client, wait)),
  );
}

/** `readClock` with the block that reads must see, for writes: they go on without a clock. */
export async function getLikelyPresent(
  client: Client,
  options: FreshnessOptions,
  expiries: readonly bigint[],
): Promise<Present> {
  const reading = await readClock(client, options);
  const blockNumber = await requiredBlock(client, options, reading.blockNumber);
  return { blockNumber, timestamp: await timeToJudge(client, options, reading, expiries) };
}

/** Asks for the `pending` time, and for the head unless it is given. */
export async function readClock(
  client: Client,
  options: WaitOptions,
  knownHead?: Header,
): Promise<ClockReading> {
  const local = localTime(client);
  const [head, time] = await Promise.all([
    knownHead ?? getHeader(client, options),
    pendingTime(client, options),
  ]);
  const reading = { blockNumber: BigInt(head.number), localTime: local };
  // The time may have come from a node that is behind the one that gave the block.
  const timestamp = max(BigInt(head.timestamp), time instanceof Error ? local : time);
  return { ...reading, timestamp, ...(time instanceof Error && { noClock: time }) };
}

/** `readClock`, which fails with `NoClock` rather than guess. */
export async function requireClock(...args: Parameters<typeof readClock>): Promise<ClockReading> {
  const reading = await readClock(...args);
  if (reading.noClock) throw reading.noClock;
  return reading;
}

/** This machine's idea of the chain's time. */
export function localTime(client: Client): bigint {
  const { running } = memories(client);
  if (running && running.since.elapsed < TRUSTED) return running.now;
  return BigInt(Math.floor(Date.now() / 1000));
}

/** A time that gives the right verdict on each of these expiries, though perhaps on no other. */
export async function timeToJudge(
  client: Client,
  options: WaitOptions,
  reading: ClockReading,
  expiries: readonly bigint[],
): Promise<bigint> {
  const { timestamp, blockNumber } = reading;
  if (!expiries.some((expiry) => timestamp <= expiry && expiry < reading.localTime))
    return timestamp;
  const memory = memories(client);
  const { standingAt } = memory;
  if (standingAt?.timestamp === timestamp && standingAt.blockNumber === blockNumber) {
    return reading.localTime;
  }
  memory.watching ??= watchClock(client, reading).finally(() => {
    memory.watching = undefined;
  });
  return max(timestamp, await abortable(memory.watching, options.signal));
}

/** The time to show, or to count from. It also gives the right verdict on `expiries`. */
export function presentTime(
  client: Client,
  options: WaitOptions,
  reading: ClockReading,
  expiries: readonly bigint[] = [],
): Promise<bigint> {
  return timeToJudge(client, options, reading, [...expiries, reading.timestamp + DRIFT]);
}

/** A clock that runs on from now. Within `DRIFT` of this machine's, it takes the later of the two. */
export function startClock(
  client: Client,
  options: WaitOptions,
  head: Header,
): Promise<ChainClock> {
  return ChainClock.read(async () => {
    const reading = await requireClock(client, options, head);
    const time = await presentTime(client, options, reading);
    return reading.localTime <= time + DRIFT ? max(time, reading.localTime) : time;
  });
}

/** Callers share this, so it has no caller's signal or timeout. */
async function watchClock(client: Client, first: Present): Promise<bigint> {
  const memory = memories(client);
  // The first reading may have come from a node that is behind, so a second one is no movement yet.
  const second = await requireClock(client, {});
  const timestamp = max(first.timestamp, second.timestamp);
  const blockNumber = max(first.blockNumber, second.blockNumber);
  for (const pause of PAUSES) {
    await sleep(pause);
    const next = await requireClock(client, {});
    if (next.timestamp <= timestamp && next.blockNumber <= blockNumber) continue;
    const now = max(timestamp, next.timestamp);
    memory.running = new ChainClock(Number(now) * 1000);
    return now;
  }
  memory.standingAt = { timestamp, blockNumber };
  return max(timestamp, localTime(client));
}

async function pendingTime(client: Client, options: WaitOptions): Promise<bigint | Error> {
  // Some nodes take no call without a recipient. Multicall3 reads the same clock.
  const multicall = { to: multicallAddress(client), data: GET_CURRENT_BLOCK_TIMESTAMP } as const;
  let cause: unknown;
  for (const request of [{ data: RETURN_TIMESTAMP } as const, multicall]) {
    try {
      const answer = await call(client, { ...options, blockNumber: "pending" }, request);
      if (size(answer) === ("to" in request ? 32 : 8)) return BigInt(answer);
    } catch (error) {
      unlessRefused(options.signal)(error);
      cause ??= error;
    }
  }
  const reason = nodeMessage(cause) || "its answer is not a time";
  const message = `The node did not tell the chain's time, so no expiry can be judged: ${reason}`;
  return failure("NoClock", message, {}, cause);
}
