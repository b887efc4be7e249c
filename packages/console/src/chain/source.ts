// Whom the page asks: the connected wallet when it is on the chain, else the node of the settings.
import type { AccountClient } from "session-key-viem";
import { type Chain, type Client, createClient, custom, http } from "viem";
import { chainName, type Settings } from "../settings.js";
import type { Connection } from "../wallets.js";

/** A contract could otherwise make viem fetch any URL (ERC-3668). */
const COMMON = { ccipRead: false, pollingInterval: 1_000 } as const;

export interface Source {
  chainId: number;
  client: Client;
  /** Set when reads go to a node by its URL, and not through the wallet. */
  rpc?: string;
}

/** The wallet comes first because whoever wrote the link chose its node, and a node can lie. */
export function chooseSource(
  settings: Settings,
  connection: Connection | undefined,
): Source | undefined {
  const { chainId, rpc } = settings;
  if (connection?.chainId === chainId) {
    return { chainId, client: walletClient(settings, connection) };
  }
  if (rpc === undefined) return undefined;
  const transport = http(rpc, { fetchOptions: { credentials: "omit", redirect: "error" } });
  return { chainId, rpc, client: createClient({ ...COMMON, chain: chainOf(settings), transport }) };
}

export function walletClient(settings: Settings, { account, provider }: Connection): AccountClient {
  const transport = custom(provider, { retryCount: 0 });
  return createClient({ ...COMMON, chain: chainOf(settings), account, transport });
}

function chainOf({ chainId, contractAddress }: Settings): Chain {
  return {
    id: chainId,
    name: chainName(chainId),
    nativeCurrency: { name: "Ether", symbol: "ETH", decimals: 18 },
    rpcUrls: { default: { http: [] } },
    contracts: { sessionKeyRegistry: { address: contractAddress } },
  };
}
