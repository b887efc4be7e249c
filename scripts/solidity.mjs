// solc, with the settings of the deployed Solidity registry.

import { posix } from "node:path";
import solc from "solc";

const OUTPUTS = [
  "abi",
  "evm.bytecode.object",
  "evm.deployedBytecode.object",
  "evm.deployedBytecode.immutableReferences",
  "userdoc",
  "devdoc",
];

/**
 * The standard JSON input for one file and all that it imports.
 * @param {string} file
 * @param {(path: string) => string} read
 */
export function standardInput(file, read) {
  const sources = {};
  const paths = new Set([file]);
  for (const path of paths) {
    sources[path] = { content: read(path) };
    for (const [, imported] of sources[path].content.matchAll(/^import [^"]*"([^"]+)"/gm)) {
      paths.add(imported.startsWith(".") ? posix.join(posix.dirname(path), imported) : imported);
    }
  }
  const settings = {
    viaIR: true,
    optimizer: { enabled: true, runs: 1_000_000_000 },
    evmVersion: "cancun",
    // With the metadata's hash in the code, a changed comment would move the standard address.
    metadata: { appendCBOR: false },
    outputSelection: { [file]: { "*": OUTPUTS } },
  };
  return { language: "Solidity", sources, settings };
}

/**
 * The contracts of the input's first file, by name.
 * @param {ReturnType<typeof standardInput>} input
 */
export function compile(input) {
  const output = JSON.parse(solc.compile(JSON.stringify(input)));
  const errors = (output.errors ?? []).filter(({ severity }) => severity === "error");
  if (errors.length > 0) throw new Error(errors.map((error) => error.formattedMessage).join("\n"));

  const [file] = Object.keys(input.sources);
  const contracts = Object.entries(output.contracts[file]).map(([name, { evm, ...rest }]) => [
    name,
    {
      ...rest,
      bytecode: `0x${evm.bytecode.object}`,
      deployedBytecode: `0x${evm.deployedBytecode.object}`,
      immutables: Object.values(evm.deployedBytecode.immutableReferences ?? {}).flat(),
    },
  ]);
  return Object.fromEntries(contracts);
}
