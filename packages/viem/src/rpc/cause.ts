// Makes an error's message name what the node said, where a wallet or viem has covered that up.
import { printable } from "../printable.js";
import { isRevert, nodeMessage, unwrapError } from "./classify.js";

/** The error to show. It keeps its class and codes, unless viem has wrongly called it a revert. */
export function revealCause(error: unknown): unknown {
  // viem's writeContract takes every "internal error", which is how wallets wrap, for a revert.
  const label = unwrapError(error).find(({ name }) => name === "ContractFunctionRevertedError");
  const shown = label?.cause && !isRevert(error) ? label.cause : error;
  const innermost = nodeMessage(shown).split("\n").at(-1) ?? "";
  if (!(shown instanceof Error) || shown.message.includes(innermost)) return shown;
  const cause = printable(innermost);
  Reflect.defineProperty(shown, "message", { value: `${shown.message}\nCause: ${cause}` });
  if ("details" in shown) Reflect.defineProperty(shown, "details", { value: cause });
  return shown;
}
