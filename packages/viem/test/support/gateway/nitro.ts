// Makes a devnet answer as a Nitro node was recorded to.
import { readFileSync } from "node:fs";
import { concat, type Hex, keccak256, recoverTransactionAddress, size, toHex } from "viem";
import { inCheckout } from "../paths.js";
import { type Answer, ask, type Backend, type Call } from "./rpc.js";

const recorded = JSON.parse(readFileSync(inCheckout("tests/fixtures/nitro.json"), "utf8"));
const resultOf = (situation: string) =>
  recorded.results.find((entry) => entry.situation === situation).result;
const START_OF_BLOCK = resultOf("its block, with transactions").transactions[0];
const START_OF_BLOCK_RECEIPT = resultOf("its block's receipts")[0];
const BLOCK_GAS_LIMIT = toHex(2n ** 50n);

/** Nitro's own error in a situation of tests/fixtures/nitro.json. */
export function nitroError(situation: string): Answer {
  const entry = recorded.errors.find((candidate) => candidate.situation === situation);
  if (!entry) throw new Error(`nitro.json has no situation "${situation}"`);
  return { error: entry.error };
}

/** `l1GasPerByte` says what each byte of a transaction's data costs on the parent chain. */
export function asNitro(node: Backend, l1GasPerByte: () => bigint): Backend {
  const l1Gas = (data: Hex = "0x") => BigInt(size(data) + 100) * l1GasPerByte();

  async function withL1Gas(receipt) {
    const { input } = await ask(node, "eth_getTransactionByHash", receipt.transactionHash);
    const gasUsed = toHex(BigInt(receipt.gasUsed) + l1Gas(input));
    return {
      ...second(receipt),
      logs: receipt.logs.map(second),
      gasUsed,
      cumulativeGasUsed: gasUsed,
      gasUsedForL1: toHex(l1Gas(input)),
      l1BlockNumber: "0x0",
      timeboosted: false,
    };
  }

  async function translate({ method, params }: Call, result) {
    switch (method) {
      case "eth_estimateGas":
        return toHex(BigInt(result) + l1Gas(params[0].data ?? params[0].input));
      case "eth_getBlockByNumber":
      case "eth_getBlockByHash": {
        const first = { ...START_OF_BLOCK, ...startOf(result, "hash") };
        const transactions = params[1]
          ? [first, ...result.transactions.map(second)]
          : [first.hash, ...result.transactions];
        return { ...result, gasLimit: BLOCK_GAS_LIMIT, l1BlockNumber: "0x0", transactions };
      }
      case "eth_getBlockReceipts": {
        const by = params[0].length === 66 ? "eth_getBlockByHash" : "eth_getBlockByNumber";
        const place = startOf(await ask(node, by, params[0], false), "transactionHash");
        const receipts = await Promise.all(result.map(withL1Gas));
        return [{ ...START_OF_BLOCK_RECEIPT, ...place }, ...receipts];
      }
      case "eth_getTransactionReceipt":
        return withL1Gas(result);
      case "eth_getTransactionByHash":
        return second(result);
      case "eth_getLogs":
        return result.map(second);
      default:
        return result;
    }
  }

  return async (call) => {
    const refusal = refusalOf(call);
    if (refusal) return refusal;
    const { result, error } = await node(call);
    if (error) return reworded(call, error);
    return { result: result === null ? null : await translate(call, result) };
  };
}

function refusalOf({ method, params }: Call): Answer | undefined {
  const isLogs = method === "eth_getLogs";
  const tags = isLogs ? [params[0].fromBlock, params[0].toBlock] : params;
  if (tags.includes("finalized")) return nitroError("a chain with no parent");
  if (tags.includes("safe")) return { error: { code: -32000, message: "safe block not found" } };
  if (isLogs && tags.includes("pending")) return nitroError("logs up to pending");
}

async function reworded({ method, params }: Call, error: Answer["error"]): Promise<Answer> {
  const [, fault, sent, expected] =
    error.message.match(/^(nonce too \w+): have (\d+), want (\d+)/) ?? [];
  if (fault && method === "eth_sendRawTransaction") {
    const sender = await recoverTransactionAddress({ serializedTransaction: params[0] });
    const message = `${fault}: address ${sender}, tx: ${sent} state: ${expected}`;
    return { error: { code: -32000, message } };
  }
  if (!/^(header not found|invalid block range)/.test(error.message)) return { error };
  if (method !== "eth_getLogs") return nitroError("state of a block that the node lacks");
  return params[0].blockHash
    ? nitroError("logs by a block hash that the node lacks")
    : nitroError("logs up to a block that the node lacks");
}

/** ArbOS's own transaction comes first in each block, so the user's is the second. */
function second(item) {
  return { ...item, transactionIndex: "0x1" };
}

function startOf(block, hashField: string) {
  const hash = keccak256(concat(["0x6a", block.hash]));
  return { blockHash: block.hash, blockNumber: block.number, [hashField]: hash };
}
