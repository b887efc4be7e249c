// A node that has not yet seen the chain's last blocks.
import { toHex } from "viem";
import { nitroError } from "./nitro.js";
import { type Answer, ask, type Backend, type Call } from "./rpc.js";

/** What a node does with a log query that goes past its head. */
export type MissingLogs = "refuse" | "omit";

/** Where each method that reads state has its block among the parameters. */
const BLOCK_PARAMETER = {
  eth_call: 1,
  eth_estimateGas: 1,
  eth_getBalance: 1,
  eth_getCode: 1,
  eth_getTransactionCount: 1,
  eth_getStorageAt: 2,
};

/** The answer of a node whose last block is `head`. */
export async function behind(
  node: Backend,
  { method, params }: Call,
  head: number,
  missingLogs: MissingLogs,
): Promise<Answer> {
  const forward = (...changed: unknown[]) => node({ method, params: changed });
  const numberOf = async (block = "latest"): Promise<number> => {
    const id = block.blockHash ?? block.blockNumber ?? block;
    if (id === "latest" || id === "pending") return head;
    if (id.length !== 66) return id === "earliest" ? 0 : Number(id);
    return Number((await ask(node, "eth_getBlockByHash", id, false))?.number ?? Infinity);
  };

  if (method in BLOCK_PARAMETER) {
    const at = BLOCK_PARAMETER[method];
    const number = await numberOf(params[at]);
    if (number > head) return nitroError("state of a block that the node lacks");
    const old = [...params];
    old[at] = toHex(number);
    // Its state is old, and its clock is not.
    const seesClock =
      method === "eth_call" ? params[at] === "pending" : method === "eth_estimateGas";
    if (seesClock) old.splice(2, 2, params[2] ?? {}, { time: await clock(node), ...params[3] });
    return forward(...old);
  }
  switch (method) {
    case "eth_blockNumber":
      return { result: toHex(head) };
    case "eth_getBlockByNumber":
    case "eth_getBlockByHash":
    case "eth_getBlockReceipts": {
      const number = await numberOf(params[0]);
      if (number > head) return { result: null };
      return forward(/^0x/.test(params[0]) ? params[0] : toHex(number), ...params.slice(1));
    }
    case "eth_getTransactionReceipt":
    case "eth_getTransactionByHash": {
      const answer = await forward(...params);
      return Number(answer.result?.blockNumber) > head ? { result: null } : answer;
    }
    case "eth_getLogs": {
      const [filter] = params;
      if (filter.blockHash) {
        if ((await numberOf(filter.blockHash)) <= head) return forward(filter);
        return nitroError("logs by a block hash that the node lacks");
      }
      const [from, to] = [await numberOf(filter.fromBlock), await numberOf(filter.toBlock)];
      if (Math.max(from, to) > head && missingLogs === "refuse") {
        return nitroError("logs up to a block that the node lacks");
      }
      if (from > head) return { result: [] };
      return forward({ ...filter, fromBlock: toHex(from), toBlock: toHex(Math.min(to, head)) });
    }
    default:
      return forward(...params);
  }
}

async function clock(node: Backend) {
  const returnTimestamp = "0x4260005260206000f3";
  return toHex(BigInt(await ask(node, "eth_call", { data: returnTimestamp }, "pending")));
}
