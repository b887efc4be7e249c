import { concat, pad } from "viem";
import { deploy } from "../../../viem/test/support/deploy.js";
import { readText } from "../../../viem/test/support/examples.js";
import type { Node } from "../../../viem/test/support/node.js";

export const front = JSON.parse(readText("dist/front.json"));

export function deployFront(node: Node, program = node.registry) {
  return deploy(node, concat([front.initCode, pad(program)]));
}
