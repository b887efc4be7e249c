// Bare requests for state. viem's `call` would add the client's account as the sender, fold the call
// into a multicall, and fetch any URL that a revert names.
import { type Address, type Client, type Hex, toHex } from "viem";
import { withRetry } from "./client.js";
import type { WaitOptions } from "./deadline.js";

/** Where to read. Without a block, it is the latest of whichever node answers. */
export interface CallOptions extends WaitOptions {
  blockNumber?: bigint | "pending" | undefined;
}

/** The fields of an `eth_call`. */
export interface Call {
  to?: Address;
  data: Hex;
  from?: Address;
  value?: Hex;
  gas?: Hex;
}

/** The block parameter of a request. */
export function blockOf({ blockNumber }: CallOptions): Hex | "latest" | "pending" {
  if (blockNumber === undefined || blockNumber === "pending") return blockNumber ?? "latest";
  return toHex(BigInt(blockNumber));
}

/** One `eth_call`. */
export function call(client: Client, options: CallOptions, request: Call): Promise<Hex> {
  const node = withRetry(client, options);
  return node.request({ method: "eth_call", params: [request, blockOf(options)] });
}

/** The code at an address; `0x` when there is none. */
export function codeAt(client: Client, address: Address, options: CallOptions): Promise<Hex> {
  const node = withRetry(client, options);
  return node.request({ method: "eth_getCode", params: [address, blockOf(options)] });
}
