import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { brotliCompressSync, constants } from "node:zlib";
import { type Address, concat, type Hex, pad, toHex } from "viem";
import { deploy } from "../../../viem/test/support/deploy.js";
import { DEV_KEY, type Node } from "../../../viem/test/support/node.js";
import { devnetBinary, inCheckout } from "../../../viem/test/support/paths.js";

/** Not the quality that the command line uses, so the bytes differ from its. */
export function asCode(wasm: Uint8Array, quality = 9): Hex {
  const params = { [constants.BROTLI_PARAM_QUALITY]: quality };
  return concat(["0xeff00000", toHex(brotliCompressSync(wasm, { params }))]);
}

export function deployFront(node: Node, program: Address, folder = "dist"): Promise<Address> {
  const { initCode } = JSON.parse(readFileSync(inCheckout(folder, "front.json"), "utf8"));
  return deploy(node, concat([initCode, pad(program)]));
}

export const commandLine = join(dirname(devnetBinary), "session-keys");

/** The standard registry and its names. */
export function deployStandard(node: Node): Address {
  const env = { ETH_RPC_URL: node.url, PRIVATE_KEY: DEV_KEY };
  const options = { env, encoding: "utf8", stdio: "pipe" } as const;
  return execFileSync(commandLine, ["deploy", "--standard"], options).trim() as Address;
}
