// Works out the transactions that revoke many keys, so that they can be shown before they are sent.

import { type Address, type Client, toHex } from "viem";
import { parseAddress, parseList, parseOrigin } from "../core/input.js";
import { type EncodedCall, encode, type Invocation } from "../core/invocation.js";
import { refuseUnknown } from "../core/options.js";
import type { Permission } from "../core/permissions.js";
import type { ReadOptions } from "../core/registry.js";
import { invalid } from "../error.js";
import { getHeader, min } from "../rpc/blocks.js";
import { call } from "../rpc/call.js";
import { isRevert, isTooMuch, unlessRefused } from "../rpc/classify.js";
import { readClock, requireClock } from "../rpc/clock.js";
import { stopped } from "./diagnose.js";
import { getHoldings } from "./holdings.js";
import { judgeKeys, type SessionKeyGrants } from "./listing.js";
import { reading } from "./read.js";
import { getRegistryStatus, pinned } from "./status.js";

const EXECUTION_CAP = 32_000_000n;
/** A little over what `revokeKeys` costs for a key whose index has no stale entries. */
const GAS = { perKey: 14_000n, perPermission: 5_700n };

/** Options of `planRevocation`. */
export interface PlanRevocationOptions extends ReadOptions {
  /** The wallet. */
  address: Address;
  /** Every key, those with no valid permission left, or the listed ones. */
  keys: "all" | "expired" | readonly Address[];
  /** Whether to void unsent signed logins too, where the registry can. The default for `"all"`. */
  cancelSignedLogins?: boolean | undefined;
  /** The app's name, for the event log. Defaults to `session-key-viem`. */
  origin?: string | undefined;
}

/** One transaction of a plan, and the keys that it revokes. */
export type RevocationStep = Invocation & EncodedCall & { sessionKeyAddresses: Address[] };

/** What a revocation will do. */
export interface RevocationPlan {
  /** The wallet, which must send the steps. */
  address: Address;
  contractAddress: Address;
  /** The keys that go, the valid ones first. */
  keys: SessionKeyGrants[];
  steps: RevocationStep[];
  /** Whether one of the steps is `cancelSignedLogins`. */
  cancelsSignedLogins: boolean;
  /** The program is stopped, so the front revokes, and takes one transaction for each key. */
  programStopped: boolean;
  /** The keys were chosen for having expired, so one that is renewed before its step is left alone. */
  onlyExpired?: boolean | undefined;
}

/** Reads the keys and packs them into as few transactions as hold them, the valid keys first. */
export async function planRevocation(
  client: Client,
  options: PlanRevocationOptions,
): Promise<RevocationPlan> {
  const address = parseAddress("address", options.address);
  const origin = parseOrigin(options.origin);
  const chosen = parseChoice(options.keys);
  const { cancelSignedLogins = options.keys === "all" } = options;
  if (typeof cancelSignedLogins !== "boolean") {
    throw invalid("cancelSignedLogins", "must be true or false");
  }
  refuseUnknown(options, "revoke more", ["keys", "cancelSignedLogins", "blockNumber"]);

  const onlyExpired = options.keys === "expired";
  return reading(client, options, async (at) =>
    plan(client, await pinned(client, { ...at, address }), {
      chosen,
      onlyExpired,
      cancelSignedLogins,
      origin,
    }),
  );
}

/** Which keys to revoke: the chosen ones or else all, and of those perhaps only the expired. */
interface Choice {
  chosen: readonly Address[] | undefined;
  onlyExpired: boolean;
  cancelSignedLogins: boolean;
  origin: string;
}

