// What is true of one wallet, worked out from the calls that were mined and nothing else.
import { type Address, decodeFunctionData, type Hash, type Hex } from "viem";
import { sessionKeyRegistryAbi as abi } from "../../src/index.js";

/** A login, or with expiry 0 a revocation. */
export interface Entry {
  block: number;
  transactionHash: Hash;
  key: Address;
  permissions: readonly Hash[];
  expiry: bigint;
}

export type Verdict = "valid" | "PermissionNotGranted" | "SessionKeyExpired";

export class Model {
  head = 0;
  entries: Entry[] = [];
  /** The calls that succeeded. */
  writes: { block: number; hash: Hash }[] = [];
  /** Every transaction that a reorganisation has removed. */
  readonly undone = new Set<Hash>();

  /** Applies a call to the registry that succeeded in the head block. */
  apply(transactionHash: Hash, data: Hex): void {
    const set = (key: Address, permissions = this.heldAt(this.head, key), expiry = 0n) =>
      this.entries.push({ block: this.head, transactionHash, key, permissions, expiry });
    const { functionName, args = [] } = decodeFunctionData({ abi, data });
    const effects = {
      login: (key, expiry, permissions) => set(key, permissions, expiry),
      loginWithSignature: (_, key, expiry, permissions) => set(key, permissions, expiry),
      revoke: (key, permissions) => set(key, permissions),
      revokeKey: (key) => set(key),
      revokeKeys: (keys) => keys.map((key) => set(key)),
      revokeKeyWithSignature: (_, key) => set(key),
      cancelSignedLogins() {},
    };
    effects[functionName](...args);
    this.writes.push({ block: this.head, hash: transactionHash });
  }

  expiryAt(block: number, key: Address, permission: Hash): bigint {
    const sets = (entry: Entry) =>
      entry.block <= block && entry.key === key && entry.permissions.includes(permission);
    return this.entries.findLast(sets)?.expiry ?? 0n;
  }

  /** All that a key holds, expired or not. */
  heldAt(block: number, key: Address): readonly Hash[] {
    const named = new Set(this.entries.flatMap((entry) => entry.permissions));
    return [...named].filter((permission) => this.expiryAt(block, key, permission) > 0n);
  }

  verdictAt(block: number, key: Address, permission: Hash, now: bigint): Verdict {
    const expiry = this.expiryAt(block, key, permission);
    if (expiry === 0n) return "PermissionNotGranted";
    return now <= expiry ? "valid" : "SessionKeyExpired";
  }

  /** What a watcher of the key must have reported. A revocation of nothing logs no update. */
  updatesOf(key: Address): string[] {
    return this.entries.filter((entry) => entry.key === key && entry.permissions.length).map(brief);
  }

  rewind(block: number): void {
    for (const entry of this.entries)
      if (entry.block > block) this.undone.add(entry.transactionHash);
    this.entries = this.entries.filter((entry) => entry.block <= block);
    this.writes = this.writes.filter((write) => write.block <= block);
    this.head = block;
  }
}

/** An update in one line, whichever block holds it. */
export function brief(update: Pick<Entry, "transactionHash" | "permissions" | "expiry">): string {
  return `${update.transactionHash} ${update.expiry} ${update.permissions.toSorted()}`;
}
