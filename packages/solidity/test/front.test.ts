// dist/front.json. The tests in Rust hold the front's behaviour to the program's.
import { concat, pad, parseAbi, toBytes, toFunctionSelector, toHex } from "viem";
import { expect, test } from "vitest";
import { newAddress, useNode } from "../../viem/test/support/node.js";
import { deployFront, front } from "./support/front.js";

const node = useNode();

test("a deployed front names its program, and has it at the stated offsets of its code", async () => {
  const address = await deployFront(node);
  const abi = parseAbi(["function program() view returns (address)"]);
  expect(await node.reader.readContract({ abi, address, functionName: "program" })).toBe(
    node.registry,
  );

  const code = toBytes(front.runtimeCode);
  for (const offset of front.programOffsets) code.set(toBytes(pad(node.registry)), offset);
  expect(await node.reader.getCode({ address })).toBe(toHex(code));
});

test("the constructor refuses an address with no code", async () => {
  const program = pad(newAddress()).toLowerCase();
  const data = concat([front.initCode, program]);
  const error = await node.rpc("eth_call", { data }, "latest").catch((error) => error);
  expect(error.walk().data).toBe(
    concat([toFunctionSelector("ProgramHasNoCode(address)"), program]),
  );
});
