// Asks wallets whether they accept a signature by ERC-1271, as Solidity's `SessionKeys` does: only
// an address with code is asked, by a static call, and only a whole word is a yes.

import {
  type Address,
  type Client,
  concat,
  encodeFunctionData,
  type Hash,
  type Hex,
  hexToBytes,
  pad,
  parseAbi,
  size,
  toHex,
} from "viem";
import { isOwnError, RegistryError } from "../error.js";
import { batched } from "../rpc/batch.js";
import { classifyError, isTooMuch, isTransient } from "../rpc/classify.js";
import { withRetry } from "../rpc/client.js";
import type { WaitOptions } from "../rpc/deadline.js";

const abi = parseAbi([
  "function isValidSignature(bytes32 hash, bytes signature) view returns (bytes4)",
]);
const YES = pad("0x1626ba7e", { dir: "right" });
/** What one wallet may use of a shared call, so that it can't starve the others. */
const SHARED_GAS = 250_000;
const ALL_GAS = 0xffff_ffff;
/** The questions travel as init code, of which a node takes 49,152 bytes. */
const BATCH = { questions: 64, bytes: 40_000 };
const ANSWER = { accepted: 1, usedMuchGas: 2 };

type Block = "latest" | "pending";

interface Question {
  wallet: Address;
  calldata: Hex;
}

/** Whether `wallet` accepts `signature` for `hash`. */
export type AskWallet = (wallet: Address, hash: Hash, signature: Hex) => Promise<boolean>;

/** Questions that are asked together share a request, which starts after the last of them. */
export function createAskWallet(client: Client, options: WaitOptions): AskWallet {
  const askAt = (block: Block) =>
    batched(async (_, questions: Question[]) =>
      split(questions).flatMap((part) => askAll(client, options, part, block)),
    );
  const [atLatest, atPending] = [askAt("latest"), askAt("pending")];
  return async (wallet, hash, signature) => {
    const question = { wallet, calldata: encodeFunctionData({ abi, args: [hash, signature] }) };
    // A yes is asked for twice, as one node may lag behind a change of the wallet's owners. Only
    // `pending` shows the wallet the present time.
    return (await atLatest(client, question)) && atPending(client, question);
  };
}

/** Parts that each fit one call. */
function split(questions: Question[]): Question[][] {
  const parts: Question[][] = [];
  let bytes = 0;
  for (const question of questions) {
    const part = parts.at(-1);
    const length = 32 + size(question.calldata);
    const fits = part && part.length < BATCH.questions && bytes + length <= BATCH.bytes;
    if (fits) part.push(question);
    else parts.push([question]);
    bytes = fits ? bytes + length : length;
  }
  return parts;
}

/** A promise for each question, so that a slow or failing wallet holds up no other. */
function askAll(
  client: Client,
  options: WaitOptions,
  questions: Question[],
  block: Block,
): Promise<boolean>[] {
  const node = withRetry(client, options);
  const run = async (some: Question[], gas: number): Promise<Uint8Array> => {
    const data = concat([asker(gas), ...some.flatMap(encodeQuestion)]);
    const answers = hexToBytes(
      await node.request({ method: "eth_call", params: [{ data }, block] }),
    );
    if (answers.length === some.length && answers.every((answer) => answer < 4)) return answers;
    throw new RegistryError(
      "BadAnswer",
      "The node's answer about a wallet's signature can't be read.",
    );
  };
  const asked = run(questions, SHARED_GAS).catch((error) => {
    // A node may allow a call less gas than many greedy wallets take.
    if (isTooMuch(error)) return Uint8Array.from(questions, () => ANSWER.usedMuchGas);
    if (classifyError(error) !== "refused") throw error;
    return undefined;
  });
  return questions.map(async (question, index) => {
    const shared = await asked;
    if (!shared) return askPlainly(node, question, block);
    const [answer = 0] =
      shared[index] === ANSWER.usedMuchGas ? await run([question], ALL_GAS) : [shared[index]];
    return (answer & ANSWER.accepted) !== 0;
  });
}

/** For a node that takes no call without a recipient. Such a call is not static. */
async function askPlainly(
  node: Client,
  { wallet, calldata }: Question,
  block: Block,
): Promise<boolean> {
  if ((await node.request({ method: "eth_getCode", params: [wallet, block] })) === "0x")
    return false;
  try {
    const answer = await node.request({
      method: "eth_call",
      params: [{ to: wallet, data: calldata }, block],
    });
    return answer.toLowerCase().startsWith(YES);
  } catch (error) {
    // Nodes word a failure of the wallet's code in many ways.
    if (isTransient(error) || isOwnError(error)) throw error;
    return false;
  }
}

/** A word with the calldata's length and the wallet, and then the calldata. */
function encodeQuestion({ wallet, calldata }: Question): Hex[] {
  return [toHex(size(calldata), { size: 12 }), wallet, calldata];
}

/** Init code that asks the questions after it, each with `gas`, and returns an `ANSWER` byte for each. */
function asker(gas: number): Hex {
  const [allowed, half] = [gas, Math.floor(gas / 2)].map((n) => toHex(n, { size: 4 }).slice(2));
  return concat([
    "0x385f61040039", // copy the code and the questions to memory at 0x400
    "0x6020610466", // out = 32, and the first question
    "0x5b80518015605c57", // until a question's word is 0:
    "0x9060200190803b15604f57", // go to its calldata, and skip a wallet that has no code
    `0x5a60205f8360a01c858563${allowed}fa`, // note the gas left; staticcall, with one word out at 0
    "0x601f3d11165f51631626ba7e60e01b1416", // accepted = it succeeded, with a whole word that is YES
    `0x905a900363${half}1060011b17`, // usedMuchGas = it took over half of `gas`
    "0x8353", // mstore8(out, answer)
    "0x5b60a01c019060010190600b56", // skip the calldata; out += 1
    "0x5b5050602090036020f3", // return the memory from 32 to out
  ]);
}
