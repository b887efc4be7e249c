// Where sessions are kept.

/**
 * A store of objects by name, such as a `Map`. Each method may return a promise. The value of a
 * secp256k1 session survives JSON. That of a P-256 session holds `CryptoKey`s, which survive only
 * structured cloning, as in IndexedDB.
 */
export interface SessionStorage {
  /** Gives `undefined` or `null` when there is nothing. */
  get(name: string): unknown;
  set(name: string, value: unknown): unknown;
  delete(name: string): unknown;
}

/** A store of text by name, such as `localStorage`. Each method may return a promise. */
export interface TextStorage {
  getItem(name: string): unknown;
  setItem(name: string, text: string): unknown;
  removeItem(name: string): unknown;
}

/** Keeps sessions in `storage` as JSON. Text that is not JSON is damage, and counts as nothing. */
export function asJson(storage: TextStorage): SessionStorage {
  return {
    async get(name) {
      const text = await storage.getItem(name);
      try {
        return JSON.parse(text as string);
      } catch {
        return undefined;
      }
    },
    set: (name, value) => storage.setItem(name, JSON.stringify(value)),
    delete: (name) => storage.removeItem(name),
  };
}

const DATABASE = "session-key-viem";
const STORE = "sessions";

/** IndexedDB in a browser, and memory elsewhere. */
export function defaultStorage(): SessionStorage {
  if (!("indexedDB" in globalThis)) return new Map();
  return {
    get: (name) => transact("readonly", (store) => store.get(name)),
    set: (name, value) => transact("readwrite", (store) => store.put(value, name)),
    delete: (name) => transact("readwrite", (store) => store.delete(name)),
  };
}

/** Opens the database anew each time, since the user may clear the site's data at any moment. */
async function transact(
  mode: IDBTransactionMode,
  ask: (store: IDBObjectStore) => IDBRequest,
): Promise<unknown> {
  const database = await new Promise<IDBDatabase>((resolve, reject) => {
    const opening = indexedDB.open(DATABASE, 1);
    opening.onupgradeneeded = () => opening.result.createObjectStore(STORE);
    opening.onsuccess = () => resolve(opening.result);
    opening.onerror = () => reject(opening.error);
  });
  return new Promise((resolve, reject) => {
    const transaction = database.transaction(STORE, mode, { durability: "strict" });
    const request = ask(transaction.objectStore(STORE));
    // A full disk shows only when the transaction ends, after the request has succeeded.
    transaction.oncomplete = () => resolve(request.result);
    transaction.onabort = () => reject(transaction.error);
  }).finally(() => database.close());
}
