#!/usr/bin/env node
// npm's solc behind the two commands that forge gives a compiler, so that forge downloads none.
// SOLC_PACKAGE names the npm package to use in place of `solc`.

import { readFileSync } from "node:fs";

const { default: solc } = await import(process.env.SOLC_PACKAGE ?? "solc");

if (process.argv.includes("--version")) {
  console.log(`solc, the solidity compiler commandline interface\nVersion: ${solc.version()}`);
} else {
  // forge puts every source into the input, so no import is left to resolve.
  console.log(solc.compile(readFileSync(0, "utf8")));
}
