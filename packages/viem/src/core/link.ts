// Links to the page, where a wallet sees its keys and approves a request. All is in the fragment,
// which a browser sends to no server. After the check value of link-text.ts come these parameters:
//
//   chain, registry  the chain id in decimal, and the registry's address
//   rpc              optional: a node's URL, which everyone who gets the link can read
//   wallet           optional: the wallet to show, or the only one that may approve the request
//   key, expiry      for a request: the key's address, and the expiry in Unix seconds
//   origin           for a request, optional: what the app calls itself
//   permission       for a request, once for each: `0xHASH`, or `0xHASH:` and the text it is made of

import type { Address } from "viem";
import { invalid } from "../error.js";
import { type Grant, parseLogin } from "./grant.js";
import { parseAddress, parseList, parseOrigin, parseTime } from "./input.js";
import { damaged, type Fragment, readFragments, writeFragment } from "./link-text.js";
import {
  type Permission,
  parseGrantedPermissions,
  parsePermission,
  permissionName,
} from "./permissions.js";
import { readPreimage } from "./preimage.js";
import { givenRegistryAddress, type RegistryLocation } from "./registry.js";
import { parseChainId } from "./typed-data.js";

/** Where `scripts/console` serves the page. */
const DEFAULT_PAGE = "http://127.0.0.1:8540/";
const LONGEST_LINK = 1_000_000;
const REQUEST_PARAMETERS = ["key", "expiry", "origin", "permission"];

/** Options of `createLink`. */
export interface LinkOptions extends RegistryLocation {
  /** Defaults to that of `chain`. */
  chainId?: number | undefined;
  /** The page's URL. Defaults to that of `scripts/console`. */
  page?: string | undefined;
  /** A node for the page. Whoever gets the link can read it, so it is never taken from `chain`. */
  rpc?: string | undefined;
  /** The wallet to show, or the one that a request is meant for. */
  address?: Address | undefined;
}

/** Options of `createRequestLink`. */
export interface RequestLinkOptions extends LinkOptions, Omit<Grant, "permissions"> {
  /** Each a hash, or to give it a name `Type(…)@SERVICE`, `Type(…)` or `TARGET:function(types)`. */
  permissions: readonly string[];
}

/** A permission that a link asks for. */
export interface RequestedPermission {
  permission: Permission;
  /** From a preimage that hashes to the permission, or one of the Filecoin names. */
  name?: string;
  /** The type string or `TARGET:function(types)`, when it hashes to the permission. */
  preimage?: string;
  /** The link gave a name that does not hash to the permission. */
  nameRejected?: true;
}

/** The login that a link asks for. */
export interface LoginRequest {
  sessionKeyAddress: Address;
  expiry: bigint;
  /** The app's own claim, as it goes on chain. Pass it through `printable` to show it. */
  origin?: string;
  permissions: RequestedPermission[];
}

/** What a link says. */
export interface Link {
  chainId: number;
  contractAddress: Address;
  rpc?: string;
  address?: Address;
  request?: LoginRequest;
}

/** A link that shows a wallet's keys. */
export function createLink(options: LinkOptions): string {
  return linkWith(options, []);
}

/** A link that asks a wallet for a login. */
export function createRequestLink(options: RequestLinkOptions): string {
  const asked = parseList("permissions", options.permissions, parseAsked);
  const permissions = asked.map(({ permission }) => permission);
  const [key, expiry, distinct, origin] = parseLogin({ ...options, permissions }, ["page", "rpc"]);
  const preimages = new Map(
    asked.filter((one) => one.preimage).map((one) => [one.permission, one.preimage]),
  );
  return linkWith(options, [
    ["key", key],
    ["expiry", `${expiry}`],
    ["origin", options.origin === undefined ? undefined : origin],
    ...distinct.map(
      (hash): Parameter => ["permission", [hash, preimages.get(hash)].filter(Boolean).join(":")],
    ),
  ]);
}

type Parameter = [name: string, value: string | undefined];

function linkWith(options: LinkOptions, request: Parameter[]): string {
  const { rpc, address } = options;
  const parameters: Parameter[] = [
    ["chain", `${parseChainId("chainId", options.chainId ?? options.chain?.id)}`],
    ["registry", givenRegistryAddress(options)],
    ["rpc", rpc === undefined ? rpc : parseUrl("rpc", rpc)],
    ["wallet", address === undefined ? address : parseAddress("address", address)],
    ...request,
  ];
  const given = parameters.filter((pair): pair is [string, string] => pair[1] !== undefined);
  const [page] = parseUrl("page", options.page ?? DEFAULT_PAGE).split("#");
  return `${page}#${writeFragment(given)}`;
}

