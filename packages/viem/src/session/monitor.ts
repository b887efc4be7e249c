// Keeps a session's state current: which key is stored for the wallet, and what the chain says of it.

import { type WatchedRead, watchRead } from "../rpc/watch-read.js";
import { ChainKey, type Context } from "./chain-key.js";
import { findScope, nameOf, type Scope } from "./scope.js";
import { earliestExpiry, isSameState, type KeyState, type SessionState, stateAt } from "./state.js";
import type { StoredKey } from "./stored-key.js";

/** Near a change of status, the clock is looked at so often, in milliseconds. */
const CLOCK_STEP = 250;

export class Monitor {
  readonly listeners = new Set<{ listener: (state: SessionState) => void }>();
  /** The last scope that the wallet showed. It outlasts a wallet that locks. */
  lastScope: Scope | undefined;
  /** The key at the last look. */
  key: ChainKey | undefined;
  readonly #closing = new AbortController();
  readonly #context: Context;
  #watcher: WatchedRead<KeyState> | undefined;
  /** Why the wallet or the storage could not be read at the last look. */
  #failure: unknown;
  #hasLooked = false;
  #state: SessionState = Object.freeze({ status: "unknown" });
  #announced = this.#state;
  #reported: unknown;
  #warnedOf: string | undefined;
  #looking: Promise<void> = Promise.resolve();
  #lookTimer: ReturnType<typeof setTimeout> | undefined;
  #clockTimer: ReturnType<typeof setTimeout> | undefined;

  constructor(context: Context) {
    this.#context = context;
    void this.look();
  }

  get isClosed(): boolean {
    return this.#closing.signal.aborted;
  }

  /** Worked out when asked, since a sleeping tab's timers may be late. */
  get state(): SessionState {
    const state = this.#judge();
    if (!isSameState(state, this.#state)) this.#state = Object.freeze(state);
    return this.#state;
  }

  /** Why the status is `unknown`, if something has failed. */
  get failure(): unknown {
    return this.#failure ?? this.#watcher?.error;
  }

  /** The key at the last look, if that was in `scope`. */
  keyIn(scope: Scope | undefined): ChainKey | undefined {
    return scope && this.key && nameOf(this.key.scope) === nameOf(scope) ? this.key : undefined;
  }

  /** A view of `stored` that knows the highest block seen in its scope. */
  open(scope: Scope, stored: StoredKey): ChainKey {
    const key = new ChainKey(this.#context, scope, stored);
    const known = this.keyIn(scope);
    if (known?.address !== key.address) {
      key.sawBlock(known?.minBlockNumber ?? 0n);
      return key;
    }
    known.stored = stored;
    known.sawBlock(key.minBlockNumber);
    return known;
  }

  /** Looks at the wallet and the storage, after any look that is under way. Never rejects. */
  look(): Promise<void> {
    this.#looking = this.#looking.then(() => this.#look());
    return this.#looking;
  }

  /** `look`, and then reads the chain. Never rejects. */
  async refresh(): Promise<void> {
    await this.look();
    // Naming the block at once would make every renewal pass through `unknown`.
    await this.#watcher?.refresh();
    const least = this.key?.minBlockNumber ?? 0n;
    if (this.#watcher && this.#watcher.blockNumber < least) await this.#watcher.refresh(least);
    this.#announce();
  }

  close(): void {
    this.#closing.abort();
    this.listeners.clear();
    clearTimeout(this.#lookTimer);
    clearTimeout(this.#clockTimer);
    this.#follow(undefined);
  }

  async #look(): Promise<void> {
    const { client, settings, store } = this.#context;
    if (this.isClosed) return;
    try {
      const scope = await findScope(client, settings, this.#closing.signal);
      if (this.key && !this.keyIn(scope)) {
        // Until the new scope's key is read, nothing is known.
        this.#hasLooked = false;
        this.#follow(undefined);
      }
      this.lastScope = scope ?? this.lastScope;
      const stored = scope && (await store.load(scope));
      this.#follow(scope && stored && !this.isClosed ? this.open(scope, stored) : undefined);
      this.#failure = undefined;
    } catch (error) {
      this.#failure = error;
    }
    this.#hasLooked = true;
    clearTimeout(this.#lookTimer);
    if (!this.isClosed) this.#lookTimer = setTimeout(() => this.look(), settings.pollingInterval);
    this.#announce();
  }

  #follow(key: ChainKey | undefined): void {
    const isSame = key?.address === this.key?.address;
    this.key = key;
    if (isSame) return;
    this.#watcher?.stop();
    this.#watcher = key && this.#watch(key);
  }

  #watch(key: ChainKey): WatchedRead<KeyState> {
    const {
      client,
      settings: { pollingInterval, timeout },
    } = this.#context;
    return watchRead(client, {
      read: (at) => key.readAt(at),
      onChange: () => this.#announce(),
      minBlockNumber: key.minBlockNumber,
      pollingInterval,
      timeout,
    });
  }

  #judge(): SessionState {
    const { permissions, keyType, expiringWithin } = this.#context.settings;
    const { key } = this;
    if (this.isClosed || !this.#hasLooked || this.#failure !== undefined)
      return { status: "unknown" };
    if (key?.stored.record.keyType !== keyType) return { status: "none" };
    const sessionKeyAddress = key.address;
    if (key.isRevoked) return { status: "revoked", sessionKeyAddress };
    const { value, now } = this.#watcher ?? {};
    if (!value || now === undefined) return { status: "unknown", sessionKeyAddress };
    return stateAt(sessionKeyAddress, earliestExpiry(value, permissions), now, expiringWithin);
  }

  #announce(): void {
    if (this.isClosed) return;
    const { state, failure } = this;
    this.#awaitNextStatus(state);
    if (failure !== undefined && `${failure}` !== `${this.#reported}`) this.#report(failure);
    this.#reported = failure;
    this.#warnOfRevival();
    if (state === this.#announced) return;
    this.#announced = state;
    for (const { listener } of [...this.listeners]) this.#call(() => listener(state));
  }

  /** The status `revoked` must not hide that a late or foreign login has brought the key back. */
  #warnOfRevival(): void {
    const { permissions, onWarning } = this.#context.settings;
    const { value, now } = this.#watcher ?? {};
    const address = this.key?.address;
    if (!value?.revocations || now === undefined || this.#warnedOf === address) return;
    if (earliestExpiry(value, permissions) < now) return;
    this.#warnedOf = address;
    this.#call(() =>
      onWarning(
        `The session key ${address} was revoked once, and is valid now. Log out to revoke it.`,
      ),
    );
  }

  #call(callback: () => void): void {
    try {
      callback();
    } catch (error) {
      this.#report(error);
    }
  }

  /** No block marks an expiry, so one that comes before the next look gets a timer. */
  #awaitNextStatus({ status, expiry }: SessionState): void {
    const { expiringWithin, pollingInterval } = this.#context.settings;
    const now = this.#watcher?.now;
    clearTimeout(this.#clockTimer);
    if (expiry === undefined || now === undefined || status === "expired") return;
    const lastSecond = status === "active" ? expiry - expiringWithin - 1n : expiry;
    const wait = Math.max(CLOCK_STEP, Number(lastSecond - now) * 1000);
    if (wait < pollingInterval) this.#clockTimer = setTimeout(() => this.#announce(), wait);
  }

  #report(error: unknown): void {
    try {
      this.#context.settings.onError(error);
    } catch {
      // There is nobody left to tell, and the watching must go on.
    }
  }
}
