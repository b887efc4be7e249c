// What is at the registry's address, and does its program run?

import {
  type Address,
  type Client,
  decodeErrorResult,
  encodeFunctionData,
  getAddress,
  type Hex,
  parseAbi,
  toFunctionSelector,
} from "viem";
import { ADDRESS_ADVICE, type ReadOptions } from "../core/registry.js";
import {
  type Fingerprint,
  programRelease,
  releasedFront,
  standardRegistryAddress,
} from "../core/standard.js";
import { RegistryError } from "../error.js";
import { getHeader, newestBlock } from "../rpc/blocks.js";
import { call, codeAt } from "../rpc/call.js";
import { isRevert, nodeMessage, revertData } from "../rpc/classify.js";
import { readClock, timeToJudge } from "../rpc/clock.js";
import { reading } from "./read.js";

const STYLUS_PREFIX = "0xeff0";
const ADDRESS_WORD = /^0x0{24}[0-9a-f]{40}$/i;
const ARB_WASM = "0x0000000000000000000000000000000000000071";
const arbWasmAbi = parseAbi([
  "function programTimeLeft(address program) view returns (uint64)",
  "error ProgramNotActivated()",
  "error ProgramNeedsUpgrade(uint16 version, uint16 stylusVersion)",
  "error ProgramExpired(uint64 ageInSeconds)",
]);

/** The contract at a registry's address. Nothing here proves that its code is this project's. */
export interface Deployment {
  address: Address;
  /** A Stylus program, a front that names one, or other code such as the Solidity contract. */
  kind: "program" | "front" | "other";
  code: Hex;
  /** The program's address: the registry's own, or the one behind the front. */
  program?: Address;
  programCode?: Hex;
  /** False while the program is stopped. A front then still checks, lists and revokes. */
  running: boolean;
  /** Why it is stopped: `ProgramNotActivated`, `ProgramNeedsUpgrade` or `ProgramExpired`. */
  reason?: string;
}

/** What `getRegistryStatus` gives. */
export interface RegistryStatus extends Deployment {
  /** False for the first release, and during a stop unless the front is of 0.2.0 or later. */
  canCancelSignedLogins: boolean;
  /** Whether this is the standard address. Elsewhere, whoever deployed it could have set its storage. */
  isStandard: boolean;
  /** The version of the program that answers here; undefined unless all the code is released code. */
  release: string | undefined;
  /** The version of the front, if this is a released one. */
  frontRelease: string | undefined;
}

/** Options of `getRegistryStatus`. */
export interface GetRegistryStatusOptions extends ReadOptions {
  /** Needed to name a program from before 0.2.0. It takes brotli, which this package does not bundle. */
  fingerprint?: Fingerprint | undefined;
}

/** Whether the registry is a front, whether its program runs, which release it is and what it can do. */
export async function getRegistryStatus(
  client: Client,
  options: GetRegistryStatusOptions = {},
): Promise<RegistryStatus> {
  return reading(client, options, async (unpinned) => {
    const at = await pinned(client, unpinned);
    const found = await inspect(client, at.contractAddress, at);
    const { address, kind, running, programCode } = found;
    const front = releasedFront(found.code);
    const mayCancel = running || (kind === "front" && front?.cancelsSignedLogins !== false);
    const cancel = { to: address, data: toFunctionSelector("cancelSignedLogins()") };
    const isKnownRoute = kind === "program" || front?.program === found.program;
    return {
      ...found,
      canCancelSignedLogins: mayCancel && (await unlessReverted(call(client, at, cancel))) === "0x",
      isStandard: address === standardRegistryAddress,
      release:
        isKnownRoute && programCode ? programRelease(programCode, options.fingerprint) : undefined,
      frontRelease: front?.version,
    };
  });
}

/** The options with a block filled in, so that several requests see one state. */
export async function pinned<Options extends ReadOptions>(
  client: Client,
  options: Options,
): Promise<Options & { blockNumber: bigint }> {
  return { ...options, blockNumber: options.blockNumber ?? (await newestBlock(client, options)) };
}

/** The code at the registry's address. Throws `NoRegistry` when there is none. */
export async function requireCode(
  client: Client,
  address: Address,
  options: ReadOptions = {},
): Promise<Hex> {
  const code = await codeAt(client, address, await pinned(client, options));
  if (code !== "0x") return code;
  const message =
    address === standardRegistryAddress
      ? `This chain has no registry at the standard address, ${address}. Create it with \`session-keys deploy --standard\`, or ${ADDRESS_ADVICE}.`
      : `There is no contract at ${address}. Check the address and the chain.`;
  throw new RegistryError("NoRegistry", message, { address });
}

/** Finds the program of the registry at `address`, and asks the chain about it. */
export async function inspect(
  client: Client,
  address: Address,
  options: ReadOptions,
): Promise<Deployment> {
  const at = await pinned(client, options);
  const code = await requireCode(client, address, at);
  const program = code.startsWith(STYLUS_PREFIX) ? address : await programOf(client, address, at);
  const programCode = program === address ? code : program && (await codeAt(client, program, at));
  if (!program || !programCode?.startsWith(STYLUS_PREFIX)) {
    return { address, kind: "other", code, running: true };
  }
  const kind = program === address ? "program" : "front";
  const reason = await whyStopped(client, program, at);
  const state = reason ? { running: false, reason } : { running: true };
  return { address, kind, code, program, programCode, ...state };
}

async function programOf(
  client: Client,
  to: Address,
  at: ReadOptions,
): Promise<Address | undefined> {
  const data = toFunctionSelector("program()");
  const word = await unlessReverted(call(client, at, { to, data }));
  return word && ADDRESS_WORD.test(word) ? getAddress(`0x${word.slice(-40)}`) : undefined;
}

/** The name of the error with which the chain refuses to run a program, if it does. */
async function whyStopped(
  client: Client,
  program: Address,
  at: ReadOptions,
): Promise<string | undefined> {
  const data = encodeFunctionData({
    abi: arbWasmAbi,
    functionName: "programTimeLeft",
    args: [program],
  });
  try {
    const [left, block] = await Promise.all([
      call(client, at, { to: ARB_WASM, data }),
      getHeader(client, at, at.blockNumber),
    ]);
    // On an idle chain, a program can expire after the last block.
    const end = BigInt(block.timestamp) + BigInt(left);
    const now = await timeToJudge(client, at, await readClock(client, at, block), [end]);
    return end < now ? "ProgramExpired" : undefined;
  } catch (error) {
    const data = revertData(error);
    if (data) return decodeErrorResult({ abi: arbWasmAbi, data }).errorName;
    const named = nodeMessage(error).match(/Program(NotActivated|NeedsUpgrade|Expired)/);
    if (named) return named[0];
    throw error;
  }
}

/** Only a revert says that a function is missing. Any other failure says nothing, and is thrown. */
export function unlessReverted(answer: Promise<Hex>): Promise<Hex | undefined> {
  return answer.catch((error) => {
    if (isRevert(error)) return undefined;
    throw error;
  });
}
