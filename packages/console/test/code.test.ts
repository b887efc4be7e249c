import { readFileSync } from "node:fs";
import { concat, toHex } from "viem";
import { expect, test } from "vitest";
import { activate, deployCode } from "../../viem/test/support/deploy.js";
import { startGateway } from "../../viem/test/support/gateway.js";
import { A, newAddress, useNode } from "../../viem/test/support/node.js";
import { inCheckout, wasmFile } from "../../viem/test/support/paths.js";
import { importSource } from "../scripts/bundle.mjs";
import { asCode, deployFront, deployStandard } from "./support/registries.js";
import { DAY, Visit } from "./support/visit.js";

const node = useNode({ devnet: true });
const { releases } = JSON.parse(readFileSync(inCheckout("dist/releases.json"), "utf8"));
const [current, second, first] = releases.map(({ version }) => version);
const wasm = readFileSync(wasmFile);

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
  const { codeFingerprint } = await importSource("src/chain/fingerprint.ts");
  const ours = releases[0].program.fingerprint;
  const withCustom = Buffer.concat([wasm, Buffer.from("\x00\x0e\x0cproject_hash!")]);
  for (const quality of [0, 5, 9]) expect(codeFingerprint(asCode(withCustom, quality))).toBe(ours);
  expect(codeFingerprint(asCode(altered()))).not.toBe(ours);

  const bomb = asCode(Buffer.concat([wasm, Buffer.alloc(3 << 20)]), 5);
  const cut = [asCode(wasm).slice(0, 2000), asCode(withCustom.subarray(0, -1)), "0xeff00000"];
  const withDictionary = concat(["0xeff00001", `0x${asCode(wasm).slice(10)}`]);
  for (const code of [bomb, ...cut, withDictionary]) expect(codeFingerprint(code)).toBeUndefined();
});

test("a node that lies about the code is overruled by the wallet", async () => {
  const visit = await Visit.start(node, await deployFront(node, await deployProgram(altered())));
  const gateway = await startGateway(node.url);
  gateway.script = ({ method }) =>
    method === "eth_getCode" ? { result: asCode(wasm) } : undefined;
  const key = newAddress();
  await visit.open({ rpc: gateway.url, key, permission: A, expiry: await visit.after(DAY) });
  await visit.sees(`Release ${current}, says the node`);
  await visit.connect();
  await visit.sees(/Unknown code.*code is not ours.*tick the box above/s);
  expect(await visit.button("Approve 1 permission").isDisabled()).toBe(true);
  await visit.page.getByRole("checkbox", { name: "trust it" }).check();
  await visit.button("Approve 1 permission").click();
  await visit.sees("Approved");
  expect(await visit.grants(key)).toHaveProperty(A);
});

test("only the standard registry is vouched for in full, and a changed front not at all", async () => {
  const visit = await Visit.start(node, deployStandard(node));
  await visit.open();
  await visit.sees(`Standard registry, ${current}, says the node`);
  await visit.connect();
  await visit.sees(`Standard registry, ${current}`, visit.page.locator(".badge.good"));
  expect(await visit.text()).not.toContain("storage");

  const code = await node.reader.getCode({ address: visit.registry });
  await visit.open({ registry: await deployCode(node, code) });
  await visit.sees(`Release ${current} with front`);
  await visit.sees("whoever deployed it could have set its storage");
  expect(await visit.page.locator(".badge.good").count()).toBe(0);
  await visit.open({ registry: await deployCode(node, concat([code, toHex(0, { size: 1 })])) });
  await visit.sees(/Unknown code.*code is not ours/s);
});

test.each([
  { version: first, folder: "release-1", voids: "This registry can't void it." },
  { version: second, folder: "release-2", voids: "Signed logins are void.", hasFront: true },
])("a registry of $version is known, and approves and revokes", async (release) => {
  const folder = `tests/fixtures/${release.folder}`;
  const program = await deployProgram(
    readFileSync(inCheckout(folder, "session_key_registry.wasm")),
  );
  const registry = release.hasFront ? await deployFront(node, program, folder) : program;
  const visit = await Visit.start(node, registry);
  const key = newAddress();
  await visit.openConnected({ key, permission: A, expiry: await visit.after(DAY) });
  await visit.sees(`Release ${release.version}${release.hasFront ? " with front" : "\n"}`);
  await visit.button("Approve 1 permission").click();
  await visit.sees("Approved");
  await visit.button("Show my keys").click();
  await visit.button("Revoke all").click();
  await visit.button("Revoke 1 key").click();
  await visit.sees("Revoked 1 key");
  await visit.sees(release.voids);
  expect(await visit.grants(key)).toEqual({});
});
