// Names a permission by what it is the hash of, which anyone can check.

import {
  type Address,
  concat,
  getAddress,
  type Hash,
  type Hex,
  hexToString,
  keccak256,
  size,
  slice,
  stringToHex,
  toFunctionSelector,
  toFunctionSignature,
} from "viem";
import { invalid } from "../error.js";
import { parseAddress, parseHex } from "./input.js";
import { type Permission, parseFunction, parsePermission, typeHash } from "./permissions.js";
import { isTypeString, parseTypeString, primaryTypeOf } from "./type-string.js";

const FUNCTION = /^((?:0x)?[0-9a-f]+)\s*:(.+)$/is;
const LONGEST = 8_192;

interface Described {
  permission: Permission;
  /**
   * The standard text: `Type(…)`, `Type(…)@SERVICE` or `TARGET:function(types)`. Where only a hash
   * or a selector is known, it stands in place of the type or the function.
   */
  preimage: string;
  /** The message's name or the function's signature, or else the type hash or the selector. */
  name: string;
}

/**
 * What a permission means. A selector has only four bytes, so anyone can find a harmless `name` for
 * a function: show it as a claim, beside the selector.
 */
export type PermissionDescription =
  | (Described & { kind: "message" })
  | (Described & { kind: "serviceMessage"; service: Address; typeHash: Hash })
  | (Described & { kind: "function"; target: Address; selector: Hex });

/**
 * Reads a permission as people write it:
 *
 * - `SetNote(string text)@0xSERVICE` is that EIP-712 message, in that service alone.
 * - `SetNote(string text)` is that message in every service that has the same type.
 * - `0xTARGET:transfer(address,uint256)` or `0xTARGET:0xa9059cbb` is that function.
 */
export function describePermission(text: string): PermissionDescription {
  return parseDescription("permission", text);
}

/** The 32 bytes of a permission, from those bytes or from a text that `describePermission` reads. */
export function toPermission(permission: string): Permission {
  return parsePermissionText("permission", permission);
}

/** `toPermission`, for the option `name`. */
export function parsePermissionText(name: string, value: unknown): Permission {
  // A bare name such as `SetNote` is a text too, so that its error says which forms there are.
  const isText = typeof value === "string" && /[(:@]|^\s*[a-f]*[g-z]/i.test(value);
  return isText ? parseDescription(name, value).permission : parsePermission(name, value);
}

/** `describePermission`, for the option `name`. */
export function parseDescription(name: string, value: unknown): PermissionDescription {
  if (typeof value !== "string") throw invalid(name, `must be a string, not ${typeof value}`);
  if (value.length > LONGEST) throw invalid(name, `is over ${LONGEST} characters long`);
  return describe(name, value.trim(), (type) => parseTypeString(name, type));
}

/** As `describePermission`, but a type must be exactly as it is hashed. Undefined for other text. */
export function readPreimage(text: string): PermissionDescription | undefined {
  const exact = (type: string): string => {
    if (!isTypeString(type)) throw invalid("permission", "is not a type string");
    return type;
  };
  try {
    return text.length > LONGEST ? undefined : describe("permission", text, exact);
  } catch {
    return undefined;
  }
}

function describe(
  name: string,
  text: string,
  parseType: (type: string) => string,
): PermissionDescription {
  const [, target, fn] = text.match(FUNCTION) ?? [];
  if (target && fn && target.length > 32) {
    const address = parseAddress(`${name}'s target`, target);
    if (!fn.includes("(")) return ofFunction(address, parseHex(`${name}'s selector`, fn, 4));
    // Names of parameters are not hashed, so a link could say anything in them. They are dropped.
    const signature = toFunctionSignature(parseFunction(fn, `${name}'s function`));
    return ofFunction(address, toFunctionSelector(signature), signature);
  }
  const at = text.indexOf("@");
  if (at < 0) return ofMessage(parseType(text));
  const service = parseAddress(`${name}'s service`, text.slice(at + 1));
  const message = text.slice(0, at);
  if (!message.includes("(")) return ofService(service, parseHex(`${name}'s type`, message, 32));
  const type = parseType(message);
  return ofService(service, typeHash(type), type);
}

/** What published bytes mean; undefined when they are of none of the three kinds. */
export function decodePreimage(bytes: Hex): PermissionDescription | undefined {
  // A type string may have 24 or 52 bytes too. No type hash is ever all letters, so it goes first.
  const text = hexToString(bytes);
  if (isTypeString(text) && stringToHex(text) === bytes) return ofMessage(text);
  if (size(bytes) !== 24 && size(bytes) !== 52) return undefined;
  const [address, rest] = [getAddress(slice(bytes, 0, 20)), slice(bytes, 20)];
  return size(bytes) === 24 ? ofFunction(address, rest) : ofService(address, rest);
}

/** The bytes to publish: a service's preimage holds only a type hash, so its type comes first. */
export function encodePreimages(description: PermissionDescription): Hex[] {
  switch (description.kind) {
    case "message":
      return [stringToHex(description.preimage)];
    case "function":
      return [concat([description.target.toLowerCase() as Hex, description.selector])];
    case "serviceMessage": {
      const [type = ""] = description.preimage.split("@");
      const own = concat([description.service.toLowerCase() as Hex, description.typeHash]);
      return isTypeString(type) ? [stringToHex(type), own] : [own];
    }
  }
}

function ofMessage(type: string): PermissionDescription {
  return { kind: "message", permission: typeHash(type), preimage: type, name: primaryTypeOf(type) };
}

function ofService(service: Address, hash: Hash, type?: string): PermissionDescription {
  return {
    kind: "serviceMessage",
    permission: keccak256(concat([service, hash])),
    preimage: `${type ?? hash}@${service}`,
    name: type ? primaryTypeOf(type) : hash,
    service,
    typeHash: hash,
  };
}

function ofFunction(
  target: Address,
  selector: Hex,
  name: string = selector,
): PermissionDescription {
  const permission = keccak256(concat([target, selector]));
  return { kind: "function", permission, preimage: `${target}:${name}`, name, target, selector };
}
