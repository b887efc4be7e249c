// Log queries, and the ways to tell that an answer is whole.
//
// A node that is behind may leave out the blocks that it lacks, and say nothing. So an answer is
// complete up to its last log, and unproven after that. Only a query by block hash makes such a node
// fail.
import {
  type Address,
  type Client,
  formatLog,
  type Hash,
  type Hex,
  keccak256,
  type Log,
  toHex,
} from "viem";
import { failure } from "../error.js";
import { batched, chunks, mapConcurrently } from "./batch.js";
import { getHeader, type Header } from "./blocks.js";
import { unlessRefused } from "./classify.js";
import { withRetry } from "./client.js";
import { abortable, type WaitOptions } from "./deadline.js";
import { retry } from "./retry.js";

/** How many blocks before the head are proven one by one: 16 seconds of Arbitrum One. */
export const RECENT_BLOCKS = 64;
/** The most alternatives that geth takes for one topic. */
const SUBJECTS_IN_ONE = 1000;
const HEADERS_AT_ONCE = 8;

/** A log in a block. */
export type MinedLog = Log<bigint, number, false>;

/** Which logs are wanted. */
export interface LogFilter {
  address: Address;
  /** The first topic is one of these. */
  events: Hex[];
  /** The second topic, in lower case. Queries that differ only here are merged. */
  subject?: Hex;
  /** Narrows the logs further than a node can. */
  accepts?(log: MinedLog): boolean;
}

type Blocks = { first: number; last: number } | { blockHash: Hash };
type Query = { filter: LogFilter; blocks: Blocks };

/** The logs of a range or of one block, in the chain's order and each once. */
export async function getLogs(
  client: Client,
  options: WaitOptions,
  filter: LogFilter,
  blocks: Blocks,
): Promise<MinedLog[]> {
  const end = "last" in blocks ? blocks.last : blocks.blockHash;
  const key = `${filter.address} ${filter.events} ${end}`;
  const ask = () => abortable(askTogether(client, { filter, blocks }, key), options.signal);
  const logs = await retry(
    client,
    options,
    async () => (await ask()) ?? send(client, [{ filter, blocks }], options.signal),
  );
  const first = "first" in blocks ? blocks.first : 0;
  return logs.filter(
    (log) =>
      log.blockNumber >= first &&
      (!filter.subject || log.topics[1] === filter.subject) &&
      (filter.accepts?.(log) ?? true),
  );
}

/** One query for all. If the node refuses that, each gets undefined and asks alone. */
const askTogether = batched(async (client, queries: Query[]) => {
  const isMerged =
    new Set(queries.map(({ filter, blocks }) => JSON.stringify([filter, blocks]))).size > 1;
  const answer = send(client, queries);
  const logs = await (isMerged ? answer.catch(unlessRefused(undefined)) : answer);
  return queries.map(() => logs);
});

async function send(client: Client, queries: Query[], signal?: AbortSignal): Promise<MinedLog[]> {
  const [{ filter, blocks }] = queries as [Query];
  const firsts = queries.map(({ blocks }) => ("first" in blocks ? blocks.first : 0));
  const fromBlock = toHex(firsts.reduce((a, b) => Math.min(a, b)));
  const range = "last" in blocks ? { fromBlock, toBlock: toHex(blocks.last) } : blocks;
  const subjects = [...new Set(queries.flatMap(({ filter }) => filter.subject ?? []))];
  const groups = filter.subject ? chunks(subjects, SUBJECTS_IN_ONE) : [undefined];
  const answers = await mapConcurrently(groups, async (group) => {
    const topics = group ? [filter.events, group] : [filter.events];
    const logs = await withRetry(client, { timeout: 0, signal }).request({
      method: "eth_getLogs",
      params: [{ address: filter.address, topics, ...range }],
    });
    if (!Array.isArray(logs)) throw failure("BadAnswer", "The node's logs can't be read.");
    return logs.filter((log) => !log.removed).map((log) => formatLog(log) as MinedLog);
  });
  const byPlace = new Map(answers.flat().map((log) => [`${log.blockNumber} ${log.logIndex}`, log]));
  return [...byPlace.values()].sort(
    (a, b) => Number(a.blockNumber - b.blockNumber) || a.logIndex - b.logIndex,
  );
}

/** The headers from `first` to `last`, in their order. */
export function getHeaders(
  client: Client,
  options: WaitOptions,
  first: number,
  last: number,
): Promise<Header[]> {
  const numbers = Array.from({ length: Math.max(0, last - first + 1) }, (_, i) => first + i);
  return mapConcurrently(numbers, (number) => getHeader(client, options, number), HEADERS_AT_ONCE);
}

/** The logs of these blocks, asked for by hash wherever a block's bloom filter may hold one. */
export async function getProvenLogs(
  client: Client,
  options: WaitOptions,
  filter: LogFilter,
  headers: readonly Header[],
): Promise<MinedLog[]> {
  const logs: MinedLog[] = [];
  for (const { hash, logsBloom } of headers) {
    const has = (item: Hex | undefined) => !item || !logsBloom || mayHold(logsBloom, item);
    if (!has(filter.address) || !filter.events.some(has) || !has(filter.subject)) continue;
    const found = await getLogs(client, options, filter, { blockHash: hash });
    // A node that does not know the hash parameter answers for its latest block.
    logs.push(...found.filter((log) => log.blockHash === hash));
  }
  return logs;
}

/** A block's bloom filter has three bits set for each address and topic of its logs. */
function mayHold(bloom: Hex, item: Hex): boolean {
  const hash = BigInt(keccak256(item));
  return [240n, 224n, 208n].every((shift) => (BigInt(bloom) >> ((hash >> shift) & 2047n)) & 1n);
}