function parseAsked(name: string, value: unknown): { permission: Permission; preimage?: string } {
  if (typeof value !== "string" || !/[(:@]/.test(value)) {
    return { permission: parsePermission(name, value) };
  }
  const read = readPreimage(value.trim());
  if (read) return read;
  throw invalid(
    name,
    "is neither an EIP-712 type string as it is hashed, with or without @SERVICE, nor TARGET:function(types)",
  );
}

/**
 * Reads and checks a link, or its fragment alone. It undoes `&amp;` and a second escaping, and
 * ignores punctuation at the end. An error names the parameter at fault, or has `args.damage`:
 * `"cut"` for a link that was cut short, and `"changed"` for one that fails its check otherwise.
 */
export function parseLink(link: string | URL): Link {
  let failure: unknown;
  for (const fragment of fragmentsOf(link)) {
    try {
      return parseFragment(fragment);
    } catch (error) {
      failure = error;
    }
  }
  throw failure;
}

/** The fields that can still be read in a link that `parseLink` refuses. Never its request. */
export function salvageLink(link: string | URL): Partial<Omit<Link, "request">> {
  const { parameters, damage } = attempt(() => fragmentsOf(link).at(-1)) ?? {};
  const pairs = [...(parameters ?? [])];
  // Half a chain id or half a URL would pass for a whole one.
  if (damage === "cut" && /^(chain|rpc)$/.test(pairs.at(-1)?.[0] ?? "")) pairs.pop();
  const field = <T>(name: string, parse: (name: string, value: unknown) => T): T | undefined => {
    const [pair, ...others] = pairs.filter(([own]) => own === name);
    return pair && others.length === 0 ? attempt(() => parse(name, pair[1])) : undefined;
  };
  const fields = {
    chainId: field("chain", parseChainId),
    contractAddress: field("registry", parseAddress),
    rpc: field("rpc", parseUrl),
    address: field("wallet", parseAddress),
  };
  return Object.fromEntries(Object.entries(fields).filter(([, value]) => value !== undefined));
}

function attempt<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}

function fragmentsOf(link: string | URL): Fragment[] {
  const text = String(link).trim();
  if (text.length > LONGEST_LINK) throw invalid("link", `is over ${LONGEST_LINK} characters long`);
  return readFragments(text);
}

function parseFragment({ parameters, damage }: Fragment): Link {
  if (damage) throw damaged(damage, parameters.has("chain") ? undefined : "chain is missing");
  const optional = (name: string): string | undefined => {
    const [value, ...others] = parameters.getAll(name);
    // Two readers of one link must not see two requests.
    if (others.length > 0) throw invalid(name, "is in the link more than once");
    return value;
  };
  const required = (name: string): string => {
    const value = optional(name);
    if (!value) throw invalid(name, "is missing from the link");
    return value;
  };

  const parsed: Link = {
    chainId: parseChainId("chain", required("chain")),
    contractAddress: parseAddress("registry", required("registry")),
  };
  const [rpc, wallet, origin] = ["rpc", "wallet", "origin"].map(optional);
  if (rpc) parsed.rpc = parseUrl("rpc", rpc);
  if (wallet) parsed.address = parseAddress("wallet", wallet);
  if (!REQUEST_PARAMETERS.some((name) => parameters.has(name))) return parsed;
  // Even without a check value this shows a cut, since a request ends with its permissions.
  if (!parameters.has("permission")) throw damaged("cut", "permission is missing from the link");
  parsed.request = {
    sessionKeyAddress: parseAddress("key", required("key")),
    expiry: parseTime("expiry", required("expiry")),
    ...(origin !== undefined && { origin: parseOrigin(origin) }),
    permissions: parseRequested(parameters.getAll("permission")),
  };
  return parsed;
}

function parseRequested(values: readonly string[]): RequestedPermission[] {
  const claims = values.map((value) => {
    const [hash, ...claim] = value.split(":");
    return { permission: parsePermission("permission", hash), claim: claim.join(":").trim() };
  });
  return parseGrantedPermissions(claims.map(({ permission }) => permission)).map((permission) => {
    const own = claims.filter((one) => one.claim && one.permission === permission);
    const readings = own.map(({ claim }) => readPreimage(claim));
    const proven = readings.find((read) => read?.permission === permission);
    const name = proven?.name ?? permissionName(permission);
    return {
      permission,
      ...(name && { name }),
      ...(proven && { preimage: proven.preimage }),
      ...(readings.some((read) => read?.permission !== permission) && {
        nameRejected: true as const,
      }),
    };
  });
}

function parseUrl(name: string, value: unknown): string {
  const text = String(value).trim();
  try {
    if (/^https?:$/.test(new URL(text).protocol)) return text;
  } catch {
    // Reported below, without the URL, which may hold an API key.
  }
  throw invalid(name, "must be an http or https URL");
}
