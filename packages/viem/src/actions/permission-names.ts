// The PermissionNames contract, which keeps what each published permission is the hash of.

import {
  type Account,
  type Address,
  type Client,
  decodeFunctionResult,
  encodeFunctionData,
  type Hash,
  type Hex,
  keccak256,
  parseAbi,
  size,
  toEventSelector,
} from "viem";
import { writeContract } from "viem/actions";
import { getAction } from "viem/utils";
import { parseAddress, requireKnownOptions } from "../core/input.js";
import { accountOf } from "../core/options.js";
import { type Permission, parsePermissions } from "../core/permissions.js";
import {
  decodePreimage,
  encodePreimages,
  type PermissionDescription,
  parseDescription,
  readPreimage,
} from "../core/preimage.js";
import { releases } from "../core/releases.js";
import { invalid, RegistryError } from "../error.js";
import { newestBlock } from "../rpc/blocks.js";
import { call } from "../rpc/call.js";
import { bounded, type WaitOptions } from "../rpc/deadline.js";
import type { LogFilter } from "../rpc/logs.js";
import { nodeOf } from "../rpc/node.js";
import { followTransaction, type ReceiptOptions } from "../rpc/receipt.js";
import { hideSecrets } from "../rpc/secrets.js";

const abi = /* @__PURE__ */ parseAbi([
  "function publish(bytes preimage) returns (bytes32 permission)",
  "function preimagesOf(bytes32[] permissions) view returns (bytes[])",
]);
const PUBLISHED = /* @__PURE__ */ toEventSelector("Published(bytes32,bytes)");
const LONGEST_PREIMAGE = 4_096;
/** So many of the longest preimages take under half of the gas that nodes allow a call. */
const NAMES_IN_ONE_CALL = 64;

interface NamesOptions extends WaitOptions {
  /** The `PermissionNames` contract. Defaults to the chain's `contracts.permissionNames`, or else the standard one. */
  namesAddress?: Address | undefined;
}

/** Options of `getPermissionNames`. */
export interface GetPermissionNamesOptions extends NamesOptions {
  permissions: readonly Permission[];
}

/** Options of `publishPermission`. */
export interface PublishPermissionOptions extends NamesOptions, ReceiptOptions {
  /** The sender. Defaults to the client's account. */
  account?: Account | Address | undefined;
  /** A text that `describePermission` reads. */
  permission: string;
}

/**
 * What the published ones among `permissions` mean. Each answer is hashed first, so neither the
 * contract nor the node can give a false name. A chain without the contract has no names.
 */
export function getPermissionNames(
  client: Client,
  options: GetPermissionNamesOptions,
): Promise<Record<Permission, PermissionDescription>> {
  return bounded(options, (within) => readNames(client, within));
}

async function readNames(
  client: Client,
  options: GetPermissionNamesOptions,
): Promise<Record<Permission, PermissionDescription>> {
  const read = async (hashes: Hash[]): Promise<PermissionDescription[]> => {
    const preimages = await readPreimages(client, options, hashes);
    return [...(preimages?.values() ?? [])].flatMap((bytes) => decodePreimage(bytes) ?? []);
  };
  const found = await read(parsePermissions(options.permissions));
  const typeHashes = found.flatMap((one) => (one.kind === "serviceMessage" ? one.typeHash : []));
  const types = new Map((await read(typeHashes)).map((type) => [type.permission, type]));
  const withType = (one: PermissionDescription): PermissionDescription => {
    if (one.kind !== "serviceMessage") return one;
    const type = types.get(one.typeHash);
    return (type?.kind === "message" && readPreimage(`${type.preimage}@${one.service}`)) || one;
  };
  return Object.fromEntries(found.map((one) => [one.permission, withType(one)]));
}

/**
 * Publishes what a permission means, so that every client can name it. Anyone may. Resolves, once
 * the contract shows it, to the transactions that it took: none if it was published already.
 */
export async function publishPermission(
  client: Client,
  options: PublishPermissionOptions,
): Promise<Hash[]> {
  requireKnownOptions(options, [
    "permission",
    "account",
    "namesAddress",
    "timeout",
    "signal",
    "receiptTimeout",
  ]);
  const preimages = encodePreimages(parseDescription("permission", options.permission));
  if (preimages.some((bytes) => size(bytes) > LONGEST_PREIMAGE)) {
    throw invalid(
      "permission",
      `is over ${LONGEST_PREIMAGE} bytes, the most that can be published`,
    );
  }
  const hashes = preimages.map((bytes) => keccak256(bytes));
  return bounded(options, async (within) => {
    const published = await readPreimages(client, within, hashes);
    if (!published)
      throw invalid(
        "namesAddress",
        `${namesAddress(client, within)} has no PermissionNames contract`,
      );
    const sent: Hash[] = [];
    for (const bytes of preimages) {
      if (!published.has(keccak256(bytes))) sent.push(await publish(client, within, bytes));
    }
    return sent;
  });
}

async function publish(
  client: Client,
  options: PublishPermissionOptions,
  bytes: Hex,
): Promise<Hash> {
  const [address, account] = [namesAddress(client, options), accountOf(client, options)];
  const permission = keccak256(bytes);
  const blockNumber = await newestBlock(client, options);
  const request = {
    abi,
    address,
    account,
    chain: client.chain ?? null,
    functionName: "publish",
    args: [bytes],
  };
  const hash = await getAction(
    client,
    writeContract,
    "writeContract",
  )(request as never).catch((error) => {
    throw hideSecrets(client, error);
  });
  const trace: LogFilter = {
    address,
    events: [PUBLISHED],
    accepts: ({ topics }) => topics[1] === permission,
  };
  const sent = { hash, from: account.address, blockNumber, trace };
  return followTransaction<Hash>(client, options, sent, async (receipt, _, wait) => {
    const at = { ...wait, namesAddress: address, blockNumber: receipt.blockNumber };
    if ((await readPreimages(client, at, [permission]))?.size) return receipt.transactionHash;
    return new RegistryError(
      "Reverted",
      `The transaction ${receipt.transactionHash} published nothing.`,
      { hash },
    );
  });
}

/** The published preimages by their own hashes; undefined where no contract answers. */
async function readPreimages(
  client: Client,
  options: NamesOptions & { blockNumber?: bigint },
  hashes: readonly Hash[],
): Promise<Map<Hash, Hex> | undefined> {
  const to = namesAddress(client, options);
  const wanted = [...new Set(hashes)];
  const preimages = new Map<Hash, Hex>();
  for (let start = 0; start < wanted.length; start += NAMES_IN_ONE_CALL) {
    const group = wanted.slice(start, start + NAMES_IN_ONE_CALL);
    const view = { abi, functionName: "preimagesOf" } as const;
    const data = await call(client, options, {
      to,
      data: encodeFunctionData({ ...view, args: [group] }),
    });
    if (data === "0x") return undefined;
    const answers = decodeFunctionResult({ ...view, data });
    for (const [index, hash] of group.entries()) {
      const bytes = answers[index];
      if (bytes && keccak256(bytes) === hash) preimages.set(hash, bytes);
    }
  }
  return preimages;
}

function namesAddress(client: Client, options: NamesOptions): Address {
  const contract = nodeOf(client).chain?.contracts?.permissionNames;
  const ofChain = contract && "address" in contract ? contract.address : undefined;
  return parseAddress("namesAddress", options.namesAddress ?? ofChain ?? releases.standard.names);
}
