// Tells what the error of a request means. It goes by names, codes and words, never by class, as the
// client may come from another copy of viem. tests/fixtures/node-errors.json has the examples.
import { type Hex, isHex } from "viem";
import { isOwnError } from "../error.js";
import { rules } from "./error-classes.js";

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

/** The first that matches decides. */
const BY_WORDS = rules.byWords.map(
  (rule) => [new RegExp(rule.patterns.join("|"), "i"), rule.class] as const,
);
/** A longer body is a whole page, which may say anything. */
const LONGEST_MESSAGE = 300;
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

  const sure = codes.map(classOfCode).find((one) => one === "reverted" || one === "userRejected");
  const isPage = status >= 400 && codes.length === 0 && words.length > LONGEST_MESSAGE;
  const worded = isPage ? undefined : BY_WORDS.find(([pattern]) => pattern.test(words))?.[1];
  // Words come before the codes, because Infura has one code for a rate limit and for too many logs.
  const known = sure ?? worded ?? classOfCode(codes.at(-1)) ?? classOfCode(status);
  const isDropped = status < 400 && links.some((link) => DROPPED.test(String(link.name)));
  return known ?? (isDropped ? "transient" : "refused");
}

/** An HTTP status or a JSON-RPC code: providers put the one in place of the other. */
function classOfCode(code = 0): ErrorClass | undefined {
  if (code >= 500 && code < 600) return "transient";
  return rules.byCode.find(({ codes }) => codes.some((one) => one === code))?.class;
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
    for (const field of ["cause", "data", "originalError", "error"]) visit((link as Fields)[field]);
  };
  visit(error);
  return [...found];
}

function statusOf(error: unknown): number | undefined {
  return unwrapError(error)
    .map((link) => link.status)
    .find((status) => typeof status === "number");
}
