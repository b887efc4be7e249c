// Whose session it is, and where. A browser wallet may change its account or chain at any moment.

import type { Address, Client } from "viem";
import { parseAddress } from "../core/input.js";
import { readOptions } from "../core/options.js";
import { RegistryError } from "../error.js";
import { withRetry } from "../rpc/client.js";
import { nodeOf } from "../rpc/node.js";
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
export async function findScope(client: Client, settings: Settings): Promise<Scope | undefined> {
  const { timeout } = settings;
  const accounts = () =>
    withRetry(client, { timeout }).request<never>({ method: "eth_accounts" } as never) as Promise<
      Address[]
    >;
  const address = client.account?.address ?? (await accounts())[0];
  if (!address) return undefined;
  return {
    chainId: nodeOf(client).chain?.id ?? (await currentChainId(client, timeout)),
    contractAddress: readOptions(client, { contractAddress: settings.contractAddress })
      .contractAddress,
    address: parseAddress("account", address),
  };
}

/** Throws `WrongChain` unless the client's requests go to the scope's chain. */
export async function requireChain(
  client: Client,
  { chainId }: Scope,
  timeout: number | undefined,
): Promise<void> {
  const current = await currentChainId(client, timeout);
  if (current === chainId) return;
  const message = `The wallet is on chain ${current}, and the session is for chain ${chainId}.`;
  throw new RegistryError("WrongChain", message, { chainId: BigInt(current) });
}

async function currentChainId(client: Client, timeout: number | undefined): Promise<number> {
  return Number(await withRetry(client, { timeout }).request({ method: "eth_chainId" }));
}
