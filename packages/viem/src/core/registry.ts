// Finds the registry, and names a key in it.
import type { Account, Address, Chain, Client, Transport } from "viem";
import type { WaitOptions } from "../rpc/node.js";
import { RegistryError } from "./errors.js";
import { parseAddress } from "./input.js";

/** A viem client with an account, which signs and pays. */
export type AccountClient = Client<Transport, Chain | undefined, Account>;

/** Options of every action. */
export interface RegistryOptions extends WaitOptions {
  /** The registry. Defaults to the chain's `contracts.sessionKeyRegistry.address`. */
  contractAddress?: Address | undefined;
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

/** The registry's address, from the option or else the chain. */
export function registryAddress(chain: Chain | undefined, options: RegistryOptions): Address {
  if (options.contractAddress !== undefined) {
    return parseAddress("contractAddress", options.contractAddress);
  }
  const contract = chain?.contracts?.sessionKeyRegistry;
  if (contract && "address" in contract) {
    return parseAddress("chain.contracts.sessionKeyRegistry.address", contract.address);
  }
  const advice = "pass contractAddress, or give the chain contracts.sessionKeyRegistry.address";
  throw new RegistryError("NoRegistry", `The registry's address is unknown: ${advice}.`);
}

/** The wallet and the key, as the contract takes them. */
export function parseKey(options: KeyOptions): [identity: Address, signer: Address] {
  return [
    parseAddress("address", options.address),
    parseAddress("sessionKeyAddress", options.sessionKeyAddress),
  ];
}
