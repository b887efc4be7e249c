import { readFileSync } from "node:fs";
import { brotliCompressSync, constants } from "node:zlib";
import { type Address, concat, type Hex, pad, toHex } from "viem";
import { deploy } from "../../../viem/test/support/deploy.js";
import type { Node } from "../../../viem/test/support/node.js";
import { inCheckout } from "../../../viem/test/support/paths.js";

/** Not the quality that the command line uses, so the bytes differ from its. */
export function asCode(wasm: Uint8Array, quality = 9): Hex {
  const params = { [constants.BROTLI_PARAM_QUALITY]: quality };
  return concat(["0xeff00000", toHex(brotliCompressSync(wasm, { params }))]);
}

export function deployFront(node: Node, program: Address): Promise<Address> {
  const { initCode } = JSON.parse(readFileSync(inCheckout("dist/front.json"), "utf8"));
  return deploy(node, concat([initCode, pad(program)]));
}
