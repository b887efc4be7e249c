// Which app asked for each key? Only the logs say, so they are searched from the newest block back.
import { useEffect, useMemo, useState } from "preact/hooks";
import { patient, type SessionKeyGrants, sortFailure } from "session-key-viem";
import { type Address, type Client, parseAbiItem } from "viem";
import { getLogs } from "viem/actions";
import { clip } from "../text.js";
import type { Listing } from "./reading.js";

const event = parseAbiItem(
  "event AuthorizationsUpdated(address indexed identity, address signer, uint256 expiry, bytes32[] permissions, string origin)",
);
/** Most keys are recent, and most nodes allow this many blocks in a query. */
const FIRST_SPAN = 10_000n;
/** A chain may have 400 million blocks, so a search ends here until the user asks for more. */
const REQUESTS_A_SEARCH = 30;

export interface Origins {
  /** The claims of the logins whose expiries the key still has. Empty when none was found. */
  of: (key: SessionKeyGrants) => string[];
  searching: boolean;
  /** Set when some were not found. It goes on where the search ended. */
  searchMore: (() => void) | undefined;
}

interface Search {
  client: Client;
  registry: Address;
  wallet: Address;
  found: Map<string, string>;
  /** The most blocks that the node may allow in a query. */
  span: bigint | undefined;
  /** The newest block that has not been searched. */
  next: bigint;
}

export function useOrigins(
  client: Client,
  registry: Address,
  wallet: Address,
  listing: Listing,
): Origins {
  const search = useMemo<Search>(
    () => ({ client, registry, wallet, found: new Map(), span: undefined, next: -1n }),
    [client, registry, wallet],
  );
  const wanted = useMemo(() => listing.keys.flatMap(loginsOf), [listing]);
  const summary = useMemo(() => wanted.toSorted().join(), [wanted]);
  const [searching, setSearching] = useState(true);
  const [more, setMore] = useState<{ summary: string; from: bigint }>();
  useEffect(() => {
    const stop = new AbortController();
    search.next = more?.summary === summary && more.from >= 0n ? more.from : listing.blockNumber;
    setSearching(true);
    // A failure shows as origins that were not found, with the button that tries again.
    const done = (): unknown => stop.signal.aborted || setSearching(false);
    walk(search, wanted, stop.signal).then(done, done);
    return () => stop.abort();
  }, [search, summary, more]);
  const complete = wanted.every((login) => search.found.has(login));
  return {
    of: (key) => [...new Set(loginsOf(key).flatMap((login) => search.found.get(login) ?? []))],
    searching,
    searchMore: complete ? undefined : () => setMore({ summary, from: search.next }),
  };
}

function loginsOf(key: SessionKeyGrants): string[] {
  const expiries = new Set(Object.values(key.grants));
  return [...expiries].map((expiry) => `${key.sessionKeyAddress}/${expiry}`);
}

async function walk(search: Search, wanted: string[], signal: AbortSignal): Promise<void> {
  for (let requests = 0; requests < REQUESTS_A_SEARCH && search.next >= 0n; requests++) {
    if (wanted.every((login) => search.found.has(login))) return;
    const toBlock = search.next;
    const span = search.span ?? (requests === 0 ? FIRST_SPAN : toBlock + 1n);
    const fromBlock = toBlock < span ? 0n : toBlock - span + 1n;
    try {
      await readRange(search, fromBlock, toBlock);
      if (signal.aborted) return;
      search.next = fromBlock - 1n;
    } catch (error) {
      if (signal.aborted || sortFailure(error) !== "tooLarge" || fromBlock === toBlock) throw error;
      // Nodes' limits are powers of ten, or near one.
      search.span = 10n ** BigInt(`${toBlock - fromBlock}`.length - 1);
    }
  }
}

async function readRange(search: Search, fromBlock: bigint, toBlock: bigint): Promise<void> {
  const filter = { address: search.registry, event, args: { identity: search.wallet } };
  const logs = await getLogs(patient(search.client), {
    ...filter,
    fromBlock,
    toBlock,
    strict: true,
  });
  for (const { args } of logs.toReversed()) {
    const login = `${args.signer}/${args.expiry}`;
    if (args.permissions.length > 0 && !search.found.has(login)) {
      search.found.set(login, clip(args.origin));
    }
  }
}
