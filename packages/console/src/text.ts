// Makes others' text safe to lay out. Preact already keeps it from being read as markup.
import { printable } from "session-key-viem";

/** At most `limit` characters, with no control that could break or reorder the line. */
export function clip(text: string, limit = 80): string {
  const characters = Array.from(printable(text.slice(0, 2 * limit + 2)));
  return characters.slice(0, limit).join("") + (characters.length > limit ? "…" : "");
}

/** "1 key", "1,000 keys". */
export function count(amount: number | bigint, noun: string): string {
  return `${amount.toLocaleString("en")} ${noun}${Number(amount) === 1 ? "" : "s"}`;
}

export function shortHex(hex: string): string {
  return `${hex.slice(0, 8)}…${hex.slice(-6)}`;
}
