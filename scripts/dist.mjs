// Makes the files of dist/ from the program's init code and the Solidity sources. scripts/build runs it.
// Usage: node scripts/dist.mjs VERSION INIT_CODE_FILE DIR

import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { brotliDecompressSync } from "node:zlib";
import { concat, getCreate2Address, keccak256, pad, slice, toBytes, zeroHash } from "viem";
import { compile, standardInput } from "./solidity.mjs";

/** The usual CREATE2 deployer, which has this address on every chain. */
const DEPLOYER = "0x4e59b44847b379578588920cA78FbF26c0B4956C";
const SALT = zeroHash;
/** The EVM code that cargo-stylus puts before a program, to return it. */
const LOADER_BYTES = 43;
/** What Stylus puts before the compressed wasm. */
const PREFIX_BYTES = 4;
/** cargo-stylus ends the wasm with its only custom section: id, size, `project_hash` and the hash. */
const PROJECT_HASH_BYTES = 47;

const [version, initCodeFile, directory] = process.argv.slice(2);
const read = (path) => readFileSync(path, "utf8");
const write = (name, value) =>
  writeFileSync(join(directory, name), `${JSON.stringify(value, null, 2)}\n`);
const standardAddress = (bytecode) => getCreate2Address({ from: DEPLOYER, salt: SALT, bytecode });

/** Compiles a contract from the very input that an explorer gets. */
function solidity(contract, name) {
  const input = standardInput(`${contract}.sol`, (path) => read(`packages/solidity/src/${path}`));
  write(`${name}.input.json`, input);
  const { bytecode, deployedBytecode, immutables } = compile(input)[contract];
  return { initCode: bytecode, runtimeCode: deployedBytecode, immutables };
}

const initCode = `0x${read(initCodeFile).trim().replace(/^0x/, "")}`;
const runtimeCode = slice(initCode, LOADER_BYTES);
const wasm = brotliDecompressSync(toBytes(slice(runtimeCode, PREFIX_BYTES)));
write("program.json", { initCode, runtimeCode });
writeFileSync(join(directory, "session_key_registry.wasm"), wasm);

// The program's address follows the front's init code as one word. Its runtime code has zeros in
// the word at each offset, where a deployed front has that address.
const { immutables, ...front } = solidity("SessionKeyRegistryFront", "front");
const programOffsets = immutables.map(({ start }) => start);
write("front.json", { ...front, programOffsets });

const names = solidity("PermissionNames", "names");
write("names.json", { initCode: names.initCode, runtimeCode: names.runtimeCode });

const program = standardAddress(initCode);
const { releases } = JSON.parse(read("dist/releases.json"));
write("releases.json", {
  standard: {
    deployer: DEPLOYER,
    salt: SALT,
    program,
    registry: standardAddress(concat([front.initCode, pad(program)])),
    names: standardAddress(names.initCode),
  },
  releases: [
    {
      version,
      program: {
        fingerprint: keccak256(wasm.subarray(0, -PROJECT_HASH_BYTES)),
        codeHash: keccak256(runtimeCode),
      },
      front: { codeHash: keccak256(front.runtimeCode), programOffsets, cancelsSignedLogins: true },
    },
    ...releases.filter((release) => release.version !== version),
  ],
});
