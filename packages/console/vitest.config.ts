import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";

export default defineConfig({
  resolve: {
    alias: { "session-key-viem": fileURLToPath(new URL("../viem/src/index.ts", import.meta.url)) },
  },
  test: {
    globalSetup: "test/support/setup.ts",
    // One browser serves every file, one after the other.
    isolate: false,
    maxWorkers: 1,
    testTimeout: 90_000,
    hookTimeout: 90_000,
    expect: { poll: { interval: 25, timeout: 30_000 } },
  },
});
