// Released names that have been replaced.
import { classifyError, isTooMuch, unwrapError } from "./rpc/classify.js";
import { withRetry } from "./rpc/client.js";

/** @deprecated Use `ErrorClass`. */
export type FailureKind = "passing" | "tooLarge" | "refused";

/** @deprecated Use `classifyError`, which tells more classes apart. */
export function sortFailure(error: unknown): FailureKind {
  if (classifyError(error) === "transient") return "passing";
  return isTooMuch(error) ? "tooLarge" : "refused";
}

/** @deprecated Use `withRetry`. */
export const patient: typeof withRetry = withRetry;

/** @deprecated Use `unwrapError`. */
export const causes: typeof unwrapError = unwrapError;
