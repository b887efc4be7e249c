#!/usr/bin/env node
// npm's solc behind the two commands that forge gives a compiler, so that forge downloads none.
// SOLC_PACKAGE names the npm package to use in place of `solc`.

import { readFileSync } from "node:fs";
import { createRequire } from "node:module";

const require = createRequire(import.meta.url);
const name = process.env.SOLC_PACKAGE ?? "solc";

if (process.argv.includes("--version")) {
  // forge asks on every run, and loading the compiler takes a second.
  console.log(`Version: ${require(`${name}/package.json`).version}`);
} else {
  // forge puts every source into the input, so no import is left to resolve.
  console.log(require(name).compile(readFileSync(0, "utf8")));
}
