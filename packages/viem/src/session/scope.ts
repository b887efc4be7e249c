// Whose session it is, and where. A browser wallet may change its account or chain at any moment.

import type { Address, Client } from "viem";
import { parseAddress } from "../core/input.js";
import { registryAddress } from "../core/registry.js";
import { chainIdOf } from "../rpc/chain.js";
import { withRetry } from "../rpc/client.js";
import type { Settings } from "./options.js";

/** Sessions are kept apart by these three. */
export interface Scope {
  chainId: number;
  contractAddress: Address;
  /** The wallet. */
  address: Address;
}

/** The name under which a scope's key is stored. It is part of the stored format. */
export function nameOf({ chainId, contractAddress, address }: Scope): string {
  return `session-key:${chainId}:${contractAddress}:${address}`.toLowerCase();
}

/**
 * The client's own account and chain, or else those that the wallet has now. Undefined while the
 * wallet shows no account.
 */
export async function findScope(
  client: Client,
  settings: Settings,
  signal?: AbortSignal,
): Promise<Scope | undefined> {
  const wait = { timeout: settings.timeout, signal };
  const accounts = (): Promise<Address[]> =>
    withRetry(client, wait).request({ method: "eth_accounts" } as never);
  const address = client.account?.address ?? (await accounts())[0];
  if (!address) return undefined;
  return {
    chainId: await chainIdOf(client, wait),
    contractAddress: registryAddress(client, settings),
    address: parseAddress("account", address),
  };
}
