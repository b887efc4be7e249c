// Turns a failure into words that say what happened and what to do.
import {
  classifyError,
  RegistryError,
  type RegistryErrorCode,
  unwrapError,
} from "session-key-viem";
import { BaseError } from "viem";

export interface Problem {
  title: string;
  advice: string;
  /** The words of the node, the wallet or the contract. */
  detail?: string;
  /** The write may have worked all the same, which the chain will show. */
  isUncertain?: true;
}

export const NODE_BEHIND: Problem = {
  title: "The node is behind",
  advice: "It lacks a block that the page has seen, so it might show a revoked key as live.",
};

export const NO_REGISTRY: Problem = {
  title: "There is no registry at this address",
  advice: "Nothing there answers as a registry does. Check the address and the chain.",
};

export const PROGRAM_STOPPED: Problem = {
  title: "The registry's program is stopped",
  advice: "This needs the program. Anyone can restart it with session-keys activate.",
};

export const NO_ETHER: Problem = {
  title: "This wallet has too little ether for the fee",
  advice: "Send it some ether on this chain, then try again.",
};

export const REFUSED: Problem = {
  title: "You refused in your wallet",
  advice: "Nothing came of that prompt. You can try again.",
};

export const LOCKED: Problem = {
  title: "Your wallet is locked",
  advice: "Or it no longer shares this account with the page. Unlock it, and connect again.",
};

/** What the viem package's errors mean, whether the page was reading or writing. */
const REGISTRY_PROBLEMS: Partial<Record<RegistryErrorCode, Problem>> = {
  NodeBehind: NODE_BEHIND,
  NoRegistry: NO_REGISTRY,
  ProgramInactive: PROGRAM_STOPPED,
  NoClock: {
    title: "The node does not tell the chain's time",
    advice: "So the page can't say which keys are live. You can still revoke them.",
  },
  Replaced: {
    title: "Your wallet cancelled the transaction",
    advice: "It sent another in its place, so this one changed nothing. You can try again.",
  },
  StillAuthorized: {
    title: "The key still holds a permission",
    advice: "The revocation was mined, but the registry shows a grant that is left. Try again.",
  },
  SessionKeyExpired: {
    title: "The expiry has passed",
    advice: "The key can do nothing with that login.",
  },
};

/** By the codes of EIP-1193, EIP-3326 and MetaMask. */
const WALLET_PROBLEMS = new Map<unknown, Problem>([
  [4100, LOCKED],
  [
    4902,
    {
      title: "Your wallet does not know this chain",
      advice: "Add the chain in your wallet's settings, with a node that you trust.",
    },
  ],
  [
    -32002,
    { title: "Your wallet has a prompt open already", advice: "Answer that one, then try again." },
  ],
]);

const LOOPBACK = /^(localhost|127\.\d+\.\d+\.\d+|\[::1\])$/;

export function explainLink(error: unknown): Problem {
  const advice = "Copy the whole of it again, or ask for a new one.";
  const damage = error instanceof RegistryError ? error.args.damage : undefined;
  if (damage === "cut") return { title: "This link was cut short", advice };
  if (damage === "changed") return { title: "This link was changed after it was made", advice };
  return { title: "This link can't be read", advice, detail: detailOf(error) };
}

/** Why the chain could not be read. `rpc` is the node's URL, unless the wallet was asked. */
export async function explainRead(
  error: unknown,
  rpc: string | undefined,
  hasAnswered: boolean,
): Promise<Problem> {
  const code = error instanceof RegistryError ? error.code : undefined;
  const known = code && REGISTRY_PROBLEMS[code];
  if (known) return known;
  const detail = detailOf(error);
  if (code === "WrongChain") {
    return {
      title: "The node is on another chain",
      advice: "Change the node or the chain.",
      detail,
    };
  }
  if (code === "Reverted") {
    const advice = "Check the registry's address.";
    return { title: "This contract does not answer as a registry does", advice, detail };
  }
  const names = unwrapError(error).map((cause) => cause.name);
  // That is all that fetch says, whatever went wrong.
  if (rpc && names.includes("HttpRequestError") && names.includes("TypeError")) {
    return hasAnswered ? DEAD_NODE : explainSilence(new URL(rpc));
  }
  if (rpc && (code === "Timeout" || names.includes("TimeoutError"))) return DEAD_NODE;
  return {
    title: rpc ? "The node's answer can't be used" : "Your wallet could not read the chain",
    advice: `Check the registry's address and ${rpc ? "the node's URL" : "the wallet's node"}. The page keeps trying.`,
    detail,
  };
}

/** Why the wallet did not do what it was asked to. `maySend`: it was asked for a transaction. */
export function explainWallet(error: unknown, maySend = false): Problem {
  const kind = classifyError(error);
  if (kind === "insufficientFunds") return NO_ETHER;
  if (kind === "userRejected") return REFUSED;
  const code = error instanceof RegistryError ? error.code : undefined;
  const known = code
    ? REGISTRY_PROBLEMS[code]
    : unwrapError(error)
        .map((cause) => WALLET_PROBLEMS.get(cause.code))
        .find(Boolean);
  if (known) return known;
  const detail = detailOf(error);
  if (!maySend) return { title: "That did not work", advice: "Nothing was sent.", detail };
  if (kind !== "transient" && code !== "Unconfirmed") {
    return { title: "The transaction failed", advice: "It did not do what you asked.", detail };
  }
  const advice = "A transaction may be on its way. If it arrives, the page will show it.";
  return { title: "Your wallet did not say what happened", advice, detail, isUncertain: true };
}

const DEAD_NODE: Problem = {
  title: "The node does not answer",
  advice: "Check its URL and your connection, or connect a wallet. The page keeps trying.",
};

/** A browser reports a blocked answer just as it does a dead node, so ask again without CORS. */
async function explainSilence(url: URL): Promise<Problem> {
  if (location.protocol === "https:" && url.protocol === "http:" && !LOOPBACK.test(url.hostname)) {
    return {
      title: "The browser blocks this node",
      advice: "A page on https can't call a node on http. Use an https URL, or connect a wallet.",
    };
  }
  try {
    const signal = AbortSignal.timeout(5_000);
    await fetch(url.origin + url.pathname, { mode: "no-cors", credentials: "omit", signal });
  } catch {
    return DEAD_NODE;
  }
  return {
    title: "The node sends no CORS headers",
    advice:
      "It is running, but the browser may not read its answers. Connect a wallet that is on this " +
      "chain, or start the node with --http.corsdomain, which Nitro leaves off by default.",
  };
}

/** The innermost words, as a wallet wraps its node's. viem's full message repeats the request. */
function detailOf(error: unknown): string {
  if (error instanceof RegistryError) return error.message;
  const inner = unwrapError(error).findLast(({ message }) => typeof message === "string");
  if (inner instanceof BaseError) return inner.details || inner.shortMessage;
  return String(inner?.message ?? error);
}
