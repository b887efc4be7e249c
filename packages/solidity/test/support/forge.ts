import { createRequire } from "node:module";
import { checkout, inCheckout } from "../../../viem/test/support/paths.js";
import { run } from "../../../viem/test/support/run.js";

// The binary itself, as npm's `forge` command exits with 0 even when forge has failed.
const processor = process.arch === "x64" ? "amd64" : process.arch;
const binary = createRequire(import.meta.url).resolve(
  `@foundry-rs/forge-${process.platform}-${processor}/bin/forge`,
);

export const solcWrapper = inCheckout("packages/solidity/test/support/solc.mjs");

export function forge(args: string[], env: NodeJS.ProcessEnv = {}, cwd = checkout) {
  // A developer's own settings for Foundry must not reach the tests.
  const { PATH, HOME } = process.env;
  return run(binary, args, { cwd, env: { PATH, HOME, FOUNDRY_OFFLINE: "true", ...env } });
}

/** Runs `forge test`, and gives the names of the suites. Fails unless every test has passed. */
export async function passedSuites(env: NodeJS.ProcessEnv = {}, cwd = checkout) {
  const printed = await forge(["test"], env, cwd);
  if (!/ 0 failed, 0 skipped \(/.test(printed)) throw new Error(printed);
  return [...printed.matchAll(/^Ran \d+ tests? for .*:(\w+)$/gm)].map(([, name]) => name).sort();
}
