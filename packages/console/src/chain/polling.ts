// Reads the chain again and again, and knows when what it has is too old to call a key live.
import { useEffect, useMemo, useState } from "preact/hooks";
import type { Address } from "viem";
import { explainRead, type Problem } from "../problems.js";
import { type Listing, type Registry, readListing, readRegistry } from "./reading.js";
import type { Source } from "./source.js";

const PAUSE_MS = { least: 3_000, most: 10_000 };
const STALE_AFTER_MS = 30_000;

export interface Reading {
  registry: Registry | undefined;
  /** The last one that was read, however old. */
  listing: Listing | undefined;
  problem: Problem | undefined;
  /** The chain's time. Undefined whenever the page does not know that the listing still holds. */
  now: bigint | undefined;
  /** Distrusts all that was read before this block, and reads again at once. */
  catchUp: (blockNumber: bigint) => void;
}

export function useReading(source: Source | undefined, address: Address | undefined): Reading {
  const [, redraw] = useState({});
  const poller = useMemo(
    () => source && new Poller(source, address, () => redraw({})),
    [source, address],
  );
  useEffect(() => poller?.start(), [poller]);
  return {
    registry: poller?.registry,
    listing: poller?.listing,
    problem: poller?.problem,
    now: poller?.now(),
    catchUp: (blockNumber) => poller?.catchUp(blockNumber),
  };
}

class Poller {
  registry: Registry | undefined;
  listing: Listing | undefined;
  problem: Problem | undefined;
  /** When the last reading that succeeded began. */
  private readAt = 0;
  private floor = 0n;
  private dueAt = 0;
  private busy = false;

  constructor(
    private readonly source: Source,
    private readonly address: Address | undefined,
    private readonly changed: () => void,
  ) {}

  /** Returns a function that stops. */
  start(): () => void {
    const tick = (): void => {
      this.changed();
      if (!document.hidden && performance.now() >= this.dueAt) void this.poll();
    };
    const timer = setInterval(tick, 1_000);
    document.addEventListener("visibilitychange", tick);
    void this.poll();
    return () => {
      clearInterval(timer);
      document.removeEventListener("visibilitychange", tick);
    };
  }

  /** By the wall clock, which unlike `performance.now()` runs on while the computer sleeps. */
  now(): bigint | undefined {
    const age = Date.now() - this.readAt;
    if (!this.registry || this.problem || age < 0 || age > STALE_AFTER_MS) return undefined;
    if (this.isBehind()) return undefined;
    const { time, askedAt } = this.registry.clock;
    // Rounded up, so that a key is shown as expired a moment early rather than late.
    const now = time + BigInt(Math.max(0, Math.ceil((Date.now() - askedAt) / 1000)));
    // The clock may have come from a node that is behind the one that gave the keys.
    return this.listing && this.listing.timestamp > now ? this.listing.timestamp : now;
  }

  catchUp(blockNumber: bigint): void {
    if (blockNumber > this.floor) this.floor = blockNumber;
    this.changed();
    void this.poll();
  }

  private isBehind(): boolean {
    return this.listing !== undefined && this.listing.blockNumber < this.floor;
  }

  private async poll(): Promise<void> {
    if (this.busy) return;
    this.busy = true;
    const began = performance.now();
    try {
      await this.read();
    } catch (error) {
      // Finding the cause takes a request, and no key may look live meanwhile.
      this.readAt = 0;
      this.changed();
      this.problem = await explainRead(error, this.source.rpc);
    }
    // A long list is read less often, to spare the node.
    const pause = Math.max(PAUSE_MS.least, 2 * (performance.now() - began));
    this.dueAt = performance.now() + Math.min(PAUSE_MS.most, pause);
    this.busy = false;
    this.changed();
    // A transaction was mined while this reading was under way.
    if (!this.problem && this.isBehind()) void this.poll();
  }

  private async read(): Promise<void> {
    const began = Date.now();
    const { reader } = this.source;
    this.registry = await readRegistry(reader);
    if (this.address) {
      this.listing = await readListing(reader, this.address, this.floor, this.listing);
      if (this.listing.blockNumber > this.floor) this.floor = this.listing.blockNumber;
    }
    this.problem = undefined;
    this.readAt = began;
  }
}
