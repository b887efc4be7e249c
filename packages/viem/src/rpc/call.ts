// Bare requests for state. viem's `call` would add the client's account as the sender, fold the call
// into a multicall, and fetch any URL that a revert names.
import { type Address, type Client, type Hex, toHex } from "viem";
import { RegistryError } from "../core/errors.js";
import { parseUint } from "../core/input.js";
import type { ReadOptions } from "../core/registry.js";
import { patient } from "./node.js";

/** The block parameter of a request. */
export function blockOf({ blockNumber }: ReadOptions): Hex | "latest" {
  return blockNumber === undefined ? "latest" : toHex(parseUint("blockNumber", blockNumber));
}

/** One `eth_call`. */
export function call(
  client: Client,
  options: ReadOptions,
  request: { to: Address; data: Hex; from?: Address; value?: Hex; gas?: Hex },
): Promise<Hex> {
  const node = patient(client, options);
  return node.request({ method: "eth_call", params: [request, blockOf(options)] });
}

/** The code at an address; `0x` when there is none. */
export function codeAt(client: Client, address: Address, options: ReadOptions): Promise<Hex> {
  const node = patient(client, options);
  return node.request({ method: "eth_getCode", params: [address, blockOf(options)] });
}

/** The error for a call that succeeded, with an answer that its function can't give. */
export function unreadable(address: Address, functionName: string): RegistryError {
  const message = `The contract at ${address} does not answer ${functionName} as a registry does.`;
  return new RegistryError("NoRegistry", message, { address });
}
