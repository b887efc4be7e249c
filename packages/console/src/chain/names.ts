// What a permission is the hash of: as the link says, as an approved link said, or as published.
import { useEffect, useMemo, useState } from "preact/hooks";
import {
  getPermissionNames,
  type LoginRequest,
  type Permission,
  type PermissionDescription,
  permissionName,
  readPreimage,
} from "session-key-viem";
import type { Client } from "viem";
import { allTabs } from "../memory.js";
import type { Holdings } from "./holdings.js";

/** How often the chain is asked again for names that it lacked, or failed to give. */
const RETRY_MS = 20_000;

/** Gives only a description that hashes to the permission. */
export type Describe = (permission: Permission) => PermissionDescription | undefined;

export function useNames(
  client: Client | undefined,
  holdings: Holdings | undefined,
  request: LoginRequest | undefined,
): Describe {
  const [published, setPublished] = useState<Record<Permission, PermissionDescription>>({});
  const local = useMemo(() => describeLocally(holdings, request), [holdings, request]);
  // A description may hold a type's hash or a selector where another has the name.
  const describe: Describe = (permission) => {
    const own = local.get(permission);
    return own?.preimage.includes("(") ? own : (published[permission] ?? own);
  };
  const missing = [...local.keys()].filter((one) => !describe(one)?.preimage.includes("("));
  useEffect(() => {
    if (!client || missing.length === 0) return;
    const stop = new AbortController();
    const ask = (): unknown =>
      getPermissionNames(client, { permissions: missing, signal: stop.signal }).then(
        (found) => setPublished((known) => ({ ...known, ...found })),
        // The permission is shown by its hash meanwhile.
        () => {},
      );
    const timer = setInterval(() => document.hidden || ask(), RETRY_MS);
    ask();
    return () => {
      clearInterval(timer);
      stop.abort();
    };
  }, [client, missing.join()]);
  return describe;
}

/** Keeps a link's descriptions for the list of keys, in every tab. */
export function keepNames({ permissions }: LoginRequest): void {
  for (const { permission, preimage } of permissions) {
    if (preimage) allTabs.remember(`name:${permission}`, preimage);
  }
}

/** Every permission in view that the page has no name of its own for. */
function describeLocally(
  holdings: Holdings | undefined,
  request: LoginRequest | undefined,
): Map<Permission, PermissionDescription | undefined> {
  const linked = new Map(request?.permissions.map((one) => [one.permission, one.preimage]));
  const held = [holdings?.requested ?? [], holdings?.list?.keys ?? []]
    .flat()
    .flatMap(({ grants }) => Object.keys(grants) as Permission[]);
  const nameless = [...new Set([...linked.keys(), ...held])].filter((one) => !permissionName(one));
  return new Map(
    nameless.map((permission) => {
      const text = linked.get(permission) ?? allTabs.recall(`name:${permission}`);
      const described = text === undefined ? undefined : readPreimage(text);
      return [permission, described?.permission === permission ? described : undefined];
    }),
  );
}
