// Keeps the API key in a node's URL out of errors. viem prints the URL, and a server may echo it.
import { type Client, isHex } from "viem";
import { unwrapError } from "./classify.js";

const HIDDEN = "***";
/** Shorter parts of a path or query, such as `v2`, are hidden only along with the whole. */
const SHORTEST_KEY = 8;

/** Rewrites an error and its causes in place, so that they keep their classes and codes. */
export function hideSecrets<E>(client: Client, error: E): E {
  const urls = [...urlsOf(client), ...unwrapError(error).map((link) => link.url)];
  const secrets = [...new Set(urls.flatMap(secretsOf))].sort((a, b) => b.length - a.length);
  if (secrets.length === 0) return error;
  const escaped = secrets.map((secret) => secret.replace(/[^\w]/g, "\\$&"));
  return scrub(error, new RegExp(escaped.join("|"), "gi"), new Set()) as E;
}

function urlsOf({ chain, transport }: Client): unknown[] {
  const fallbacks: { value?: { url?: string } }[] = transport.transports ?? [];
  const ofChain = Object.values(chain?.rpcUrls ?? {});
  return [
    transport.url,
    ...fallbacks.map((fallback) => fallback.value?.url),
    ...ofChain.flatMap(({ http, webSocket = [] }) => [...http, ...webSocket]),
  ];
}

function secretsOf(url: unknown): string[] {
  const parsed = attempt(() => new URL(url as string));
  if (!parsed) return [];
  const { username, password, pathname, search } = parsed;
  const parts = [username, ...`${pathname}${search}`.split(/[/?&=]/)];
  const login = attempt(() => btoa(decodeURIComponent(`${username}:${password}`)));
  return [
    ...parts.filter((part) => part.length >= SHORTEST_KEY),
    ...[pathname.slice(1), search.slice(1), password].filter((whole) => whole.length > 3),
    ...(username || password ? [`${username}:${password}@`, login] : []),
  ]
    .flatMap((text = "") => [
      text,
      encodeURIComponent(text),
      attempt(() => decodeURIComponent(text)),
    ])
    .filter((text): text is string => Boolean(text));
}

function scrub(value: unknown, secrets: RegExp, seen: Set<unknown>): unknown {
  // Revert data must stay as it is, whatever digits it shares with the URL.
  if (typeof value === "string") return isHex(value) ? value : value.replace(secrets, HIDDEN);
  if (typeof value !== "object" || value === null || seen.has(value)) return value;
  if (value instanceof Headers) {
    const headers = new Headers();
    value.forEach((text, name) => {
      headers.set(name, text.replace(secrets, HIDDEN));
    });
    return headers;
  }
  // An error also points to what is not its own, such as the ABI and the caller's arguments.
  const isError = value instanceof Error;
  const target = isError ? value : Array.isArray(value) ? [...value] : { ...value };
  let isChanged = false;
  seen.add(value);
  for (const field of new Set([...Object.getOwnPropertyNames(target), "message"])) {
    const before: unknown = Reflect.get(value, field);
    const after = field === "name" ? before : scrub(before, secrets, seen);
    if (Object.is(after, before)) continue;
    isChanged = Reflect.defineProperty(target, field, { value: after });
  }
  seen.delete(value);
  return isChanged ? target : value;
}

function attempt<T>(make: () => T): T | undefined {
  try {
    return make();
  } catch {
    return undefined;
  }
}
