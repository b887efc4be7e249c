// Tells what the error of a request means. It goes by names, codes and words, never by class, as the
// client may come from another copy of viem. tests/fixtures/node-errors.json has the examples.
import { type Hex, isHex } from "viem";
import { isOwnError } from "../error.js";

/** What an error of a node or a wallet means. */
export type ErrorClass =
  /** A rate limit, an outage or a node that is behind. The same request may succeed later. */
  | "transient"
  /** The request or its answer is too large, and a smaller one may succeed. */
  | "tooLarge"
  | "reverted"
  | "outOfGas"
  | "insufficientFunds"
  | "nonceTooLow"
  | "nonceTooHigh"
  | "alreadyKnown"
  | "userRejected"
  /** Any other refusal. */
  | "refused";

type Fields = Record<string, unknown>;

const anyOf = (...patterns: string[]): RegExp => new RegExp(patterns.join("|"), "i");

const RATE_LIMITED = anyOf(
  "rate.?limit|too many (\\w+ )?(requests|connections)|request (rate|limit|count)|throttl",
  "per (second|minute)|compute units|throughput|quota|capacity|slow down",
);
const BEHIND = anyOf(
  "header (for hash )?not found|unknown block|invalid block range params",
  "(?<!(finalized|safe|pending) )block (\\S+ )?(not found|does not exist|is out of range)",
  "(beyond|after|greater than|ahead of) (the )?(current |last |latest )?(accepted |chain )?(head|block)",
  "future (block|epoch)|not yet (available|synced|indexed)|indexing is in progress|is syncing",
);
const BATCH_TOO_LARGE = anyOf(
  "batch (\\w+ ){0,3}(limit|size|too|not supported)|(in|per) (a |one )?batch",
);
const TOO_LARGE = anyOf(
  "more than [\\d,]+ (results|logs|blocks)|too many (logs|results|blocks)|max(imum)? results",
  "blocks? range|range (is )?too|range limit|limited to (a )?[\\d,]+|ranges? over|logs matched",
  "too (large|big|wide)|response size|size limit|oversized|exceeds? .{0,20}(range|blocks|results)",
);
const UNAVAILABLE = anyOf(
  "time(d)? ?out|deadline exceeded|try again|temporar|unavailable|overloaded|busy|bad gateway",
  "no (healthy|available) |connection (was )?(reset|refused|closed|lost)|socket hang up",
  "ECONN|EPIPE|fetch failed|failed to fetch|network ?error|load failed",
);
/** The first that matches decides. A revert comes first, as a contract can give any reason. */
const BY_WORDS: readonly [RegExp, ErrorClass][] = [
  [/revert/i, "reverted"],
  [/user (rejected|denied)/i, "userRejected"],
  [/insufficient (funds|balance)/i, "insufficientFunds"],
  [/nonce too low|replacement .*underpriced/i, "nonceTooLow"],
  [/nonce too high/i, "nonceTooHigh"],
  [/already (known|imported|exists|in)|\bknown transaction/i, "alreadyKnown"],
  [/out of (gas|ink)|gas required exceeds|exceeds block gas limit|intrinsic gas/i, "outOfGas"],
  [/underpriced|less than block base fee|invalid opcode/i, "refused"],
  [/Program(NotActivated|NeedsUpgrade|Expired)|missing trie node|historical state/i, "refused"],
  [/rate.?limit/i, "transient"],
  [BATCH_TOO_LARGE, "tooLarge"],
  [RATE_LIMITED, "transient"],
  [BEHIND, "transient"],
];
/** -32603 is "internal error", and 4900 is a browser wallet that has lost its node. */
const TRANSIENT_CODES: unknown[] = [-32005, -32007, -32603, 4900];
const DROPPED = /^(HttpRequest|WebSocketRequest|SocketClosed|Timeout)Error$/;
const OWN_CODES: Record<string, ErrorClass> = {
  NodeBehind: "transient",
  BadAnswer: "transient",
  Timeout: "transient",
  OutOfGas: "outOfGas",
};

/** What the error of an action or a request means. A wallet's wrapper means what its content does. */
export function classifyError(error: unknown): ErrorClass {
  if (isOwnError(error)) return OWN_CODES[error.code] ?? "refused";
  const links = unwrapError(error);
  const codes = links.map((link) => link.code).filter((code) => typeof code === "number");
  const status = statusOf(error) ?? 200;
  const words = nodeMessage(error);

  if (codes.includes(3)) return "reverted";
  if (codes.includes(4001)) return "userRejected";
  const worded = BY_WORDS.find(([pattern]) => pattern.test(words));
  if (worded) return worded[1];
  if (status === 429 || codes.includes(429)) return "transient";
  // Before the codes, because Infura has one code for a rate limit and for too many logs.
  if (status === 413 || TOO_LARGE.test(words)) return "tooLarge";
  if (status >= 500 || status === 408 || TRANSIENT_CODES.includes(codes.at(-1))) return "transient";
  if (status >= 400) return "refused";
  const isDropped = links.some((link) => DROPPED.test(String(link.name)));
  return isDropped || UNAVAILABLE.test(words) ? "transient" : "refused";
}

/** Whether the same request may succeed later. */
export function isTransient(error: unknown): boolean {
  return classifyError(error) === "transient";
}

/** Whether the node ran the call, and it reverted. */
export function isRevert(error: unknown): boolean {
  return classifyError(error) === "reverted";
}

/** Whether a request that does less may succeed. */
export function isTooMuch(error: unknown): boolean {
  return ["tooLarge", "outOfGas"].includes(classifyError(error));
}

/** Whether the node may have refused the JSON-RPC batch that held the request, for its size. */
export function isBatchRefusal(error: unknown): boolean {
  const isAboutBatch = statusOf(error) === 413 || /batch/i.test(nodeMessage(error));
  return isAboutBatch && ["tooLarge", "refused"].includes(classifyError(error));
}

/** For `catch`: takes a refusal as no answer, and passes on a failure that says nothing. */
export function unlessRefused(signal: AbortSignal | undefined): (error: unknown) => undefined {
  return (error) => {
    if (signal?.aborted || isTransient(error)) throw error;
  };
}

/** The data that a call reverted with; undefined when it failed in another way, or gave none. */
export function revertData(error: unknown): Hex | undefined {
  if (!isRevert(error)) return undefined;
  return unwrapError(error)
    .flatMap((link) => [link.raw, link.data])
    .find((data): data is Hex => isHex(data) && data !== "0x");
}

/** What the node or the connection said, without viem's own guesses and its copy of the request. */
export function nodeMessage(error: unknown): string {
  return unwrapError(error)
    .map((link) => {
      if (!("shortMessage" in link)) return link.message;
      // viem takes `details` from the cause, where there is one.
      return link.cause ? undefined : (link.details ?? link.shortMessage);
    })
    .filter((text) => typeof text === "string")
    .join("\n");
}

/** An error and all that it wraps, the outermost first. Wallets keep the node's under `data`. */
export function unwrapError(error: unknown): Fields[] {
  const found = new Set<Fields>();
  const visit = (link: unknown): void => {
    if (typeof link !== "object" || link === null || found.has(link as Fields)) return;
    found.add(link as Fields);
    for (const field of ["cause", "data", "originalError"]) visit((link as Fields)[field]);
  };
  visit(error);
  return [...found];
}

function statusOf(error: unknown): number | undefined {
  return unwrapError(error)
    .map((link) => link.status)
    .find((status) => typeof status === "number");
}
