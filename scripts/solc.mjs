// Compiles one Solidity file with the settings of the deployed Solidity registry.
// Usage: node scripts/solc.mjs FILE.sol
// Prints { ContractName: { abi, bytecode, deployedBytecode, immutables, userdoc, devdoc } }.

import { readFileSync } from "node:fs";
import { resolve } from "node:path";
import { compile, standardInput } from "./solidity.mjs";

const [file] = process.argv.slice(2);
if (!file) {
  console.error("usage: node scripts/solc.mjs FILE.sol");
  process.exit(2);
}

const input = standardInput(resolve(file), (path) => readFileSync(path, "utf8"));
console.log(JSON.stringify(compile(input)));
