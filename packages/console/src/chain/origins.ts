// Which app asked for each key? Only the logs say, so they are searched from the newest block back.
import { useEffect, useMemo, useState } from "preact/hooks";
import { getUpdatesPage, type SessionKeyGrants } from "session-key-viem";
import type { Address, Client } from "viem";
import { clip } from "../text.js";

/** A chain may have 400 million blocks, so a search ends here until the user asks for more. */
const PAGES_A_SEARCH = 30;

export interface Origins {
  /** The claims of the logins whose expiries the key still has. Empty when none was found. */
  of: (key: SessionKeyGrants) => string[];
  searching: boolean;
  /** Set when some were not found. It goes on where the search ended. */
  searchMore: (() => void) | undefined;
}

interface Search {
  found: Map<string, string>;
  /** The newest block that has not been searched. */
  next?: bigint | undefined;
}

export function useOrigins(
  client: Client,
  address: Address,
  keys: readonly SessionKeyGrants[],
  blockNumber: bigint,
): Origins {
  const search = useMemo<Search>(() => ({ found: new Map() }), [client, address]);
  const wanted = useMemo(() => keys.flatMap(loginsOf), [keys]);
  const summary = useMemo(() => wanted.toSorted().join(), [wanted]);
  const [searching, setSearching] = useState(true);
  const [more, setMore] = useState<{ summary: string }>();
  const isComplete = (): boolean => wanted.every((login) => search.found.has(login));

  async function walk(signal: AbortSignal): Promise<void> {
    for (let pages = 0; pages < PAGES_A_SEARCH && !isComplete(); pages++) {
      if (search.next === undefined) return;
      const page = await getUpdatesPage(client, { address, toBlock: search.next, signal });
      signal.throwIfAborted();
      for (const { sessionKeyAddress, expiry, permissions, origin } of page.updates) {
        const login = `${sessionKeyAddress}/${expiry}`;
        if (permissions.length > 0 && !search.found.has(login)) {
          search.found.set(login, clip(origin));
        }
      }
      search.next = page.next;
    }
  }

  useEffect(() => {
    const stop = new AbortController();
    search.next = (more?.summary === summary ? search.next : undefined) ?? blockNumber;
    setSearching(true);
    // A failure shows as origins that were not found, with the button that tries again.
    const done = (): unknown => stop.signal.aborted || setSearching(false);
    walk(stop.signal).then(done, done);
    return () => stop.abort();
  }, [search, summary, more]);
  return {
    of: (key) => [...new Set(loginsOf(key).flatMap((login) => search.found.get(login) ?? []))],
    searching,
    searchMore: isComplete() ? undefined : () => setMore({ summary }),
  };
}

function loginsOf(key: SessionKeyGrants): string[] {
  const expiries = new Set(Object.values(key.grants));
  return [...expiries].map((expiry) => `${key.sessionKeyAddress}/${expiry}`);
}
