// Keeps one key for each chain, registry and wallet. Tabs share it, so every change is made under a
// lock, and only to the key that the caller has seen.

import type { Address } from "viem";
import { RegistryError } from "../error.js";
import { withLock } from "./lock.js";
import { nameOf, type Scope } from "./scope.js";
import type { SessionStorage } from "./storage.js";
import {
  generateRecord,
  isNewer,
  type KeyRecord,
  type KeyType,
  newerRecord,
  openRecord,
  type StoredKey,
} from "./stored-key.js";

export class KeyStore {
  readonly #storage: SessionStorage;
  /** These two hold also when the storage takes no change. */
  readonly #revoked = new Set<Address>();
  readonly #forgotten = new Set<Address>();

  constructor(storage: SessionStorage) {
    this.#storage = storage;
  }

  /** The stored key, if any. Throws when that can't be told. */
  async load(scope: Scope): Promise<StoredKey | undefined> {
    return this.#open(await attempt("read", () => this.#storage.get(nameOf(scope))));
  }

  /** Whether a revocation of the key has ever been seen. */
  isRevoked({ record }: StoredKey): boolean {
    return Boolean(record.revoked) || this.#revoked.has(record.address);
  }

  /** The stored key if it can be logged in, or else a new one, with the one that it replaced. */
  obtain(
    scope: Scope,
    keyType: KeyType,
  ): Promise<{ key: StoredKey; replaced?: StoredKey | undefined }> {
    const name = nameOf(scope);
    return withLock(name, async () => {
      // Some storage throws for a damaged value, and is mended by writing over it.
      const read = () => attempt("read", () => this.#storage.get(name));
      const old = await this.#open(
        await read()
          .catch(read)
          .catch(() => undefined),
      );
      if (old?.record.keyType === keyType && !this.isRevoked(old)) return { key: old };

      const record = await generateRecord(keyType);
      await attempt("stored", () => this.#storage.set(name, record));
      const key = await this.load(scope);
      if (key?.record.address === record.address) return { key, replaced: old };
      const advice =
        keyType === "p256" ? " A P-256 key needs one that clones, such as IndexedDB." : "";
      throw new RegistryError(
        "StorageFailed",
        `The storage did not keep the session key.${advice}`,
      );
    });
  }

  /** Remembers for good that the key was revoked. */
  noteRevocation(scope: Scope, key: StoredKey): Promise<void> {
    this.#revoked.add(key.record.address);
    return this.#amend(scope, key, { revoked: true });
  }

  /** Remembers the block that showed a login. */
  noteLogin(scope: Scope, key: StoredKey, blockNumber: bigint): Promise<void> {
    return this.#amend(scope, key, { login: { blockNumber: `${blockNumber}`, at: Date.now() } });
  }

  /**
   * Removes what is stored. Gives the key, or else `lastSeen` if the storage can't be read, and the
   * error if the storage may still have it.
   */
  forget(
    scope: Scope,
    lastSeen: StoredKey | undefined,
  ): Promise<{ key: StoredKey | undefined; failure: unknown }> {
    const name = nameOf(scope);
    return withLock(name, async () => {
      let failure: unknown;
      const key = await this.load(scope).catch((error) => {
        if (!lastSeen) failure = error;
        return lastSeen;
      });
      if (key) this.#forgotten.add(key.record.address);
      await attempt("deleted", () => this.#storage.delete(name)).catch((error) => {
        failure = error;
      });
      return { key, failure };
    });
  }

  async #open(value: unknown): Promise<StoredKey | undefined> {
    if (isNewer(value)) throw newerRecord();
    const key = await openRecord(value);
    return key && !this.#forgotten.has(key.record.address) ? key : undefined;
  }

  /** The chain holds the same facts, so a storage that is full may go without them. */
  #amend(
    scope: Scope,
    key: StoredKey,
    change: Pick<KeyRecord, "revoked" | "login">,
  ): Promise<void> {
    const name = nameOf(scope);
    return withLock(name, async () => {
      const { record } = (await this.load(scope)) ?? {};
      if (record?.address === key.record.address)
        await this.#storage.set(name, { ...record, ...change });
    }).catch(() => undefined);
  }
}

async function attempt(done: string, action: () => unknown): Promise<unknown> {
  try {
    return await action();
  } catch (error) {
    // Only the error's name is kept, as a parser's message may quote the stored key.
    const cause = error instanceof Error ? ` (${error.name})` : "";
    throw new RegistryError(
      "StorageFailed",
      `The session key could not be ${done}: the storage failed${cause}.`,
    );
  }
}
