// How far a revocation has come, judged by what the chain holds now.
import type { SessionKeyGrants } from "session-key-viem";
import { type Address, isAddress } from "viem";
import type { KeyList } from "./chain/holdings.js";
import { allTabs } from "./memory.js";

/** What the owner set out to revoke. */
export interface Goal {
  keys: readonly Address[];
  /** The wallet's epoch beforehand, if its signed logins are to be voided too. */
  epoch: bigint | undefined;
}

export interface Progress {
  /** The goal's keys that hold nothing any more. */
  dead: Address[];
  left: SessionKeyGrants[];
  /** Undefined unless the goal is to void them. */
  areLoginsVoid: boolean | undefined;
}

export function progressOf(goal: Goal, list: KeyList): Progress {
  const wanted = new Set(goal.keys);
  const listed = new Set(list.keys.map((key) => key.sessionKeyAddress));
  return {
    dead: goal.keys.filter((key) => !listed.has(key)),
    left: list.keys.filter((key) => wanted.has(key.sessionKeyAddress)),
    areLoginsVoid: goal.epoch === undefined ? undefined : (list.epoch ?? 0n) > goal.epoch,
  };
}

export function isFinished({ left, areLoginsVoid }: Progress): boolean {
  return left.length === 0 && areLoginsVoid !== false;
}

/** A "Revoke all" that was begun is kept until it is finished, so that it is not taken for done. */
export function keepGoal(place: string, goal: Goal | undefined): void {
  allTabs.remember(`revoking:${place}`, goal && [goal.epoch ?? "", ...goal.keys].join());
}

export function keptGoal(place: string): Goal | undefined {
  const [epoch, ...keys] = allTabs.recall(`revoking:${place}`)?.split(",") ?? [];
  if (epoch === undefined) return undefined;
  return {
    keys: keys.filter((key) => isAddress(key, { strict: false })),
    epoch: /^\d+$/.test(epoch) ? BigInt(epoch) : undefined,
  };
}
