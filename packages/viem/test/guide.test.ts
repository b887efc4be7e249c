// The examples of docs/apps.md.
import { copyFileSync, mkdirSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import * as exported from "../src/index.js";
import { codeBlocks, readText, runExample, temporaryFolder, tsc } from "./support/examples.js";
import { SYNAPSE_CHAIN_ID, useNode } from "./support/node.js";
import { inCheckout } from "./support/paths.js";

const guide = readText("docs/apps.md");
const [ourPart, synapsePart] = guide.split(/^## The Synapse SDK/m);
const node = useNode({ chainId: 412346 });
const synapseNode = useNode({ chainId: SYNAPSE_CHAIN_ID });

const programIn = (part) => codeBlocks(part, "ts").join("\n");

/** An app that borrows the checkout's copies of some packages. */
function appWith(...packages) {
  const app = temporaryFolder();
  mkdirSync(join(app, "node_modules"));
  for (const name of packages)
    symlinkSync(inCheckout("node_modules", name), join(app, "node_modules", name));
  return app;
}

test("the viem examples compile, run and print what they say", async () => {
  const app = appWith("viem");
  const built = join(app, "node_modules/session-key-viem");
  await tsc(inCheckout("packages/viem"), "--noCheck", "--outDir", join(built, "dist"));
  copyFileSync(inCheckout("packages/viem/package.json"), join(built, "package.json"));
  await runExample(app, programIn(ourPart), node);
});

test("so does the Synapse SDK's", async () => {
  await runExample(appWith("viem", "@filoz"), programIn(synapsePart), synapseNode);
});

test("the installation is the README's, which is tested", () => {
  expect(codeBlocks(guide, "sh")).toEqual(codeBlocks(readText("packages/viem/README.md"), "sh"));
});

test("the guide names every export", () => {
  expect(Object.keys(exported).filter((name) => !new RegExp(`\\b${name}\\b`).test(guide))).toEqual(
    [],
  );
});
