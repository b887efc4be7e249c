// One reading of the chain: the registry's state, the time, and a wallet's keys.
import {
  getChainTime,
  getRegistryStatus,
  listSessionKeys,
  patient,
  RegistryError,
  type RegistryStatus,
  type SessionKeyGrants,
} from "session-key-viem";
import type { Address, Client, Hash } from "viem";
import { getBlock, getChainId } from "viem/actions";
import { Explained } from "../problems.js";
import { chainName } from "../settings.js";
import { type Code, judgeCode } from "./code.js";

/** Short, as the next poll tries again anyway, and a failure should show soon. */
const PATIENCE = { timeout: 2_000 };

export interface Registry {
  status: RegistryStatus;
  code: Code;
  /** The chain's time, and the browser's `Date.now()` just before it was asked for. */
  clock: { time: bigint; askedAt: number };
}

export interface Listing {
  blockNumber: bigint;
  blockHash: Hash;
  /** The chain's time when the keys were read. */
  timestamp: bigint;
  keys: readonly SessionKeyGrants[];
}

export async function readRegistry(client: Client): Promise<Registry> {
  const chainId = await getChainId(patient(client, PATIENCE));
  if (chainId !== client.chain?.id) {
    throw new Explained({
      title: "The node is on another chain",
      advice: `It serves ${chainName(chainId)}, not ${client.chain?.name}. Change the node or the chain.`,
    });
  }
  const askedAt = Date.now();
  const [status, time] = await Promise.all([
    getRegistryStatus(client, PATIENCE),
    getChainTime(client, PATIENCE),
  ]);
  return { status, code: judgeCode(status), clock: { time, askedAt } };
}

/** The keys at the newest block. One below `floor` could bring a revoked key back, and is refused. */
export async function readListing(
  client: Client,
  address: Address,
  floor: bigint,
  last: Listing | undefined,
): Promise<Listing> {
  const head = await getBlock(patient(client, PATIENCE));
  const block = head.number < floor ? await blockAt(client, floor) : head;
  if (block.hash === last?.blockHash) return last;
  const blockNumber = block.number;
  const { keys, timestamp } = await listSessionKeys(client, { ...PATIENCE, address, blockNumber });
  return { blockNumber, blockHash: block.hash, timestamp, keys };
}

/** Behind one URL there may be another node that has it. */
function blockAt(client: Client, blockNumber: bigint): Promise<{ number: bigint; hash: Hash }> {
  return getBlock(patient(client, PATIENCE), { blockNumber }).catch(() => {
    throw new RegistryError("NodeBehind", `The node lacks block ${blockNumber}.`);
  });
}
