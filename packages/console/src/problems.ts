// Turns a failure into words that say what happened and what to do.
import { causes, RegistryError } from "session-key-viem";
import { BaseError } from "viem";

export interface Problem {
  title: string;
  advice: string;
  /** The words of the node, the wallet or the contract. */
  detail?: string;
}

/** A failure that the page has put into words already. */
export class Explained extends Error {
  constructor(readonly problem: Problem) {
    super(problem.title);
  }
}

const USER_REFUSED = 4001;
const CHAIN_NOT_ADDED = 4902;
const PROMPT_OPEN = -32002;
const LOOPBACK = /^(localhost|127\.\d+\.\d+\.\d+|\[::1\])$/;

/** Why the chain could not be read. `rpc` is the node's URL, unless the wallet was asked. */
export async function explainRead(error: unknown, rpc: string | undefined): Promise<Problem> {
  const known = explainRegistry(error);
  if (known) return known;
  if (error instanceof RegistryError && error.code === "Reverted") {
    const advice = "Check the registry's address.";
    return { title: "This contract does not list keys", advice, detail: error.message };
  }
  const names = causes(error).map((cause) => cause.name);
  if (rpc && names.includes("TimeoutError")) return DEAD_NODE;
  // That is all that fetch says, whatever went wrong.
  if (rpc && names.includes("HttpRequestError") && names.includes("TypeError")) {
    return explainSilence(new URL(rpc));
  }
  return {
    title: rpc ? "The node's answer can't be used" : "Your wallet could not read the chain",
    advice: `Check the registry's address and ${rpc ? "the node's URL" : "the wallet's node"}. The page keeps trying.`,
    detail: detailOf(error),
  };
}

/** Why the wallet did not do what it was asked to. */
export function explainWallet(error: unknown): Problem {
  const codes = causes(error).map((cause) => cause.code);
  if (codes.includes(USER_REFUSED)) {
    return {
      title: "You refused in your wallet",
      advice: "Nothing came of that prompt. You can try again.",
    };
  }
  if (codes.includes(CHAIN_NOT_ADDED)) {
    const advice = "Add the chain in your wallet's settings, with a node that you trust.";
    return { title: "Your wallet does not know this chain", advice };
  }
  const advice = codes.includes(PROMPT_OPEN)
    ? "Your wallet may have a prompt open already. Answer that one, then try again."
    : "Look at your wallet's activity before you try again: a transaction may be on its way.";
  return (
    explainRegistry(error) ?? { title: "That did not finish", advice, detail: detailOf(error) }
  );
}

function explainRegistry(error: unknown): Problem | undefined {
  if (error instanceof Explained) return error.problem;
  if (!(error instanceof RegistryError)) return undefined;
  switch (error.code) {
    case "NoRegistry":
      return {
        title: "There is no registry at this address",
        advice: "The address holds no contract on this chain. Check the address and the chain.",
      };
    case "ProgramInactive":
      return {
        title: "The registry's program is stopped",
        advice: "This needs the program. Anyone can restart it with session-keys activate.",
      };
    case "NodeBehind":
      return {
        title: "The node is behind",
        advice:
          "It lacks a block that the page has already seen. The page waits for it. If the chain was reset, reload the page.",
      };
    default:
      return undefined;
  }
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

/** viem's full message also repeats the request. */
function detailOf(error: unknown): string {
  if (error instanceof BaseError) return error.details || error.shortMessage;
  return String(causes(error)[0]?.message ?? error);
}
