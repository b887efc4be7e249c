// Many reads in few round trips. A browser wallet has no JSON-RPC batches, so they go through
// Multicall3 where the chain has it, and otherwise side by side.
import {
  type Address,
  type Client,
  decodeFunctionResult,
  encodeFunctionData,
  type Hex,
  multicall3Abi,
} from "viem";
import { type ReadOptions, registryAddress } from "../core/registry.js";
import { call, codeAt } from "../rpc/call.js";
import { sortFailure } from "../rpc/failures.js";
import { multicallAddress } from "../rpc/node.js";
import { decodeView, encodeView, read, type View, type ViewArgs, type ViewResult } from "./read.js";

/** For keys of four permissions, a fifth of the 50 million gas that nodes allow a call. */
const CALLS_IN_ONE = 200;
const MULTICALLS_AT_ONCE = 5;
const REQUESTS_AT_ONCE = 50;

/** `read` for each list of arguments, with the results in the same order. */
export async function readMany<Name extends View>(
  client: Client,
  at: ReadOptions,
  name: Name,
  argLists: readonly ViewArgs<Name>[],
): Promise<ViewResult<Name>[]> {
  const target = registryAddress(client.chain, at);
  const multicall = multicallAddress(client);
  let answers: (Hex | undefined)[] = [];
  if (argLists.length > 2 && (await codeAt(client, multicall, at)) !== "0x") {
    const groups = chunks(
      argLists.map((args) => encodeView(name, args)),
      CALLS_IN_ONE,
    );
    const ask = (group: Hex[]) => aggregate(client, at, { multicall, target }, group);
    answers = (await sideBySide(groups, ask, MULTICALLS_AT_ONCE)).flat();
  }
  // A call that failed among the others may have run out of gas. Alone it succeeds, or says why not.
  return sideBySide(argLists, async (args, index) => {
    const answer = answers[index];
    return (answer && decodeView(name, answer)) ?? read(client, at, name, args);
  });
}

/** The answer to each call, or undefined for one that got none. */
async function aggregate(
  client: Client,
  at: ReadOptions,
  addresses: { multicall: Address; target: Address },
  group: Hex[],
): Promise<(Hex | undefined)[]> {
  const { multicall, target } = addresses;
  const calls = group.map((callData) => ({ target, callData, allowFailure: true }));
  const aggregate3 = { abi: multicall3Abi, functionName: "aggregate3" } as const;
  const request = { to: multicall, data: encodeFunctionData({ ...aggregate3, args: [calls] }) };
  try {
    const results = decodeFunctionResult({ ...aggregate3, data: await call(client, at, request) });
    return group.map((_, i) => (results[i]?.success ? results[i].returnData : undefined));
  } catch (error) {
    const kind = sortFailure(error);
    if (kind === "passing") throw error;
    if (kind === "refused" || group.length === 1) return group.map(() => undefined);
    const halves = chunks(group, Math.ceil(group.length / 2));
    return (await sideBySide(halves, (half) => aggregate(client, at, addresses, half))).flat();
  }
}

/** Maps `items` with a bounded number under way at once. The first failure stops the rest. */
export async function sideBySide<Item, Result>(
  items: readonly Item[],
  map: (item: Item, index: number) => Promise<Result>,
  width = REQUESTS_AT_ONCE,
): Promise<Result[]> {
  const results: Result[] = [];
  let next = 0;
  const work = async (): Promise<void> => {
    while (next < items.length) {
      const index = next++;
      results[index] = await map(items[index] as Item, index).catch((error) => {
        next = items.length;
        throw error;
      });
    }
  };
  await Promise.all(Array.from({ length: Math.min(width, items.length) }, work));
  return results;
}

function chunks<Item>(items: readonly Item[], size: number): Item[][] {
  const count = Math.ceil(items.length / size);
  return Array.from({ length: count }, (_, i) => items.slice(i * size, (i + 1) * size));
}
