// Has a request been answered? The chain decides, but it can't tell a shortened approval from an
// older grant that the link means to renew. So the page notes what it sends, to know what to look for.
import type { Expirations, LoginRequest, Permission } from "session-key-viem";
import { keccak256, toHex } from "viem";
import { allTabs } from "./memory.js";

const MOST_KEPT = 5;

/** What a wallet leaves of a request. */
export interface Answer {
  permissions: readonly Permission[];
  expiry: bigint;
}

export function isHeld(answer: Answer, grants: Expirations): boolean {
  return answer.permissions.every((permission) => grants[permission] === answer.expiry);
}

/** The answer that the key holds now, if any. `place` names the chain, registry and wallet. */
export function heldAnswer(
  place: string,
  request: LoginRequest,
  grants: Expirations,
): Answer | undefined {
  const asked = request.permissions.map(({ permission }) => permission);
  const sent = sentExpiries(place, request).map((expiry) => ({
    permissions: asked.filter((permission) => `${grants[permission]}` === expiry),
    expiry,
  }));
  const held = sent.find(({ permissions }) => permissions.length > 0);
  const whole = { permissions: asked, expiry: request.expiry };
  if (held) return { ...held, expiry: BigInt(held.expiry) };
  return isHeld(whole, grants) ? whole : undefined;
}

/** Called before the wallet is asked, since the page may be closed before it has answered. */
export function noteAnswer(place: string, request: LoginRequest, { expiry }: Answer): void {
  const expiries = [expiry, ...sentExpiries(place, request)].slice(0, MOST_KEPT);
  allTabs.remember(nameOf(place, request), expiries.join());
}

function sentExpiries(place: string, request: LoginRequest): string[] {
  return allTabs.recall(nameOf(place, request))?.match(/\d+/g) ?? [];
}

function nameOf(place: string, { sessionKeyAddress, expiry, permissions }: LoginRequest): string {
  const asked = [place, sessionKeyAddress, expiry, ...permissions.map((one) => one.permission)];
  return `answer:${keccak256(toHex(asked.join()))}`;
}
