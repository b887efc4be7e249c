// Whom the page asks: the connected wallet when it is on the chain, else the node of the settings.
import type { AccountClient } from "session-key-viem";
import { type Chain, type Client, createClient, custom, http, withTimeout } from "viem";
import { chainName, type Settings } from "../settings.js";
import type { Connection } from "../wallets.js";

const TIMEOUT_MS = 15_000;
/** A contract could otherwise make viem fetch any URL (ERC-3668). */
const COMMON = { ccipRead: false, pollingInterval: 1_000 } as const;

export interface Source {
  reader: Client;
  /** Set when reads go to a node by its URL. */
  rpc?: string;
  /** Set when reads go through the wallet, which can then send too. */
  writer?: AccountClient;
}

/** The wallet comes first because whoever wrote the link chose its node, and a node can lie. */
export function chooseSource(
  settings: Settings,
  connection: Connection | undefined,
): Source | undefined {
  const chain: Chain = {
    id: settings.chainId,
    name: chainName(settings.chainId),
    nativeCurrency: { name: "Ether", symbol: "ETH", decimals: 18 },
    rpcUrls: { default: { http: [] } },
    contracts: { sessionKeyRegistry: { address: settings.contractAddress } },
  };
  if (connection?.chainId === chain.id) return throughWallet(chain, connection);
  const { rpc } = settings;
  if (rpc === undefined) return undefined;
  const fetchOptions = { credentials: "omit", redirect: "error" } as const;
  const transport = http(rpc, { timeout: TIMEOUT_MS, fetchOptions });
  return { rpc, reader: createClient({ ...COMMON, chain, transport }) };
}

function throughWallet(chain: Chain, { provider, account }: Connection): Source {
  // A prompt may stay open for as long as it likes; a read may not.
  const request = (call: never): Promise<unknown> =>
    withTimeout(() => provider.request(call), {
      timeout: TIMEOUT_MS,
      errorInstance: new Error("The wallet gave no answer in time."),
    });
  return {
    reader: createClient({ ...COMMON, chain, transport: custom({ request }) }),
    writer: createClient({
      ...COMMON,
      chain,
      account,
      transport: custom(provider, { retryCount: 0 }),
    }),
  };
}
