import { onTestFinished, vi } from "vitest";

/**
 * Takes over the package's timers, and nobody else's, until the test ends. A pause before another
 * try only moves the steady clock, and a watcher polls only when the returned function is called.
 */
export function takeOverTimers(): () => Promise<void> {
  const real = setTimeout;
  const polls: (() => Promise<void>)[] = [];
  const now = performance.now.bind(performance);
  let skipped = 0;
  performance.now = () => now() + skipped;
  vi.stubGlobal("setTimeout", (callback, delay, ...args) => {
    // Reading the stack is slow, and each request sets a timeout that is longer than any pause.
    if (delay >= 10_000) return real(callback, delay, ...args);
    const caller = new Error().stack.split("\n")[2];
    if (!caller.includes("/packages/viem/src/")) return real(callback, delay, ...args);
    if (caller.includes("/polling.ts")) return void polls.push(callback);
    skipped += delay;
    return real(callback, 0);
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
