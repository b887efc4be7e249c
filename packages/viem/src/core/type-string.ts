// EIP-712 type strings: the exact form that wallets hash, and the way to it from what people type.
import { invalid } from "../error.js";

const NAME = "[A-Za-z_$][\\w$]*";
/** Some protocols put a prefix and a colon in the name of a type. */
const TYPE = `${NAME}(?::${NAME})?`;
const FIELD = `${TYPE}(?:\\[\\d*\\])* ${NAME}`;
const TYPE_STRING = new RegExp(`^(?:${TYPE}\\((?:${FIELD}(?:,${FIELD})*)?\\))+$`);

/** Whether `text` is spelt as a wallet hashes a type. Such text is plain ASCII. */
export function isTypeString(text: string): boolean {
  return TYPE_STRING.test(text);
}

/** The name of the first struct. */
export function primaryTypeOf(type: string): string {
  return type.slice(0, type.indexOf("("));
}

/**
 * The standard's `encodeType` of the first struct in `text`: no spare spaces, and the structs that
 * it refers to in order of name. A misspelt type is refused, as no wallet would ever hash it.
 */
export function parseTypeString(name: string, text: string): string {
  const compact = text
    .replace(/\s+/g, " ")
    .replace(/ ?([(),]) ?/g, "$1")
    .trim();
  // A small first letter is more likely a function whose target was forgotten.
  if (!isTypeString(compact) || /^[a-z]/.test(compact)) {
    const forms =
      "Vote(uint256 proposal)@0xSERVICE, Vote(uint256 proposal) or 0xTARGET:vote(uint256)";
    throw invalid(name, `must be a hash, or have a form such as ${forms}`);
  }
  const definitions = compact.split(/(?<=\))/);
  const structs = new Map(definitions.map((struct) => [primaryTypeOf(struct), struct]));
  if (structs.size < definitions.length) throw invalid(name, "defines a struct twice");

  const primary = primaryTypeOf(compact);
  const reached = new Set([primary]);
  for (const struct of reached) {
    for (const type of memberTypes(structs.get(struct) ?? "")) {
      if (structs.has(type)) reached.add(type);
      else if (!isAtomic(type))
        throw invalid(name, `has ${type.slice(0, 32)}, which is no EIP-712 type`);
    }
  }
  if (reached.size < structs.size) {
    throw invalid(name, "has a struct that its first does not use: the message's type comes first");
  }
  const referenced = [...reached].slice(1).sort();
  return [primary, ...referenced].map((struct) => structs.get(struct)).join("");
}

/** The types of a struct's members, without the brackets of arrays. */
function memberTypes(struct: string): string[] {
  return Array.from(struct.matchAll(/[(,]([^ [)]+)/g), ([, type = ""]) => type);
}

function isAtomic(type: string): boolean {
  const [, kind, size] = type.match(/^(bytes|u?int)([1-9]\d*)$/) ?? [];
  if (!kind) return ["address", "bool", "bytes", "string"].includes(type);
  return kind === "bytes" ? Number(size) <= 32 : Number(size) <= 256 && Number(size) % 8 === 0;
}
