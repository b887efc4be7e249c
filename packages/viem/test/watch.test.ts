import {
  concat,
  createPublicClient,
  encodeAbiParameters,
  parseAbiParameters,
  toFunctionSelector,
} from "viem";
import { expect, onTestFinished, test } from "vitest";
import { cancelSignedLogins, revoke, watchSessionKey } from "../src/index.js";
import { A, B, C, newAddress, useNode } from "./support/node.js";
import { newScene } from "./support/scene.js";

const node = useNode();

async function watch(key, { intercept = (_, forward) => forward(), ...options } = {}) {
  const client = createPublicClient({ chain: node.chain, transport: node.transport(intercept) });
  const [updates, errors] = [[], []];
  const stop = await watchSessionKey(client, {
    ...key,
    pollingInterval: 10,
    onUpdate: (update) => updates.push(update),
    onError: (error) => errors.push(error),
    ...options,
  });
  onTestFinished(stop);
  return { updates, errors, stop, seen: () => updates.map((update) => update.permissions) };
}

test("every log of a batch is reported in order, and only those of its key and wallet", async () => {
  const { wallet, key, expiry, grant } = await newScene(node);
  const first = await grant([A, B], { origin: "one" });
  await grant([C], { sessionKeyAddress: newAddress() });
  await (await newScene(node)).grant([C], { sessionKeyAddress: key.sessionKeyAddress });
  await node.mined(revoke(wallet, { ...key, permissions: [A] }));
  await node.mined(revoke(wallet, key));

  const lowerCase = {
    address: key.address.toLowerCase(),
    sessionKeyAddress: key.sessionKeyAddress.toLowerCase(),
  };
  const { blockNumber, transactionHash } = first;
  const { updates, seen } = await watch(lowerCase, { fromBlock: blockNumber });
  await expect.poll(seen).toEqual([[A, B], [A], [B]]);
  expect(updates[0]).toEqual({
    permissions: [A, B],
    expiry,
    origin: "one",
    blockNumber,
    transactionHash,
  });
  expect(updates.map((update) => update.expiry)).toEqual([expiry, 0n, 0n]);
});

test("a cancellation of signed logins is reported in its place, and not as an update", async () => {
  const { wallet, key, grant } = await newScene(node);
  const heard = [];
  const { updates } = await watch(key, {
    onCancel: (cancellation) => heard.push([updates.length, cancellation]),
  });
  await grant([A]);
  const { blockNumber, transactionHash } = await node.mined(cancelSignedLogins(wallet));
  await grant([B]);
  await expect.poll(() => updates).toHaveLength(2);
  expect(heard).toEqual([[1, { blockNumber, transactionHash, removed: false }]]);
});

test("it starts at the next block, and reports nothing once stopped", async () => {
  const { key, grant } = await newScene(node);
  await grant([A]);
  const [stopped, running] = [await watch(key), await watch(key)];
  await grant([B]);
  await expect.poll(stopped.seen).toEqual([[B]]);
  stopped.stop();
  await grant([C]);
  await expect.poll(running.seen).toEqual([[B], [C]]);
  expect(stopped.seen()).toEqual([[B]]);
});

test("an origin that is not UTF-8, or steers a terminal, arrives as plain text", async () => {
  const { wallet, key, expiry } = await newScene(node);
  const { updates } = await watch(key);
  // 0xff, "a", ESC, a C1 control, a right-to-left override, "é", and half a character.
  const origin = "0xff611bc29be280aec3a9e2";
  const args = [key.sessionKeyAddress, expiry, [A], origin];
  const data = concat([
    toFunctionSelector("login(address,uint256,bytes32[],string)"),
    encodeAbiParameters(parseAbiParameters("address, uint256, bytes32[], bytes"), args),
  ]);
  await node.mined(wallet.sendTransaction({ to: node.registry, data }));
  await expect
    .poll(() => updates)
    .toMatchObject([{ permissions: [A], origin: "\uFFFDa\uFFFD\uFFFD\uFFFDé\uFFFD" }]);
});

test("a long origin does not hide a revocation", async () => {
  const { wallet, key, grant } = await newScene(node);
  await grant([A]);
  const { updates } = await watch(key);
  const origin = "x".repeat(10_000);
  await node.mined(revoke(wallet, { ...key, origin }));
  await expect.poll(() => updates).toMatchObject([{ permissions: [A], expiry: 0n, origin }]);
});

test("what happens during an outage is reported after it", async () => {
  const { key, grant } = await newScene(node);
  let down = true;
  const intercept = ({ method }, forward) =>
    down && method === "eth_getLogs" ? Promise.reject(new Error("down")) : forward();
  const { errors, seen } = await watch(key, { intercept });
  await grant([A]);
  await grant([B]);
  await expect.poll(() => errors.length).toBeGreaterThan(0);
  down = false;
  await expect.poll(seen).toEqual([[A], [B]]);
});

test("ranges shrink to what the node serves", async () => {
  const { key, grant } = await newScene(node);
  const { blockNumber: fromBlock } = await grant([A]);
  for (const permission of [B, C, A, B]) await grant([permission]);
  const intercept = ({ method, params }, forward) =>
    method === "eth_getLogs" && params[0].toBlock - params[0].fromBlock > 1
      ? Promise.reject(new Error("range too large"))
      : forward();
  const { errors, seen } = await watch(key, { intercept, fromBlock });
  await expect.poll(seen).toEqual([[A], [B], [C], [A], [B]]);
  expect(errors).toEqual([]);
});

test("a callback that throws loses no later update", async () => {
  const { key, grant } = await newScene(node);
  const { blockNumber: fromBlock } = await grant([A]);
  await grant([B]);
  const onUpdate = ({ permissions }) => Promise.reject(permissions);
  const { errors } = await watch(key, { onUpdate, fromBlock });
  await expect.poll(() => errors).toEqual([[A], [B]]);
});
