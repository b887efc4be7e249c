// Time in a history: polls happen when it says so, and pauses pass at once.
import { onTestFinished, vi } from "vitest";
import type { Node } from "../support/node.js";

/** The `pollingInterval` of a history's watchers. No other timer has this delay. */
export const POLLING_INTERVAL = 7_654_321;
/** Pauses before another try lie in this range. Shorter timers batch, and longer ones are deadlines. */
const PAUSE = { least: 20, most: 1999 };

/**
 * Takes over timers, by their delay, until the test ends. A pause moves this machine's steady clock
 * and the chain's alike. Gives the function that lets the watchers poll once.
 */
export function takeOverTimers(node: Node): () => Promise<void> {
  const real = setTimeout;
  const polls: (() => Promise<unknown>)[] = [];
  const now = performance.now.bind(performance);
  const seconds = () => Math.floor(skipped / 1000);
  let skipped = 0;
  performance.now = () => now() + skipped;

  vi.stubGlobal("setTimeout", (callback, delay, ...args) => {
    if (delay === POLLING_INTERVAL) return void polls.push(callback);
    if (!(delay >= PAUSE.least && delay <= PAUSE.most)) return real(callback, delay, ...args);
    return real(async () => {
      const before = seconds();
      skipped += delay;
      if (seconds() > before) await node.rpc("evm_increaseTime", seconds() - before);
      callback(...args);
    });
  });
  onTestFinished(() => {
    vi.unstubAllGlobals();
    delete performance.now;
  });
  return async () => {
    if (polls.length === 0) throw new Error("no watcher is waiting to poll");
    for (const poll of polls.splice(0)) await poll();
  };
}
