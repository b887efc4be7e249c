// A key that was revoked may be in a thief's hands, and a new login would bring it back to life.

import type { Address, Client } from "viem";
import type { Permission } from "../core/permissions.js";
import type { ReadOptions } from "../core/registry.js";
import { unlessRefused } from "../rpc/classify.js";
import { read } from "./read.js";

/** A warning if the login would give a revoked key a permission that it now lacks. */
export async function findRevival(
  client: Client,
  at: ReadOptions & { blockNumber: bigint },
  [wallet, key, permissions]: [Address, Address, readonly Permission[]],
): Promise<string | undefined> {
  const isRevival = async (): Promise<boolean> => {
    const [, revocations] = await read(client, at, "nonces", [wallet, key]);
    if (revocations === 0n) return false;
    return (await read(client, at, "authorizationExpiries", [wallet, key, permissions])).includes(
      0n,
    );
  };
  // The Solidity contract counts no revocations.
  if (!(await isRevival().catch(unlessRefused(at.signal)))) return undefined;
  return `The key ${key} was revoked before, and this login would revive it for anyone who has a copy. Use a new key.`;
}
