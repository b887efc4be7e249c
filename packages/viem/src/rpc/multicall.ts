// Many calls in one request. A browser wallet has no JSON-RPC batches, so they go through Multicall3.
import {
  type Address,
  type Client,
  decodeFunctionResult,
  encodeFunctionData,
  type Hex,
  multicall3Abi,
  size,
} from "viem";
import { chunks, mapConcurrently } from "./batch.js";
import { type CallOptions, call } from "./call.js";
import { isTooMuch, unlessRefused } from "./classify.js";
import { nodeOf } from "./node.js";

/** At 50,000 gas each, a fifth of the 50 million that nodes allow a call. */
const CALLS_IN_ONE = 200;
const REQUESTS_AT_ONCE = 5;
const aggregate3 = { abi: multicall3Abi, functionName: "aggregate3" } as const;
export const GET_CURRENT_BLOCK_TIMESTAMP = "0x0f28c97d";
const GET_BLOCK_NUMBER = "0x42cbb15c";
/** On Arbitrum, `block.number` is the parent chain's, and ArbSys has the chain's own. */
const ARB_BLOCK_NUMBER: ViewCall = {
  to: "0x0000000000000000000000000000000000000064",
  data: "0xa3b1b31d",
};

/** A call with no sender. */
export interface ViewCall {
  to: Address;
  data: Hex;
}

/** What a call returned, and the block that it ran in. */
export interface Answer {
  data: Hex;
  blockNumber: bigint;
  timestamp: bigint;
}

/** Where Multicall3 is, if the chain has it. */
export function multicallAddress(client: Client): Address {
  const known = nodeOf(client).chain?.contracts?.multicall3?.address;
  return known ?? "0xcA11bde05977b3631167028862bE2a173976CA11";
}

/**
 * The answer to each call. One is undefined when the call failed, perhaps only for the gas that the
 * others took, or when there is no Multicall3. Made alone, such a call succeeds or says why not.
 */
export async function multicall(
  client: Client,
  options: CallOptions,
  calls: readonly ViewCall[],
  groupSize = CALLS_IN_ONE,
): Promise<(Answer | undefined)[]> {
  const ask = async (group: ViewCall[]): Promise<(Answer | undefined)[]> => {
    try {
      return await aggregate(client, options, group);
    } catch (error) {
      if (group.length > 1 && isTooMuch(error)) {
        return multicall(client, options, group, Math.ceil(group.length / 2));
      }
      const none = unlessRefused(options.signal)(error);
      return group.map(() => none);
    }
  };
  return (await mapConcurrently(chunks(calls, groupSize), ask, REQUESTS_AT_ONCE)).flat();
}

async function aggregate(client: Client, options: CallOptions, group: readonly ViewCall[]) {
  const to = multicallAddress(client);
  const own = ([GET_CURRENT_BLOCK_TIMESTAMP, GET_BLOCK_NUMBER] as const).map((data) => ({
    to,
    data,
  }));
  // ArbSys comes last, as on a fork of Arbitrum it fails and takes all the gas.
  const calls = [...own, ...group, ARB_BLOCK_NUMBER].map(({ to: target, data: callData }) => ({
    target,
    callData,
    allowFailure: true,
  }));
  const data = encodeFunctionData({ ...aggregate3, args: [calls] });
  const [time, number, ...results] = decodeFunctionResult({
    ...aggregate3,
    data: await call(client, options, { to, data }),
  }).map(({ success, returnData }) => (success ? returnData : undefined));
  const timestamp = wordOf(time);
  const blockNumber = wordOf(results[group.length]) ?? wordOf(number);
  return group.map((_, index) => {
    const data = results[index];
    if (!data || timestamp === undefined || blockNumber === undefined) return undefined;
    return { data, blockNumber, timestamp };
  });
}

function wordOf(data: Hex | undefined): bigint | undefined {
  return data && size(data) === 32 ? BigInt(data) : undefined;
}
