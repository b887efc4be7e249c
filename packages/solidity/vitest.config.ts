import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    globalSetup: "../viem/test/support/setup.ts",
    isolate: false,
    maxWorkers: process.env.TEST_RPC_URL ? 1 : 2,
    // A first run compiles with solc-js and installs web3.py.
    testTimeout: 300_000,
    hookTimeout: 60_000,
  },
});
