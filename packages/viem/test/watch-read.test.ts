import { createPublicClient } from "viem";
import { expect, onTestFinished, test, vi } from "vitest";
import { getGrants, revokeSync, watchRead } from "../src/index.js";
import { startGateway, TRANSIENT_FAULTS } from "./support/gateway.js";
import { A, useNode } from "./support/node.js";
import { newScene } from "./support/scene.js";

const node = useNode({ devnet: true });

async function setUp(chain = node.chain) {
  const scene = await newScene(node);
  await scene.grant([A]);
  const gateway = await startGateway(node.url);
  const client = createPublicClient({ chain, transport: gateway.transport() });
  const read = vi.fn((at) => getGrants(client, { ...scene.key, ...at }));
  const onChange = vi.fn();
  const watched = watchRead(client, { read, onChange, pollingInterval: 5, timeout: 0 });
  onTestFinished(watched.stop);
  await expect.poll(() => onChange.mock.calls.length).toBeGreaterThan(2);
  return { ...scene, gateway, read, watched };
}

test("it reads again only for a new block, and never goes back to an older one", async () => {
  const { gateway, read, watched, wallet, key, expiry } = await setUp();
  expect(read).toHaveBeenCalledOnce();
  expect(watched.value).toEqual({ [A]: expiry });
  expect(watched.now).toBeLessThan(expiry);
  const { blockNumber } = (await revokeSync(wallet, key)).receipt;
  await expect.poll(() => watched.value).toEqual({});
  gateway.head = blockNumber - 1n;
  await expect.poll(() => watched.error?.code).toBe("NodeBehind");
  expect([watched.value, watched.now, watched.blockNumber]).toEqual([{}, undefined, blockNumber]);
});

test("it has no time during an outage, or while it lacks a block that the caller has seen", async () => {
  const { gateway, watched } = await setUp();
  gateway.script = () => TRANSIENT_FAULTS["HTTP 502"];
  await expect.poll(() => watched.now).toBeUndefined();
  gateway.script = undefined;
  await expect.poll(() => watched.now).toBeDefined();
  const refreshing = watched.refresh(watched.blockNumber + 1n);
  expect(watched.now).toBeUndefined();
  await refreshing;
  await node.rpc("evm_mine");
  await expect.poll(() => watched.now).toBeDefined();
});

test("it reads nothing from another chain", async () => {
  const { watched } = await setUp({ ...node.chain, id: 1 });
  expect([watched.error.code, watched.value, watched.blockNumber]).toEqual([
    "WrongChain",
    undefined,
    0n,
  ]);
});
