// The PermissionNames contract, which keeps what each published permission is the hash of.

import {
  type Address,
  type Client,
  decodeFunctionResult,
  encodeFunctionData,
  type Hash,
  type Hex,
  keccak256,
  parseAbi,
  size,
} from "viem";
import { waitForTransactionReceipt, writeContract } from "viem/actions";
import { getAction } from "viem/utils";
import { parseAddress } from "../core/input.js";
import { accountOf } from "../core/options.js";
import { type Permission, parsePermissions } from "../core/permissions.js";
import {
  decodePreimage,
  encodePreimages,
  type PermissionDescription,
  parseDescription,
  readPreimage,
} from "../core/preimage.js";
import { invalid, RegistryError } from "../error.js";
import { call } from "../rpc/call.js";
import type { WaitOptions } from "../rpc/deadline.js";

const abi = parseAbi([
  "function publish(bytes preimage) returns (bytes32 permission)",
  "function preimagesOf(bytes32[] permissions) view returns (bytes[])",
]);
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
export interface PublishPermissionOptions extends NamesOptions {
  /** A text that `describePermission` reads. */
  permission: string;
}

/**
 * What the published ones among `permissions` mean. Each answer is hashed first, so neither the
 * contract nor the node can give a false name. A chain without the contract has no names.
 */
export async function getPermissionNames(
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
  const preimages = encodePreimages(parseDescription("permission", options.permission));
  if (preimages.some((bytes) => size(bytes) > LONGEST_PREIMAGE)) {
    throw invalid(
      "permission",
      `is over ${LONGEST_PREIMAGE} bytes, the most that can be published`,
    );
  }
  const address = namesAddress(client, options);
  const account = accountOf(client, {});
  const hashes = preimages.map((bytes) => keccak256(bytes));
  const published = await readPreimages(client, options, hashes);
  if (!published) throw invalid("namesAddress", `${address} has no PermissionNames contract`);
  const sent: Hash[] = [];
  for (const bytes of preimages.filter((one) => !published.has(keccak256(one)))) {
    const request = { abi, address, account, functionName: "publish", args: [bytes] };
    const hash = await getAction(client, writeContract, "writeContract")(request as never);
    const { blockNumber, transactionHash } = await waitForTransactionReceipt(client, { hash });
    const shown = await readPreimages(client, { ...options, blockNumber }, [keccak256(bytes)]);
    if (!shown?.size) throw new RegistryError("Reverted", `${hash} published nothing.`, { hash });
    sent.push(transactionHash);
  }
  return sent;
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

function namesAddress({ chain }: Client, options: NamesOptions): Address {
  const contract = chain?.contracts?.permissionNames;
  const ofChain = contract && "address" in contract ? contract.address : undefined;
  return parseAddress("namesAddress", options.namesAddress ?? ofChain);
}
