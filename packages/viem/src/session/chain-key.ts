// A stored key, as the chain sees it.

import type { Address, Client } from "viem";
import { getExpirations, getGrants } from "../actions/checks.js";
import { mayBePlanted } from "../actions/holdings.js";
import { getRevocations } from "../actions/nonces.js";
import { max, newestBlock } from "../rpc/blocks.js";
import { requireChain } from "../rpc/chain.js";
import { presentTime, readClock } from "../rpc/clock.js";
import type { WaitOptions } from "../rpc/deadline.js";
import type { KeyStore } from "./key-store.js";
import type { Settings } from "./options.js";
import type { Scope } from "./scope.js";
import type { KeyState } from "./state.js";
import { recentLoginBlock, type StoredKey } from "./stored-key.js";

/** What the parts of one session share. */
export interface Context {
  client: Client;
  settings: Settings;
  store: KeyStore;
}

/** A key's state at the newest block, with the chain's time. */
export interface Reading extends KeyState {
  blockNumber: bigint;
  now: bigint;
}

export class ChainKey {
  /** The highest block known to exist. Nothing older is read. */
  minBlockNumber: bigint;

  constructor(
    readonly context: Context,
    readonly scope: Scope,
    public stored: StoredKey,
  ) {
    this.minBlockNumber = recentLoginBlock(stored.record) ?? 0n;
  }

  get address(): Address {
    return this.stored.record.address;
  }

  /** The key and its registry, as the actions take them. */
  get options(): { address: Address; sessionKeyAddress: Address; contractAddress: Address } {
    const { address, contractAddress } = this.scope;
    return { address, sessionKeyAddress: this.address, contractAddress };
  }

  get isRevoked(): boolean {
    return this.context.store.isRevoked(this.stored);
  }

  /** Whether the storage still has this key. Another tab may have logged out. */
  async isStored(): Promise<boolean> {
    const stored = await this.context.store.load(this.scope).catch(() => this.stored);
    return stored?.record.address === this.address;
  }

  sawBlock(blockNumber: bigint): void {
    this.minBlockNumber = max(this.minBlockNumber, blockNumber);
  }

  /** Every reading comes through here, so a revocation that was seen once is never forgotten. */
  async readAt(at: WaitOptions & { blockNumber: bigint }): Promise<KeyState> {
    const { client, settings, store } = this.context;
    const options = { ...this.options, timeout: settings.timeout, ...at };
    const { permissions } = settings;
    const [listed, asked, revocations] = await Promise.all([
      getGrants(client, options),
      // A service goes by the expiries, of which a false index could hide some.
      mayBePlanted(client, options) ? getExpirations(client, { ...options, permissions }) : {},
      getRevocations(client, options),
    ]);
    // Asked last, so that a switch in the middle can't pass another chain's state off as this one's.
    await requireChain(client, options, this.scope.chainId);
    this.sawBlock(at.blockNumber);
    if (revocations > 0n && !this.isRevoked) await store.noteRevocation(this.scope, this.stored);
    return { grants: { ...listed, ...asked }, revocations };
  }

  /** A reading to act on. It asks twice for the head, so one lagging answer hides no revocation. */
  async read(): Promise<Reading> {
    const {
      client,
      settings: { timeout },
    } = this.context;
    await requireChain(client, { timeout }, this.scope.chainId);
    // One after the other, or a JSON-RPC batch would take both questions to one node.
    const head = await newestBlock(client, { timeout });
    const present = await readClock(client, { timeout });
    const blockNumber = max(this.minBlockNumber, max(present.blockNumber, head));
    const state = await this.readAt({ blockNumber });
    const now = await presentTime(client, { timeout }, present, Object.values(state.grants));
    return { ...state, blockNumber, now };
  }
}
