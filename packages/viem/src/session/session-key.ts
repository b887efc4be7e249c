// A session key that remembers its expiries.

import {
  type Account,
  type Address,
  type Chain,
  createWalletClient,
  type Hex,
  http,
  type PrivateKeyAccount,
  type Transport,
  type WalletClient,
} from "viem";
import { privateKeyToAccount } from "viem/accounts";
import type { Expirations } from "../actions/checks.js";
import { parseAddress, parseHex } from "../core/input.js";
import { type Permission, parsePermission, parsePermissions } from "../core/permissions.js";
import { givenRegistryAddress, type KeyOptions, type RegistryOptions } from "../core/registry.js";
import { invalid } from "../error.js";
import { bounded, type WaitOptions } from "../rpc/deadline.js";
import { ExpirationCache } from "./session-key/cache.js";
import { CacheWatchers, type SessionKeyWatchOptions } from "./session-key/watchers.js";

export type { SessionKeyWatchOptions };

/** Options of `fromSecp256k1`. `timeout` and `signal` are the defaults of its syncs and watchers. */
export interface FromSecp256k1Options extends RegistryOptions {
  privateKey: Hex;
  /** The wallet that the key acts for. */
  root: Address | Account;
  chain: Chain;
  /** Defaults to HTTP to the chain's default URL. */
  transport?: Transport | undefined;
}

/** A disposable key, its wallet's address, and its expiries as last seen. */
export interface SessionKey {
  readonly address: Address;
  readonly rootAddress: Address;
  readonly account: PrivateKeyAccount;
  /** Signs and sends as the key. */
  readonly client: WalletClient<Transport, Chain, PrivateKeyAccount>;
  /** A new object after each change. It starts with the FWSS permissions at 0. */
  readonly expirations: Readonly<Expirations>;
  /** Why `expirations` is in doubt: the failure of the last sync or poll, if it failed. */
  readonly syncError: unknown;
  /**
   * Whether `expirations` has the permission as valid, by the chain's clock. False while that is in
   * doubt: after a sync or a poll has failed, and while a watcher's next reading is overdue.
   */
  hasPermission(permission: Permission): boolean;
  /** `hasPermission` for all of them. */
  hasPermissions(permissions: readonly Permission[]): boolean;
  /** Reads all that the key holds, or only the listed permissions, into `expirations`. */
  syncExpirations(
    permissions?: readonly Permission[],
    options?: WaitOptions,
  ): Promise<Readonly<Expirations>>;
  /** Syncs, then keeps `expirations` current. Resolves to a function that stops. */
  watch(options?: SessionKeyWatchOptions): Promise<() => void>;
}

/** Makes a session key from a private key. Nothing is read until it syncs or watches. */
export function fromSecp256k1(options: FromSecp256k1Options): SessionKey {
  const { root, chain, transport = http() } = options;
  const rootAddress = parseAddress("root", typeof root === "object" ? root?.address : root);
  const account = parsePrivateKey(options.privateKey);
  const client = createWalletClient({ account, chain: withRegistry(chain, options), transport });
  const key: KeyOptions = {
    address: rootAddress,
    sessionKeyAddress: account.address,
    minBlockNumber: options.minBlockNumber,
  };
  const cache = new ExpirationCache(client, key);
  const watchers = new CacheWatchers(client, key, cache);

  function hasPermission(permission: Permission): boolean {
    return cache.isValid(parsePermission("permission", permission), watchers.maxAge);
  }

  async function syncExpirations(
    permissions?: readonly Permission[],
    { timeout = options.timeout, signal = options.signal }: WaitOptions = {},
  ): Promise<Readonly<Expirations>> {
    const listed = permissions && parsePermissions(permissions);
    await bounded({ timeout, signal }, (wait) => cache.sync(wait, listed));
    watchers.replayed = undefined;
    return cache.current;
  }

  return {
    address: account.address,
    rootAddress,
    account,
    client,
    get expirations(): Readonly<Expirations> {
      return watchers.replayed ?? cache.current;
    },
    get syncError(): unknown {
      return cache.failure;
    },
    hasPermission,
    hasPermissions: (permissions) => permissions.every(hasPermission),
    syncExpirations,
    watch: (own) => watchers.start({ timeout: options.timeout, signal: options.signal, ...own }),
  };
}

function parsePrivateKey(value: unknown): PrivateKeyAccount {
  const privateKey = parseHex("privateKey", value, 32);
  try {
    return privateKeyToAccount(privateKey);
  } catch {
    // The curve library's own message would quote the key.
    throw invalid("privateKey", "is outside the range of secp256k1");
  }
}

/** Puts `contractAddress` into the chain, so that every action finds it through the key's client. */
function withRegistry(chain: Chain, options: RegistryOptions): Chain {
  if (options.contractAddress === undefined) return chain;
  const address = givenRegistryAddress(options);
  const sessionKeyRegistry = { ...chain.contracts?.sessionKeyRegistry, address };
  return { ...chain, contracts: { ...chain.contracts, sessionKeyRegistry } };
}
