// Calls the registry's view functions.

import {
  type Abi,
  type Address,
  type Client,
  type ContractFunctionArgs,
  type ContractFunctionName,
  type ContractFunctionReturnType,
  decodeFunctionResult,
  encodeFunctionData,
  type Hex,
} from "viem";
import { sessionKeyRegistryAbi } from "../core/abi.js";
import { unreadable } from "../core/errors.js";
import { parseUint } from "../core/input.js";
import { readOptions } from "../core/options.js";
import { type ReadOptions, registryAddress } from "../core/registry.js";
import { invalid } from "../error.js";
import { mapConcurrently } from "../rpc/batch.js";
import { recentWrite } from "../rpc/blocks.js";
import { call } from "../rpc/call.js";
import { bounded } from "../rpc/deadline.js";
import { multicall } from "../rpc/multicall.js";
import { diagnose } from "./diagnose.js";
import { pinned, requireCode } from "./status.js";

type RegistryAbi = typeof sessionKeyRegistryAbi;
/** The name of a view function. */
export type View = ContractFunctionName<RegistryAbi, "view">;
/** Its arguments. */
export type ViewArgs<Name extends View> = ContractFunctionArgs<RegistryAbi, "view", Name>;
/** What it returns. */
export type ViewResult<Name extends View> = ContractFunctionReturnType<RegistryAbi, "view", Name>;

/** viem can't infer through a generic name; the functions below check the types instead. */
const abi: Abi = sessionKeyRegistryAbi;

/** Runs a read, with its options checked and within its `timeout` and `signal`. */
export async function reading<T>(
  client: Client,
  options: ReadOptions,
  run: (at: ReadOptions & { contractAddress: Address }) => Promise<T>,
): Promise<T> {
  const { blockNumber: block, blockTag = "latest" } = options as ReadOptions & {
    blockTag?: unknown;
  };
  if (blockTag !== "latest") throw invalid("blockTag", "is not an option here: use blockNumber");
  const blockNumber = block === undefined ? undefined : parseUint("blockNumber", block);
  const at = { ...readOptions(client, options), blockNumber };
  if (blockNumber !== undefined && blockNumber < (at.minBlockNumber ?? 0n)) {
    throw invalid("blockNumber", "is below minBlockNumber");
  }
  return bounded(at, run);
}

/** Calls a view function. After the client's own write, it waits for a node that has the write. */
export async function read<Name extends View>(
  client: Client,
  options: ReadOptions,
  functionName: Name,
  args: ViewArgs<Name>,
): Promise<ViewResult<Name>> {
  const at =
    recentWrite(client) || options.minBlockNumber ? await pinned(client, options) : options;
  return readAt(client, at, functionName, args);
}

/** `read` at exactly the given block, or at whatever the answering node has as its latest. */
export async function readAt<Name extends View>(
  client: Client,
  options: ReadOptions,
  functionName: Name,
  args: ViewArgs<Name>,
): Promise<ViewResult<Name>> {
  const address = registryAddress(client, options);
  const request = { to: address, data: encodeView(functionName, args) };
  const answer = await call(client, options, request).catch(async (error) => {
    throw await diagnose(client, options, { address, functionName }, error);
  });
  const result = decodeView(functionName, answer);
  if (result !== undefined) return result;
  // An empty answer also comes from a node that has yet to see the registry deployed.
  const at = await pinned(client, options);
  if (options.blockNumber === undefined) return readAt(client, at, functionName, args);
  await requireCode(client, address, at);
  throw unreadable(address, functionName);
}

/** `read` for each list of arguments, in few requests and with the results in the same order. */
export async function readMany<Name extends View>(
  client: Client,
  at: ReadOptions,
  name: Name,
  argLists: readonly ViewArgs<Name>[],
): Promise<ViewResult<Name>[]> {
  const to = registryAddress(client, at);
  const calls = argLists.map((args) => ({ to, data: encodeView(name, args) }));
  const answers = calls.length > 2 ? await multicall(client, at, calls) : [];
  return mapConcurrently(argLists, async (args, index) => {
    const answer = answers[index];
    return (answer && decodeView(name, answer.data)) ?? read(client, at, name, args);
  });
}

/** The calldata of a view function. */
export function encodeView<Name extends View>(name: Name, args: ViewArgs<Name>): Hex {
  return encodeFunctionData({ abi, functionName: name as string, args: args as unknown[] });
}

/** What a view function returned; undefined when `data` is not such a result. */
export function decodeView<Name extends View>(name: Name, data: Hex): ViewResult<Name> | undefined {
  try {
    return decodeFunctionResult({ abi, functionName: name as string, data }) as ViewResult<Name>;
  } catch {
    return undefined;
  }
}
