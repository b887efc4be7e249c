// Lets callers share requests. Nobody joins a request that has left, so no answer is older than its
// question.
import type { Client } from "viem";
import { isBatchRefusal } from "./classify.js";
import { sleep } from "./deadline.js";
import { perClient } from "./node.js";

/** How long a batch may wait for the one before it, and collect more meanwhile. */
const LINGER = 25;
/** After so long, a node that refused a JSON-RPC batch is tried with a full one again. */
const LIMIT_KEPT = 60_000;

/** Runs `send` once for all who ask with the same key in the same moment. */
export function deduplicate<T>(client: Client, key: string, send: () => Promise<T>): Promise<T> {
  const unsent = unsentRequests(client);
  const leave = (): Promise<T> => {
    unsent.delete(key);
    return send();
  };
  const answer = unsent.get(key) ?? Promise.resolve().then(leave);
  unsent.set(key, answer);
  return answer as Promise<T>;
}

const unsentRequests = perClient(() => new Map<string, Promise<unknown>>());

/** Turns a function of many items into one of a single item, whose calls with one key are merged. */
export function batched<Item, Result>(
  send: (client: Client, items: Item[]) => Promise<Result[]>,
): (client: Client, item: Item, key?: string) => Promise<Result> {
  type Batch = { items: Item[]; isOpen: boolean; results?: Promise<Result[]> };
  const latestBatches = perClient(() => new Map<string, Batch>());

  return async (client, item, key = "") => {
    const latest = latestBatches(client);
    const previous = latest.get(key);
    const batch: Batch = previous?.isOpen ? previous : { items: [], isOpen: true };
    const index = batch.items.push(item) - 1;
    latest.set(key, batch);
    batch.results ??= (async () => {
      if (previous) await Promise.race([Promise.allSettled([previous.results]), sleep(LINGER)]);
      await sleep(0);
      batch.isOpen = false;
      return send(client, batch.items).finally(
        () => latest.get(key) === batch && latest.delete(key),
      );
    })();
    return (await batch.results)[index] as Result;
  };
}

const throttles = perClient(() => ({
  limit: Infinity,
  limitedAt: 0,
  active: 0,
  waiting: [] as (() => void)[],
}));

/**
 * Sends one request. The app's transport may put all that are under way into one JSON-RPC batch, so
 * when the node refuses a batch for its size, fewer are let out at once.
 */
export async function throttled<T>(client: Client, send: () => Promise<T>): Promise<T> {
  const throttle = throttles(client);
  if (performance.now() - throttle.limitedAt > LIMIT_KEPT) throttle.limit = Infinity;
  for (;;) {
    while (throttle.active >= throttle.limit) {
      await new Promise<void>((resolve) => throttle.waiting.push(resolve));
    }
    const { limit } = throttle;
    throttle.active++;
    try {
      return await send();
    } catch (error) {
      if (limit === 1 || !isBatchRefusal(error)) throw error;
      // The whole batch fails together, and the first to notice lowers the limit.
      if (throttle.limit !== limit) continue;
      throttle.limit = Math.max(1, Math.floor(Math.min(limit, throttle.active) / 2));
      throttle.limitedAt = performance.now();
    } finally {
      throttle.active--;
      for (const wake of throttle.waiting.splice(0)) wake();
    }
  }
}

/** Maps `items` with a bounded number under way at once. The first failure stops the rest. */
export async function mapConcurrently<Item, Result>(
  items: readonly Item[],
  map: (item: Item, index: number) => Promise<Result>,
  width = 50,
): Promise<Result[]> {
  const results: Result[] = [];
  let next = 0;
  const work = async (): Promise<void> => {
    while (next < items.length) {
      const index = next++;
      results[index] = await map(items[index] as Item, index).catch((error) => {
        next = items.length;
        throw error;
      });
    }
  };
  await Promise.all(Array.from({ length: Math.min(width, items.length) }, work));
  return results;
}

/** Splits a list into parts of `size` items; the last may be shorter. */
export function chunks<Item>(items: readonly Item[], size: number): Item[][] {
  const count = Math.ceil(items.length / size);
  return Array.from({ length: count }, (_, i) => items.slice(i * size, (i + 1) * size));
}
