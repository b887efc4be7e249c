// The one place that tells "try again" from "no". It goes by names, codes and words, never by
// class: the client may come from another copy of viem.
import { type Hex, isHex } from "viem";

/** `passing`: ask again later. `tooLarge`: ask for less. `refused`: the answer is no. */
export type FailureKind = "passing" | "tooLarge" | "refused";

type Fields = Record<string, unknown>;

const anyOf = (...patterns: string[]): RegExp => new RegExp(patterns.join("|"), "i");

const REVERTED = /revert/i;
const REFUSED = anyOf(
  "nonce too (low|high)|already known|underpriced|insufficient funds|less than block base fee",
  "Program(NotActivated|NeedsUpgrade|Expired)|invalid opcode|user (rejected|denied)",
);
const ABOUT_NONCE =
  /nonce|already (known|imported|exists|in)|known transaction|replacement .*underpriced/i;
const NEVER_MINED = anyOf(
  "insufficient funds|less than block base fee|exceeds the configured cap|oversized data",
  "intrinsic gas|exceeds block gas limit|invalid (sender|chain)",
);
const BEHIND = anyOf(
  "header (for hash )?not found|unknown block|invalid block range params",
  "(?<!(finalized|safe|pending) )block (\\S+ )?(not found|does not exist|is out of range)",
  "(beyond|after|greater than|ahead of) (the )?(current |last |latest )?(accepted |chain )?(head|block)",
  "future (block|epoch)|not yet (available|synced|indexed)|indexing is in progress|is syncing",
);
const RATE_LIMITED = anyOf(
  "rate.?limit|too many (\\w+ )?(requests|connections)|request (rate|limit|count)|throttl",
  "per (second|minute)|compute units|throughput|quota|capacity|slow down",
);
const TOO_LARGE = anyOf(
  "more than [\\d,]+ (results|logs|blocks)|too many (logs|results|blocks)|max(imum)? results",
  "blocks? range|range (is )?too|range limit|limited to (a )?[\\d,]+|ranges? over|logs matched",
  "too (large|big|wide)|response size|size limit|oversized|exceeds? .{0,20}(range|blocks|results)",
  "out of (gas|ink)|gas required exceeds|exceeds block gas limit",
);
const UNAVAILABLE = anyOf(
  "time(d)? ?out|deadline exceeded|try again|temporar|unavailable|overloaded|busy|bad gateway",
  "no (healthy|available) |connection (was )?(reset|refused|closed|lost)|socket hang up",
  "ECONN|EPIPE|fetch failed|failed to fetch|network ?error|load failed",
);
/** -32603 is "internal error"; 4900 is a browser wallet that has lost its node. */
const PASSING_CODES: unknown[] = [-32005, -32007, -32603, 4900, "NodeBehind", "BadAnswer"];
const DROPPED = /^(HttpRequest|WebSocketRequest|SocketClosed|Timeout)Error$/;

/** Sorts the error of a request to a node. */
export function sortFailure(error: unknown): FailureKind {
  const links = causes(error);
  const [first] = links;
  if (first?.name === "RegistryError") {
    return PASSING_CODES.includes(first.code) ? "passing" : "refused";
  }
  const words = nodeWords(error);
  const codes = links.map((link) => link.code);
  const status = links.map((link) => link.status).find((value) => typeof value === "number");

  if (isRevert(error) || REFUSED.test(words) || codes.includes(4001)) return "refused";
  if (status === 429 || codes.includes(429)) return "passing";
  if (BEHIND.test(words) || RATE_LIMITED.test(words)) return "passing";
  // Before the codes, because Infura has one code for a rate limit and for too many logs.
  if (status === 413 || TOO_LARGE.test(words)) return "tooLarge";
  if (status !== undefined && (status >= 500 || status === 408)) return "passing";
  if (codes.some((code) => PASSING_CODES.includes(code))) return "passing";
  if (status !== undefined && status >= 400) return "refused";
  const dropped = links.some((link) => DROPPED.test(String(link.name)));
  return dropped || UNAVAILABLE.test(words) ? "passing" : "refused";
}

/**
 * Sorts the answer to a signed transaction. `open`: it may have got through, or may yet. `final`:
 * no node takes it. `unfamiliar`: a refusal in words that don't tell.
 */
export function sortSendFailure(error: unknown): "open" | "final" | "unfamiliar" {
  const words = nodeWords(error);
  if (sortFailure(error) === "passing" || ABOUT_NONCE.test(words)) return "open";
  return NEVER_MINED.test(words) ? "final" : "unfamiliar";
}

/** Whether the request that failed was one that sends, as far as the error shows. */
export function isFromSending(error: unknown): boolean {
  return causes(error).some((link) => /"(eth|wallet)_send\w+"/.test(String(link.message)));
}

/** Whether the node ran the call, and it reverted. */
export function isRevert(error: unknown): boolean {
  return causes(error).some((link) => link.code === 3) || REVERTED.test(nodeWords(error));
}

/** The data that a call reverted with; undefined when it failed in another way, or gave none. */
export function revertData(error: unknown): Hex | undefined {
  if (!isRevert(error)) return undefined;
  return causes(error)
    .flatMap((link) => [link.raw, link.data])
    .find((data): data is Hex => isHex(data) && data !== "0x");
}

/** What the node or the connection said, without viem's own guesses and its copy of the request. */
export function nodeWords(error: unknown): string {
  return causes(error)
    .map((link) => {
      if (!("shortMessage" in link)) return link.message;
      // viem takes `details` from the cause, where there is one.
      return link.cause ? undefined : (link.details ?? link.shortMessage);
    })
    .filter((text) => typeof text === "string")
    .join("\n");
}

/** An error and all that it wraps. Browser wallets keep the node's error under `data`. */
export function causes(error: unknown): Fields[] {
  const found = new Set<Fields>();
  const visit = (link: unknown): void => {
    if (typeof link !== "object" || link === null || found.has(link as Fields)) return;
    found.add(link as Fields);
    for (const field of ["cause", "data", "originalError"]) visit((link as Fields)[field]);
  };
  visit(error);
  return [...found];
}
