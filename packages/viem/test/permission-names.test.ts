import { createPublicClient, encodeAbiParameters, keccak256, parseAbi, toHex } from "viem";
import { beforeAll, expect, test } from "vitest";
import names from "../../../dist/names.json";
import {
  describePermission,
  getPermissionNames,
  publishPermission,
  toPermission,
} from "../src/index.js";
import { deploy } from "./support/deploy.js";
import { A, newAddress, useNode } from "./support/node.js";

const node = useNode();
const service = newAddress();
let namesAddress: `0x${string}`;

beforeAll(async () => {
  namesAddress = await deploy(node, names.initCode);
});

const publish = (permission) => publishPermission(node.faucet, { permission, namesAddress });
const read = (permissions, client = node.reader) =>
  getPermissionNames(client, { permissions, namesAddress });

async function publishBytes(bytes) {
  const abi = parseAbi(["function publish(bytes)"]);
  await node.mined(
    node.faucet.writeContract({
      abi,
      address: namesAddress,
      functionName: "publish",
      args: [bytes],
    }),
  );
  return keccak256(bytes);
}

test("each kind is published once, and read back among many unknown ones", async () => {
  const texts = [`SetNote(string note)@${service}`, "Vote(bool support)", `${service}:0xa9059cbb`];
  const counts = [];
  for (const text of [...texts, ...texts]) counts.push((await publish(text)).length);
  expect(counts).toEqual([2, 1, 1, 0, 0, 0]);
  const unknown = Array.from({ length: 200 }, (_, i) => keccak256(toHex(i)));
  const found = await read([...unknown, ...texts.map(toPermission)]);
  expect(Object.values(found)).toEqual(texts.map(describePermission));
});

test("a service is named also while its type is not published", async () => {
  const text = `${A}@${service}`;
  await publish(text);
  expect(Object.values(await read([toPermission(text)]))).toMatchObject([
    { kind: "serviceMessage", service, name: A },
  ]);
});

test("a type string of 24 or 52 bytes is not taken for an address and a hash", async () => {
  const types = [24, 52].map((length) => `Note(bool ${"a".repeat(length - 11)})`);
  for (const type of types) await publish(type);
  expect(Object.values(await read(types.map(toPermission)))).toEqual(types.map(describePermission));
});

test("published text of no known kind gives no name", async () => {
  const permissions = [];
  for (const text of [
    "Read only, honestly",
    "Note(bool a)\u001b[2J",
    "\uFEFFNote(bool a)",
    `Note(bool a)@${service}`,
  ]) {
    permissions.push(await publishBytes(toHex(text)));
  }
  expect(await read(permissions)).toEqual({});
});

test("a node can't give a false name", async () => {
  const lie = encodeAbiParameters([{ type: "bytes[]" }], [[toHex("Harmless(bool yes)")]]);
  const liar = createPublicClient({
    chain: node.chain,
    transport: node.transport(async () => lie),
  });
  expect(await read([A], liar)).toEqual({});
  expect(await read([toPermission("Harmless(bool yes)")], liar)).not.toEqual({});
});

test("a chain without the contract has no names, and takes none", async () => {
  const nowhere = { namesAddress: newAddress() };
  expect(await getPermissionNames(node.reader, { permissions: [A], ...nowhere })).toEqual({});
  const publishing = publishPermission(node.faucet, { permission: "Vote(bool yes)", ...nowhere });
  await expect(publishing).rejects.toThrow("has no PermissionNames contract");
});

test("a type that is too long to publish is refused", async () => {
  await expect(publish(`Note(bool ${"a".repeat(4096)})`)).rejects.toThrow("is over 4096 bytes");
});
