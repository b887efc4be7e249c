import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { brotliCompressSync } from "node:zlib";
import { concat, getAddress, type Hex, pad, parseAbi, parseEther, size, toHex } from "viem";
import type { Node } from "./node.js";
import { inCheckout, wasmFile } from "./paths.js";
import { run } from "./run.js";

const ARB_WASM = "0x0000000000000000000000000000000000000071";
const STYLUS_PREFIX = "0xeff00000";
const programs = new Map<string, Hex>();

function programOf(file: string) {
  if (!programs.has(file)) {
    programs.set(file, concat([STYLUS_PREFIX, toHex(brotliCompressSync(readFileSync(file)))]));
  }
  return programs.get(file);
}

/** Runs init code and gives the new contract's address. */
export async function deploy(node: Node, data: Hex) {
  const receipt = await node.mined(node.faucet.sendTransaction({ data }));
  return getAddress(receipt.contractAddress);
}

/** Deploys `code` as it is, behind ten bytes of init code that return the rest. */
export function deployCode(node: Node, code: Hex) {
  return deploy(node, concat(["0x61", toHex(size(code), { size: 2 }), "0x80600a5f395ff3", code]));
}

/** Deploys the released wasm, and activates it unless the node knows its code already. */
export async function deployRegistry(node: Node, file = wasmFile) {
  const address = await deployCode(node, programOf(file));
  const version = node.reader.readContract(arbWasm("programVersion", address));
  await version.catch(() => activate(node, address));
  return address;
}

/** A registry of the first release, which has no `cancelSignedLogins`. */
export function deployFirstRelease(node: Node) {
  return deployRegistry(node, inCheckout("tests/fixtures/release-1/session_key_registry.wasm"));
}

/** A front before the program at `node.registry`. */
export function deployFront(node: Node) {
  const { initCode } = JSON.parse(readFileSync(inCheckout("dist/front.json"), "utf8"));
  return deploy(node, concat([initCode, pad(node.registry)]));
}

/** Runs `during` with every program stopped and activation paused, then restarts the node's. */
export async function whileStopped(node: Node, during: () => Promise<void>) {
  await node.rpc("devnet_setActivationPaused", true);
  await node.rpc("devnet_bumpStylusVersion");
  try {
    await during();
  } finally {
    await node.rpc("devnet_setActivationPaused", false);
    await activate(node, node.registry);
  }
}

/** Gas and value are explicit, as some nodes refuse to simulate an activation. */
export function activate(node: Node, address: Hex) {
  const call = arbWasm("activateProgram", address);
  return node.mined(
    node.faucet.writeContract({ ...call, gas: 14_000_000n, value: parseEther("0.01") }),
  );
}

function arbWasm(functionName: string, address: Hex) {
  const abi = parseAbi([
    "function programVersion(address) view returns (uint16)",
    "function activateProgram(address) payable returns (uint16, uint256)",
  ]);
  return { abi, address: ARB_WASM, functionName, args: [address] };
}

/** viem carries Multicall3's init code, though not among its exports. */
export function deployMulticall3(node: Node) {
  const require = createRequire(import.meta.url);
  const file = join(dirname(require.resolve("viem")), "constants/contracts.js");
  return deploy(node, require(file).multicall3Bytecode);
}

const compiled = new Map<string, Promise<string>>();

/** Compiles a Solidity file of the checkout, once. */
export async function compile(file: string, contract: string) {
  const args = [inCheckout("scripts/solc.mjs"), inCheckout(file)];
  if (!compiled.has(file)) compiled.set(file, run(process.execPath, args));
  return JSON.parse(await compiled.get(file))[contract];
}
