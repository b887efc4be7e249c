import { readFileSync } from "node:fs";
import { concat, toHex } from "viem";
import { expect, test } from "vitest";
import { activate, deployCode } from "../../viem/test/support/deploy.js";
import { startGateway } from "../../viem/test/support/gateway.js";
import { A, newAddress, useNode } from "../../viem/test/support/node.js";
import { importSource, PROGRAMS } from "../scripts/bundle.mjs";
import { asCode, deployFront } from "./support/registries.js";
import { DAY, Visit } from "./support/visit.js";

const node = useNode({ devnet: true });
const wasm = readFileSync(PROGRAMS["This release"]);

/** A working registry that is not ours: it has one more export. */
function altered(): Buffer {
  const entry = Buffer.from("\x0fuser_entrypoint");
  const memory = wasm.indexOf("\x06memory\x02");
  const start = Math.min(memory, wasm.indexOf(entry));
  const extra = Buffer.from("\x01m\x02\x00");
  const [size, exports] = wasm.subarray(start - 2, start);
  const head = Buffer.from([size + extra.length, exports + 1]);
  return Buffer.concat([wasm.subarray(0, start - 2), head, extra, wasm.subarray(start)]);
}

async function deployProgram(wasm: Uint8Array) {
  const address = await deployCode(node, asCode(wasm, 10));
  await activate(node, address);
  return address;
}

test("a program is known whatever its compression and custom sections, and nothing else is", async () => {
  const { codeFingerprint, wasmFingerprint } = await importSource("src/chain/fingerprint.ts");
  const ours = wasmFingerprint(wasm);
  const withCustom = Buffer.concat([wasm, Buffer.from("\x00\x0e\x0cproject_hash!")]);
  for (const quality of [0, 5, 9]) expect(codeFingerprint(asCode(withCustom, quality))).toBe(ours);
  expect(codeFingerprint(asCode(altered()))).not.toBe(ours);

  const bomb = asCode(Buffer.concat([wasm, Buffer.alloc(3 << 20)]), 5);
  const cut = [asCode(wasm).slice(0, 2000), asCode(withCustom.subarray(0, -1)), "0xeff00000"];
  const withDictionary = concat(["0xeff00001", `0x${asCode(wasm).slice(10)}`]);
  for (const code of [bomb, ...cut, withDictionary]) expect(codeFingerprint(code)).toBeUndefined();
});

test("both releases are ours, alone or behind our front, and a changed front is not", async () => {
  const visit = await Visit.start(node);
  const first = await deployProgram(readFileSync(PROGRAMS["First release"]));
  const front = await deployFront(node, node.registry);
  const longer = concat([await node.reader.getCode({ address: front }), toHex(0, { size: 1 })]);
  for (const [registry, verdict] of [
    [node.registry, "This release, says the node"],
    [first, "First release, says the node"],
    [front, "This release with front"],
    [await deployCode(node, longer), "Unknown code"],
  ]) {
    await visit.open({ registry });
    await visit.sees(verdict, visit.page.getByRole("banner"));
  }
});

test("a node that lies about the code is overruled by the wallet", async () => {
  const visit = await Visit.start(node, await deployFront(node, await deployProgram(altered())));
  const gateway = await startGateway(node.url);
  gateway.script = ({ method }) =>
    method === "eth_getCode" ? { result: asCode(wasm) } : undefined;
  const key = newAddress();
  await visit.open({ rpc: gateway.url, key, permission: A, expiry: await visit.after(DAY) });
  await visit.sees("This release, says the node");
  await visit.connect();
  await visit.sees(/Unknown code.*code is not ours.*Confirm above that you trust/s);
  expect(await visit.button("Approve 1 permission").isDisabled()).toBe(true);
  await visit.page.getByRole("checkbox", { name: "trust it" }).check();
  await visit.button("Approve 1 permission").click();
  await visit.sees("Approved");
  expect(await visit.grants(key)).toHaveProperty(A);
});
