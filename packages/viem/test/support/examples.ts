// Runs the examples of a Markdown page as an app would.
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { generatePrivateKey } from "viem/accounts";
import { expect, onTestFinished } from "vitest";
import type { Node } from "./node.js";
import { inCheckout } from "./paths.js";
import { run } from "./run.js";

export const readText = (file: string) => readFileSync(inCheckout(file), "utf8");

export function codeBlocks(markdown: string, language: string) {
  const fence = new RegExp(`^\`\`\`${language}\n(.*?)^\`\`\`$`, "gms");
  return [...markdown.matchAll(fence)].map((match) => match[1]);
}

/** A folder outside the checkout that is removed after the test. */
export function temporaryFolder() {
  const folder = mkdtempSync(join(tmpdir(), "session-key viem-"));
  onTestFinished(() => rmSync(folder, { recursive: true }), 300_000);
  return folder;
}

export function tsc(cwd: string, ...args: string[]) {
  return run(process.execPath, [inCheckout("node_modules/typescript/bin/tsc"), ...args], { cwd });
}

/** Type-checks and runs `source` in `app`. Each `console.log` must print the comment beside it. */
export async function runExample(app: string, source: string, node: Node, moreEnv = {}) {
  writeFileSync(join(app, "example.mts"), source);
  const types = ["--types", "node", "--typeRoots", inCheckout("node_modules/@types")];
  await tsc(app, "example.mts", "--strict", "--skipLibCheck", "--module", "nodenext", ...types);

  const PRIVATE_KEY = generatePrivateKey();
  await node.fundedWallet(PRIVATE_KEY);
  const env = {
    ETH_RPC_URL: node.url,
    SESSION_KEY_REGISTRY: node.registry,
    PRIVATE_KEY,
    ...moreEnv,
  };
  const printed = await run(process.execPath, ["example.mjs"], { cwd: app, env, timeout: 50_000 });
  const promised = [...source.matchAll(/console\.log\(.*\); \/\/ (.*)/g)].map((match) => match[1]);
  expect(printed.trimEnd().split("\n")).toEqual(promised);
}
