// Compiles one Solidity file with the settings of the deployed Solidity registry.
// Usage: node scripts/solc.mjs FILE.sol
// Prints { ContractName: { abi, bytecode, deployedBytecode, immutables, userdoc, devdoc } }.

import { readFileSync } from "node:fs";
import { resolve } from "node:path";
import solc from "solc";

const [file] = process.argv.slice(2);
if (!file) {
  console.error("usage: node scripts/solc.mjs FILE.sol");
  process.exit(2);
}

const path = resolve(file);
const input = {
  language: "Solidity",
  sources: { [path]: { content: readFileSync(path, "utf8") } },
  settings: {
    viaIR: true,
    optimizer: { enabled: true, runs: 1_000_000_000 },
    evmVersion: "cancun",
    // The metadata would put the checkout's path into the code.
    metadata: { appendCBOR: false },
    outputSelection: {
      [path]: {
        "*": [
          "abi",
          "evm.bytecode.object",
          "evm.deployedBytecode.object",
          "evm.deployedBytecode.immutableReferences",
          "userdoc",
          "devdoc",
        ],
      },
    },
  },
};
const readImport = (imported) => ({ contents: readFileSync(imported, "utf8") });
const output = JSON.parse(solc.compile(JSON.stringify(input), { import: readImport }));

const errors = (output.errors ?? []).filter(({ severity }) => severity === "error");
if (errors.length > 0) {
  console.error(errors.map(({ formattedMessage }) => formattedMessage).join("\n"));
  process.exit(1);
}

const contracts = Object.entries(output.contracts[path]).map(([name, { evm, ...rest }]) => [
  name,
  {
    ...rest,
    bytecode: `0x${evm.bytecode.object}`,
    deployedBytecode: `0x${evm.deployedBytecode.object}`,
    immutables: Object.values(evm.deployedBytecode.immutableReferences ?? {}).flat(),
  },
]);
console.log(JSON.stringify(Object.fromEntries(contracts)));