/** `planRevocation`, with its options checked. */
export async function plan(
  client: Client,
  at: ReadOptions & { address: Address; contractAddress: Address; blockNumber: bigint },
  { chosen, onlyExpired, cancelSignedLogins, origin }: Choice,
): Promise<RevocationPlan> {
  const { address, contractAddress } = at;
  const status = await getRegistryStatus(client, at);
  if (!status.running && status.kind !== "front") throw stopped(status, "revokeKeys");
  // Unless it chooses the keys, the time only puts them in order.
  const clock = await (onlyExpired ? requireClock : readClock)(client, at);
  const holdings = await getHoldings(client, at, address, chosen);
  const judged = await judgeKeys(
    client,
    at,
    clock,
    holdings.map(({ key }) => key),
    holdings.map(({ grants }) => grants),
  );
  const keys = judged.keys.filter((key) => !(onlyExpired && key.valid));

  const unindexed = new Set(holdings.filter((one) => one.hasUnindexed).map(({ key }) => key));
  const isByName = (key: SessionKeyGrants) =>
    !status.running || unindexed.has(key.sessionKeyAddress);
  const steps = [
    ...keys.filter(isByName).map(({ sessionKeyAddress: key, grants }) => {
      const args = [key, Object.keys(grants) as Permission[], origin] as const;
      return step(at, { functionName: "revoke", args }, [key]);
    }),
    ...(await inBatches(
      client,
      at,
      keys.filter((key) => !isByName(key)),
      origin,
    )),
  ];
  const cancelsSignedLogins = cancelSignedLogins && status.canCancelSignedLogins;
  if (cancelsSignedLogins) {
    // What is dangerous goes first: valid keys, then signed logins. Expired keys are only clutter.
    const valid = new Set(keys.filter((key) => key.valid).map((key) => key.sessionKeyAddress));
    const isUrgent = steps.map((batch) => batch.sessionKeyAddresses.some((key) => valid.has(key)));
    const cancellation = step(at, { functionName: "cancelSignedLogins", args: [] }, []);
    steps.splice(isUrgent.lastIndexOf(true) + 1, 0, cancellation);
  }
  const programStopped = !status.running;
  return {
    address,
    contractAddress,
    keys,
    steps,
    cancelsSignedLogins,
    programStopped,
    onlyExpired,
  };
}

function parseChoice(keys: unknown): Address[] | undefined {
  if (keys === "all" || keys === "expired") return undefined;
  if (!Array.isArray(keys)) throw invalid("keys", 'must be "all", "expired" or a list of keys');
  return [...new Set(parseList("keys", keys, parseAddress))];
}

function step(at: ReadOptions, invocation: Invocation, keys: Address[]): RevocationStep {
  return { ...invocation, ...encode(at, invocation), sessionKeyAddresses: keys };
}

async function inBatches(
  client: Client,
  at: ReadOptions & { address: Address },
  keys: readonly SessionKeyGrants[],
  origin: string,
): Promise<RevocationStep[]> {
  if (keys.length === 0) return [];
  const budget = (min((await getHeader(client, at)).gasLimit, EXECUTION_CAP) * 9n) / 10n;
  const batchOf = (some: readonly SessionKeyGrants[]): RevocationStep => {
    const addresses = some.map((key) => key.sessionKeyAddress);
    return step(at, { functionName: "revokeKeys", args: [addresses, origin] }, addresses);
  };
  // A key's history can multiply its cost, so the guess is tried. Nitro takes the gas for L1 off
  // the call's limit too, which can only make a batch smaller.
  const fits = ({ to, data }: EncodedCall): Promise<boolean> =>
    call(client, at, { from: at.address, to, data, gas: toHex(budget) }).then(
      () => true,
      (error) => {
        unlessRefused(at.signal)(error);
        // Through a front, running out of gas is an empty revert.
        return !isTooMuch(error) && !isRevert(error);
      },
    );

  const steps: RevocationStep[] = [];
  for (let left = keys; left.length > 0; ) {
    let count = guessCount(left, budget);
    while (count > 1 && !(await fits(batchOf(left.slice(0, count))))) {
      count = Math.floor(count * 0.8);
    }
    steps.push(batchOf(left.slice(0, count)));
    left = left.slice(count);
  }
  return steps;
}

/** How many of the first keys should fit the budget; at least one. */
function guessCount(keys: readonly SessionKeyGrants[], budget: bigint): number {
  let gas = 0n;
  const firstOver = keys.findIndex(({ grants }) => {
    gas += GAS.perKey + GAS.perPermission * BigInt(Object.keys(grants).length);
    return gas > budget;
  });
  return firstOver === -1 ? keys.length : Math.max(firstOver, 1);
}
