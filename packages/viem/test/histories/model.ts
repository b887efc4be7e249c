// What is true of one wallet, worked out from the calls that were mined and nothing else.
import type { Address, Hash } from "viem";

/** A login, or with expiry 0 a revocation. */
export interface Entry {
  block: number;
  transactionHash: Hash;
  key: Address;
  permissions: readonly Hash[];
  expiry: bigint;
}

export class Model {
  head = 0;
  entries: Entry[] = [];
  /** Every transaction that a reorganisation has removed. */
  readonly undone = new Set<Hash>();

  expiryAt(block: number, key: Address, permission: Hash): bigint {
    const sets = (entry: Entry) =>
      entry.block <= block && entry.key === key && entry.permissions.includes(permission);
    return this.entries.findLast(sets)?.expiry ?? 0n;
  }

  /** Whether it is valid at that time in the head, or in one of the `lag` blocks before. */
  isValid(key: Address, permission: Hash, now: bigint, lag = 0): boolean {
    const blocks = Array.from({ length: lag + 1 }, (_, behind) => this.head - behind);
    return blocks.some((block) => now <= this.expiryAt(block, key, permission));
  }

  /** What a watcher of the key must have reported. A revocation of nothing logs no update. */
  updatesOf(key: Address): string[] {
    return this.entries.filter((entry) => entry.key === key && entry.permissions.length).map(brief);
  }

  rewind(block: number): void {
    for (const entry of this.entries)
      if (entry.block > block) this.undone.add(entry.transactionHash);
    this.entries = this.entries.filter((entry) => entry.block <= block);
    this.head = block;
  }
}

/** An update in one line, whichever block holds it. */
export function brief(update: Pick<Entry, "transactionHash" | "permissions" | "expiry">): string {
  return `${update.transactionHash} ${update.expiry} ${update.permissions.toSorted()}`;
}
