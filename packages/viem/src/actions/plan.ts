// Works out the transactions that revoke many keys, so that they can be shown before they are sent.
import { type Address, type Client, toHex } from "viem";
import { invalid, parseAddress, parseList, parseOrigin } from "../core/input.js";
import { type EncodedCall, encode, type Invocation } from "../core/invocation.js";
import { readOptions, refuseUnknown } from "../core/options.js";
import type { Permission } from "../core/permissions.js";
import type { ReadOptions } from "../core/registry.js";
import { call } from "../rpc/call.js";
import { getChainTime, getLikelyTime, headerOf, min } from "../rpc/clock.js";
import { isRevert, sortFailure } from "../rpc/failures.js";
import { stopped } from "./diagnose.js";
import { describeKeys, type SessionKeyGrants } from "./listing.js";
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
}

/** Reads the keys and packs them into as few transactions as hold them, the valid keys first. */
export async function planRevocation(
  client: Client,
  options: PlanRevocationOptions,
): Promise<RevocationPlan> {
  const address = parseAddress("address", options.address);
  const origin = parseOrigin(options.origin);
  const chosen = parseChoice(options.keys);
  const { cancelSignedLogins = options.keys === "all", blockNumber } = options;
  if (typeof cancelSignedLogins !== "boolean") {
    throw invalid("cancelSignedLogins", "must be true or false");
  }
  refuseUnknown(options, "revoke more", ["keys", "cancelSignedLogins", "blockNumber"]);

  const at = await pinned(client, { ...readOptions(client, options), address, blockNumber });
  const status = await getRegistryStatus(client, at);
  if (!status.running && status.kind !== "front") throw stopped(status, "revokeKeys");
  // Unless it chooses the keys, the time only puts them in order.
  const clock = options.keys === "expired" ? getChainTime : getLikelyTime;
  const listed = (await describeKeys(client, at, chosen, clock)).keys;
  const keys = options.keys === "expired" ? listed.filter((key) => !key.valid) : listed;

  const steps = status.running
    ? await inBatches(client, at, keys, origin)
    : keys.map(({ sessionKeyAddress: key, grants }) => {
        const args = [key, Object.keys(grants) as Permission[], origin] as const;
        return step(at, { functionName: "revoke", args }, [key]);
      });
  const cancelsSignedLogins = cancelSignedLogins && status.canCancelSignedLogins;
  if (cancelsSignedLogins) {
    // What is dangerous goes first: valid keys, then signed logins. Expired keys are only clutter.
    const valid = new Set(keys.filter((key) => key.valid).map((key) => key.sessionKeyAddress));
    const urgent = steps.filter((batch) => batch.sessionKeyAddresses.some((key) => valid.has(key)));
    steps.splice(urgent.length, 0, step(at, { functionName: "cancelSignedLogins", args: [] }, []));
  }
  const { contractAddress } = at;
  const programStopped = !status.running;
  return { address, contractAddress, keys, steps, cancelsSignedLogins, programStopped };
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
  const budget = (min((await headerOf(client, at)).gasLimit, EXECUTION_CAP) * 9n) / 10n;
  const batchOf = (some: readonly SessionKeyGrants[]): RevocationStep => {
    const addresses = some.map((key) => key.sessionKeyAddress);
    return step(at, { functionName: "revokeKeys", args: [addresses, origin] }, addresses);
  };
  // A key's history can multiply its cost, so the guess is tried. A call, unlike an estimate, has
  // no gas for L1 in it.
  const fits = ({ to, data }: EncodedCall): Promise<boolean> =>
    call(client, at, { from: at.address, to, data, gas: toHex(budget) }).then(
      () => true,
      (error) => {
        if (sortFailure(error) === "passing") throw error;
        // Through a front, running out of gas is an empty revert.
        return sortFailure(error) !== "tooLarge" && !isRevert(error);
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
