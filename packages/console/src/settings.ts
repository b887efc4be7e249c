// Where the page looks. The link says it, so another link is another load of the page.
import {
  createLink,
  type Link,
  parseLink,
  salvageLink,
  standardRegistryAddress,
} from "session-key-viem";
import type { Address } from "viem";
import { thisTab } from "./memory.js";

export interface Settings extends Omit<Link, "rpc" | "address"> {
  rpc?: string | undefined;
  address?: Address | undefined;
  /** Whether the node's URL is kept in this tab, and out of the link. */
  privateRpc: boolean;
}

const CHAINS: Record<number, string> = {
  1: "Ethereum",
  42161: "Arbitrum One",
  42170: "Arbitrum Nova",
  412346: "Development chain",
  421614: "Arbitrum Sepolia",
};

export function chainName(id: number): string {
  return CHAINS[id] ? `${CHAINS[id]} (${id})` : `Chain ${id}`;
}

/** What the page was opened with. The bare page has neither. */
export interface Opened {
  linked?: Settings;
  badLink?: { error: unknown; salvaged: Partial<Settings> };
}

export function readAddressBar(): Opened {
  if (!location.href.includes("#")) return {};
  try {
    const link = parseLink(location.href);
    const kept = link.rpc ? undefined : thisTab.recall(`rpc:${link.chainId}`);
    return { linked: { ...link, ...(kept && { rpc: kept }), privateRpc: link.rpc === undefined } };
  } catch (error) {
    return { badLink: { error, salvaged: salvageLink(location.href) } };
  }
}

/** Where the bare page looks, once a wallet has told it the chain. */
export function standardSettings(chainId: number): Settings {
  return { chainId, contractAddress: standardRegistryAddress, privateRpc: true };
}

/** Loads the list of keys for these settings, leaving any request behind. */
export function showKeys(settings: Settings): void {
  const { chainId, contractAddress, address, rpc, privateRpc } = settings;
  const page = location.href.split("#")[0];
  const link = createLink({ chainId, contractAddress, address, rpc: privateRpc ? undefined : rpc });
  if (privateRpc && !thisTab.remember(`rpc:${chainId}`, rpc) && rpc) {
    throw new Error("This browser lets the page keep nothing, so the URL has to go in the link.");
  }
  history.pushState(null, "", page + new URL(link).hash);
  location.reload();
}
