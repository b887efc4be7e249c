// Names a permission by the text that it is the hash of, which anyone can check.
import { type Address, toFunctionSignature } from "viem";
import { parseAddress } from "./input.js";
import { createPermission, type Permission, parseFunction, typeHash } from "./permissions.js";

const NAME = "[A-Za-z_$][\\w$]*";
/** Some protocols put a prefix and a colon in the name of a type. */
const TYPE = `${NAME}(?::${NAME})?`;
const FIELD = `${TYPE}(?:\\[\\d*\\])* ${NAME}`;
const TYPE_STRING = new RegExp(`^(?:${TYPE}\\((?:${FIELD}(?:,${FIELD})*)?\\))+$`);
const FUNCTION = /^((?:0x)?[0-9a-f]{40})\s*:(.+)$/is;
const LONGEST = 8_192;

/** A permission with its preimage in standard form. */
export interface Named {
  permission: Permission;
  preimage: string;
  /** The message's name, or the function's signature. */
  name: string;
}

/** Hashes an EIP-712 type string or `TARGET:function(types)`; undefined for any other text. */
export function readPreimage(text: string): Named | undefined {
  if (text.length > LONGEST) return undefined;
  const [, target, signature] = text.match(FUNCTION) ?? [];
  if (target && signature) return readFunction(target, signature);
  if (!TYPE_STRING.test(text)) return undefined;
  return { permission: typeHash(text), preimage: text, name: text.slice(0, text.indexOf("(")) };
}

function readFunction(target: string, signature: string): Named | undefined {
  try {
    // Names of parameters are not hashed, so a link could say anything in them. They are dropped.
    const name = toFunctionSignature(parseFunction(signature));
    const address: Address = parseAddress("target", target);
    return { permission: createPermission(address, name), preimage: `${address}:${name}`, name };
  } catch {
    return undefined;
  }
}
