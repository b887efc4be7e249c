// Finds the registry, and names a key in it.

import type { Account, Address, Chain, Client, Transport } from "viem";
import { RegistryError } from "../error.js";
import type { FreshnessOptions } from "../rpc/blocks.js";
import { nodeOf } from "../rpc/node.js";
import { parseAddress } from "./input.js";
import { standardRegistryAddress } from "./standard.js";

/** A viem client with an account, which signs and pays. */
export type AccountClient = Client<Transport, Chain | undefined, Account>;

/** Options of every action. */
export interface RegistryOptions extends FreshnessOptions {
  /** The registry. Defaults to the chain's `contracts.sessionKeyRegistry.address`, or else the standard one. */
  contractAddress?: Address | undefined;
}

/** Where the registry is, for the functions that have no client. One of the two is needed. */
export interface RegistryLocation {
  contractAddress?: Address | undefined;
  chain?: Chain | null | undefined;
}

/** Options of the reads that report what is stored. */
export interface BlockOptions {
  /** The block to read at. A node that lacks it is waited for. Defaults to the latest. */
  blockNumber?: bigint | undefined;
}

/** Options of a read. */
export interface ReadOptions extends RegistryOptions, BlockOptions {}

/** Names one key of one wallet. */
export interface KeyOptions extends RegistryOptions {
  /** The wallet that grants. */
  address: Address;
  sessionKeyAddress: Address;
}

/** The registry's address: the option, the chain's, or else the standard one. */
export function registryAddress(client: Client, options: RegistryLocation): Address {
  return (
    configuredAddress(options.chain ?? nodeOf(client).chain, options) ?? standardRegistryAddress
  );
}

/** For functions with no client. They can't see whether the standard address has code, so need one. */
export function givenRegistryAddress(location: RegistryLocation): Address {
  const address = configuredAddress(location.chain ?? undefined, location);
  if (address) return address;
  throw new RegistryError("NoRegistry", `The registry's address is unknown: ${ADDRESS_ADVICE}.`);
}

/** How to name a registry. */
export const ADDRESS_ADVICE =
  "pass contractAddress, or give the chain contracts.sessionKeyRegistry.address";

function configuredAddress(
  chain: Chain | undefined,
  options: RegistryOptions,
): Address | undefined {
  if (options.contractAddress !== undefined) {
    return parseAddress("contractAddress", options.contractAddress);
  }
  const contract = chain?.contracts?.sessionKeyRegistry;
  if (!contract || !("address" in contract)) return undefined;
  return parseAddress("chain.contracts.sessionKeyRegistry.address", contract.address);
}

/** The wallet and the key, as the contract takes them. */
export function parseKey(options: KeyOptions): [identity: Address, signer: Address] {
  return [
    parseAddress("address", options.address),
    parseAddress("sessionKeyAddress", options.sessionKeyAddress),
  ];
}
