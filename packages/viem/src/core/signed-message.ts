// The one format in which a signed message travels: the file that `session-keys sign` writes.

import type { Address, Hex } from "viem";
import { invalid } from "../error.js";
import { printable } from "../printable.js";
import { parseAddress, parseHex, parseList, parseOrigin, parseUint } from "./input.js";
import type { Permission } from "./permissions.js";
import { parsePermissionText } from "./preimage.js";
import { asLogin, asRevocation, domainOf, type Message, parseChainId } from "./typed-data.js";

const VERSION = 1;
const REVOCATION_FIELDS = [
  ...["version", "type", "chainId", "registry", "identity", "signer", "origin", "nonce"],
  ...["deadline", "signature", "address", "sessionKeyAddress"],
];
const FIELDS = {
  RevokeKey: REVOCATION_FIELDS,
  Login: [...REVOCATION_FIELDS, "expiry", "permissions"],
};

interface CommonFields {
  version: typeof VERSION;
  chainId: number;
  registry: Address;
  /** The wallet. */
  identity: Address;
  /** The key. */
  signer: Address;
  origin: string;
  nonce: bigint;
  deadline: bigint;
  signature: Hex;
  /** `identity`, under the name that this package's options give it. */
  address: Address;
  /** `signer`, likewise. */
  sessionKeyAddress: Address;
}

/** A signed message as JSON, in which every large number is a decimal string. */
export interface SignedMessageJson {
  version: number;
  type: string;
  [field: string]: string | number | readonly string[];
}

/** Makes `JSON.stringify` give the file that `session-keys send` and a relay take. */
export interface Serializable {
  toJSON(): SignedMessageJson;
}

/** A signed login or revocation, with the chain, the registry and the nonce that it is for. */
export type SignedMessage = CommonFields &
  Serializable &
  ({ type: "RevokeKey" } | { type: "Login"; expiry: bigint; permissions: readonly Permission[] });

type Fields = Record<string, unknown>;

/**
 * Reads a signed message, as text or as parsed JSON. It takes what `session-keys sign` writes, the
 * JSON of what `signLogin` and `signRevocation` give, and typed data with a `signature` beside it.
 * It does not check the signature.
 */
export function parseSignedMessage(json: unknown): SignedMessage {
  const fields = flatten(parseObject("message", typeof json === "string" ? parseJson(json) : json));
  const message = readMessage(fields);
  const unknown = Object.keys(fields).find((name) => !FIELDS[message.type].includes(name));
  if (unknown !== undefined) {
    // A long name may be a secret in the wrong place.
    throw invalid(
      printable(unknown.slice(0, 24)) || '""',
      `is not a field of a signed ${message.type}`,
    );
  }
  return message;
}

/**
 * Parts the options of an action into a signed message, if they hold one in this format, and the
 * options that are left.
 */
export function splitSignedMessage(options: object): [SignedMessage | undefined, Fields] {
  const fields: Fields = { ...options };
  if (!("identity" in fields)) return [undefined, fields];
  // A caller may set a transaction's `type` or `nonce` over the JSON of `signLogin`'s result.
  const isTransactions = (name: string): boolean =>
    "address" in fields &&
    (name === "nonce"
      ? typeof fields.nonce === "number"
      : name === "type" && /^(legacy|eip)/.test(`${fields.type}`));
  const type = isTransactions("type") ? ("expiry" in fields ? "Login" : "RevokeKey") : fields.type;
  const message = readMessage({ ...fields, type });
  const rest = Object.entries(fields).filter(
    ([name]) => isTransactions(name) || !FIELDS[message.type].includes(name),
  );
  return [message, Object.fromEntries(rest)];
}

/** The message that a signature of `typedData` makes. */
export function toSignedMessage(typedData: Message, signature: Hex): SignedMessage {
  return readMessage(flatten({ ...typedData, signature }));
}

/** What was signed. */
export function typedDataOf(message: SignedMessage): Message {
  const { identity, signer, origin, nonce, deadline } = message;
  const domain = domainOf(message.chainId, message.registry);
  const common = { identity, signer, origin, nonce, deadline };
  if (message.type === "RevokeKey") return asRevocation(domain, common);
  return asLogin(domain, { ...common, expiry: message.expiry, permissions: message.permissions });
}

