// Finds a key by what a person has of it.

/** `0x5091…4B05`, as wallets and explorers shorten an address or a hash. */
const SHORTENED = /^(?:0x)?([0-9a-f]*)\s*(?:…|\.{2,})\s*([0-9a-f]*)$/;

/** Whether a text matches what was typed. Undefined when nothing was. */
export function matcherFor(typed: string): ((text: string) => boolean) | undefined {
  const wanted = typed.trim().toLowerCase();
  if (wanted === "") return undefined;
  const [, start, end = ""] = SHORTENED.exec(wanted) ?? [];
  return (text) => {
    const lower = text.toLowerCase();
    const fitsEnds = start !== undefined && lower.startsWith(`0x${start}`) && lower.endsWith(end);
    return fitsEnds || lower.includes(wanted);
  };
}