/** Refuses a message for another registry. The message never chooses where it is sent. */
export function requireDomain(message: SignedMessage, chainId: number, registry: Address): void {
  if (message.chainId !== chainId) {
    throw invalid(
      "chainId",
      `of the message is ${message.chainId}, and this chain's is ${chainId}`,
    );
  }
  if (message.registry !== registry) {
    throw invalid("registry", `of the message is ${message.registry}, and this one is ${registry}`);
  }
}

/** Adds a `toJSON` that is not enumerable, so that `target` can still be spread into options. */
export function withJson<T extends object>(target: T, message: CommonFields): T & Serializable {
  const toJSON = (): SignedMessageJson => {
    const text = (value: unknown): unknown => (typeof value === "bigint" ? `${value}` : value);
    const entries = Object.entries({ ...message, ...target });
    return Object.fromEntries(entries.map(([name, value]) => [name, text(value)])) as never;
  };
  return Object.defineProperty(target, "toJSON", { value: toJSON }) as T & Serializable;
}

function readMessage(fields: Fields): SignedMessage {
  const read = <T>(name: string, parse: (name: string, value: unknown) => T): T => {
    if (fields[name] == null) throw invalid(name, "is missing from the signed message");
    return parse(name, fields[name]);
  };
  const readAddress = (name: string, alias: string): Address => {
    const address = read(name, parseAddress);
    if (alias in fields && read(alias, parseAddress) !== address)
      throw invalid(alias, `is not the message's ${name}`);
    return address;
  };
  const version = read("version", parseNumber);
  if (version !== BigInt(VERSION)) throw invalid("version", `${version} needs a newer package`);
  const type = read("type", parseType);
  const identity = readAddress("identity", "address");
  const signer = readAddress("signer", "sessionKeyAddress");
  const common: CommonFields = {
    version: VERSION,
    chainId: parseChainId("chainId", read("chainId", parseNumber)),
    registry: read("registry", parseAddress),
    identity,
    signer,
    origin: read("origin", (_, value) => parseOrigin(value)),
    nonce: read("nonce", parseNumber),
    deadline: read("deadline", parseNumber),
    signature: read("signature", parseHex),
    address: identity,
    sessionKeyAddress: signer,
  };
  if (type === "RevokeKey") return withJson({ type, ...common }, common);
  const expiry = read("expiry", parseNumber);
  const permissions = read("permissions", (name, list) =>
    parseList(name, list, parsePermissionText),
  );
  return withJson({ type, ...common, expiry, permissions }, common);
}

/** Typed data has the same fields, in two objects. Any other JSON is left as it is. */
function flatten(fields: Fields): Fields {
  if (!("primaryType" in fields)) return fields;
  const { version, chainId, verifyingContract: registry } = parseObject("domain", fields.domain);
  const { primaryType: type, signature } = fields;
  return { ...parseObject("message", fields.message), version, type, chainId, registry, signature };
}

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text.trim());
  } catch {
    // The parser's own message would quote the text, which may be a private key.
    throw invalid("message", "is not JSON");
  }
}

function parseObject(name: string, value: unknown): Fields {
  if (typeof value !== "object" || !value || Array.isArray(value))
    throw invalid(name, "must be a JSON object");
  // The result of `signLogin` holds some fields only in its JSON.
  return "toJSON" in value && typeof value.toJSON === "function"
    ? value.toJSON()
    : (value as Fields);
}

function parseType(name: string, value: unknown): SignedMessage["type"] {
  const type = typeof value === "string" ? value.trim().toLowerCase() : undefined;
  if (type !== "login" && type !== "revokekey")
    throw invalid(name, "is neither Login nor RevokeKey");
  return type === "login" ? "Login" : "RevokeKey";
}

function parseNumber(name: string, value: unknown): bigint {
  if (typeof value === "number" && value > Number.MAX_SAFE_INTEGER) {
    throw invalid(name, "is too large for a JSON number: put it in quotes");
  }
  const isHex = typeof value === "string" && /^0x[0-9a-f]{1,64}$/i.test(value.trim());
  return parseUint(name, isHex ? BigInt(value) : value);
}
