// Both watchers behind a gateway that lags, limits and reorganises.
import { createPublicClient, createWalletClient, http } from "viem";
import { expect, onTestFinished, test, vi } from "vitest";
import { fromSecp256k1, login, renounce, revoke, watchSessionKey } from "../src/index.js";
import { nitroError, startGateway, TRANSIENT_FAULTS } from "./support/gateway.js";
import { A, B, C, useNode } from "./support/node.js";
import { newScene } from "./support/scene.js";

const node = useNode({ devnet: true });
const NAMES = { [A]: "A", [B]: "B", [C]: "C" };
const mine = (blocks: number) => node.rpc("anvil_mine", blocks);
const head = async () => Number(await node.rpc("eth_blockNumber"));

async function setUp(options = {}) {
  const scene = await newScene(node);
  const gateway = await startGateway(node.url, options);
  const transport = gateway.transport();
  const [seen, errors] = [[], []];
  const name = ({ permissions, expiry }) =>
    `${expiry ? "+" : "-"}${permissions.map((permission) => NAMES[permission]).join("")}`;
  const callbacks = {
    pollingInterval: 5,
    onUpdate: (update) => seen.push(name(update)),
    onUndo: (update) => seen.push(`undo ${name(update)}`),
    onError: (error) => errors.push(error),
  };
  const { privateKey, wallet, key, expiry } = scene;
  // One that is used again would wait for its last write, which a reorganisation may have undone.
  const newClient = () =>
    createWalletClient({ account: wallet.account, chain: node.chain, transport: http() });
  const session = fromSecp256k1({ privateKey, root: key.address, chain: node.chain, transport });
  const client = createPublicClient({ chain: node.chain, transport });
  const heads = () => gateway.calls.filter(({ params }) => params[0] === "latest").length;
  return {
    ...scene,
    ...{ gateway, session, seen, errors },
    grant: (permissions) => node.mined(login(newClient(), { ...key, permissions, expiry })),
    revoke: () => node.mined(revoke(newClient(), key)),
    watch: async (more = {}) =>
      onTestFinished(await watchSessionKey(client, { ...key, ...callbacks, ...more })),
    watchCache: async (more = {}) => onTestFinished(await session.watch({ ...callbacks, ...more })),
    /** Waits until a whole poll has begun and ended. */
    async polled() {
      const before = heads();
      await expect.poll(heads).toBeGreaterThan(before + 1);
    },
    ranges: () =>
      gateway.calls
        .filter(({ method, params }) => method === "eth_getLogs" && params[0].toBlock)
        .map(({ params }) => params[0].toBlock - params[0].fromBlock + 1),
  };
}

test.each([
  { name: "a few blocks", later: 3 },
  { name: "more blocks than a poll reads again", later: 2500 },
  { name: "more blocks than the node serves at once", later: 30, maxLogRange: 10 },
])("logs from a node that is behind by $name come late, and once", async (lag) => {
  const { gateway, grant, revoke, watch, polled, seen } = await setUp(lag);
  await grant([A]);
  await watch({ timeout: 0 });
  const old = await head();
  gateway.script = ({ method, behind }) => (method === "eth_getLogs" ? behind(old) : undefined);
  await revoke();
  await mine(lag.later);
  await polled();
  expect(seen).toEqual([]);
  gateway.script = undefined;
  await grant([B]);
  await expect.poll(() => seen).toEqual(["-A", "+B"]);
});

test("a log that every range leaves out is found by its block's hash", async () => {
  const { gateway, grant, watch, seen } = await setUp({ maxLogRange: 10 });
  const old = await head();
  gateway.script = ({ method, params, behind }) =>
    method === "eth_getLogs" && !params[0].blockHash && params[0].toBlock - params[0].fromBlock < 10
      ? behind(old)
      : undefined;
  await watch();
  await grant([A]);
  await mine(30);
  await expect.poll(() => seen).toEqual(["+A"]);
});

test("transient failures never shrink the range", async () => {
  const { gateway, grant, watch, seen, ranges } = await setUp();
  const { blockNumber: fromBlock } = await grant([A]);
  await mine(99);
  const faults = [
    ...Object.values(TRANSIENT_FAULTS),
    nitroError("logs up to a block that the node lacks"),
  ];
  gateway.script = ({ method }) => (method === "eth_getLogs" ? faults.pop() : undefined);
  await watch({ fromBlock, timeout: 0 });
  await expect.poll(() => seen).toEqual(["+A"]);
  expect(new Set(ranges())).toEqual(new Set([100]));
});

test("a node that needs more than a poll's first second is given longer", async () => {
  const { gateway, grant, watch, seen, errors } = await setUp();
  await watch();
  // Each try of the log query takes 400 ms on the steady clock, and only every fifth succeeds.
  const now = performance.now.bind(performance);
  let tries = 0;
  const clock = vi.spyOn(performance, "now").mockImplementation(() => now() + 400 * tries);
  onTestFinished(() => clock.mockRestore());
  let left = 0;
  gateway.script = ({ method, params }) => {
    if (params[0] === "latest") left = 4;
    if (method !== "eth_getLogs" || left-- <= 0) return;
    tries++;
    return nitroError("logs up to a block that the node lacks");
  };
  await grant([A]);
  await expect.poll(() => seen).toEqual(["+A"]);
  await grant([B]);
  await expect.poll(() => seen).toEqual(["+A", "+B"]);
  expect(new Set(errors.map((error) => error.details))).toEqual(
    new Set(["invalid block range params"]),
  );
});

test("a poll costs the same few requests, however many blocks have come", async () => {
  const { gateway, watch, polled } = await setUp();
  await watch();
  gateway.calls.length = 0;
  await mine(1000);
  await polled();
  const polls = gateway.calls.filter(({ params }) => params[0] === "latest").length;
  expect(gateway.calls.length).toBeLessThanOrEqual(3 * polls);
});

test.each([1, 2500])("a reorganisation of %i more blocks is undone and reported", async (depth) => {
  const { gateway, session, grant, revoke, watchCache, polled, seen } = await setUp();
  await grant([A]);
  await watchCache();
  const undo = await gateway.fork();
  await revoke();
  await grant([B]);
  await mine(depth);
  await expect.poll(() => seen).toEqual(["-A", "+B"]);
  await polled();

  await undo();
  await grant([C]);
  await mine(depth + 1);
  await expect.poll(() => seen).toEqual(["-A", "+B", "undo +B", "undo -A", "+C"]);
  await expect.poll(() => [A, B, C].map(session.hasPermission)).toEqual([true, false, true]);
});

test("without onUndo, an undone update is an error", async () => {
  const { gateway, grant, watch, seen, errors } = await setUp();
  await watch({ onUndo: undefined });
  const undo = await gateway.fork();
  const { transactionHash } = await grant([A]);
  await expect.poll(() => seen).toEqual(["+A"]);
  await undo();
  await mine(1);
  await expect
    .poll(() => errors)
    .toMatchObject([{ code: "UpdateUndone", args: { transactionHash } }]);
});

test("a transaction that only moves to another block is not reported again", async () => {
  const { gateway, grant, watch, seen } = await setUp();
  await watch({ timeout: 0 });
  const undo = await gateway.fork();
  await grant([A]);
  await expect.poll(() => seen).toEqual(["+A"]);
  await new Promise((resolve) => {
    // Between two polls, so that none sees the chain without the transaction.
    gateway.script = async ({ params }) => {
      if (params[0] !== "latest") return;
      gateway.script = undefined;
      await undo();
      await mine(1);
      resolve(await grant([A]));
    };
  });
  await grant([B]);
  await expect.poll(() => seen).toEqual(["+A", "+B"]);
});

test("a block that replaces one from before the start is read too", async () => {
  const { gateway, grant, revoke, watch, seen } = await setUp();
  await grant([A]);
  await node.rpc("evm_increaseTime", 2);
  const undo = await gateway.fork();
  await mine(1);
  await watch();
  await undo();
  await revoke();
  await expect.poll(() => seen).toEqual(["-A"]);
});

test("a node that is behind does not bring a revoked key back", async () => {
  const { gateway, session, grant, revoke } = await setUp();
  const { blockNumber } = await grant([A]);
  await revoke();
  await session.syncExpirations();
  gateway.head = blockNumber;
  expect(await session.syncExpirations([A], { timeout: 0 })).toMatchObject({ [A]: 0n });
  expect(session.hasPermission(A)).toBe(false);
});

test("nor does it vouch for a key", async () => {
  const { gateway, session, grant } = await setUp();
  const { blockNumber } = await grant([A]);
  await mine(1);
  await session.syncExpirations();
  gateway.head = blockNumber;
  const syncing = session.syncExpirations([A], { timeout: 0 });
  await expect(syncing).rejects.toMatchObject({ code: "NodeBehind" });
  expect(session.hasPermission(A)).toBe(false);
});

test("nor after a sync that saw the newer head and then failed", async () => {
  const { gateway, session, grant, revoke } = await setUp();
  const { blockNumber } = await grant([A]);
  await session.syncExpirations();
  await revoke();
  gateway.script = ({ method }) =>
    method === "eth_call" ? TRANSIENT_FAULTS["HTTP 502"] : undefined;
  await expect(session.syncExpirations([A], { timeout: 0 })).rejects.toMatchObject({ status: 502 });
  [gateway.script, gateway.head] = [undefined, blockNumber];
  const syncing = session.syncExpirations([A], { timeout: 0 });
  await expect(syncing).rejects.toMatchObject({ code: "NodeBehind" });
  expect(session.hasPermission(A)).toBe(false);
});

test("a sync waits for a head that has the key's own write", async () => {
  const { gateway, session, privateKey, grant } = await setUp();
  await node.fundedWallet(privateKey);
  const { blockNumber } = await grant([A]);
  await node.mined(renounce(session.client, { address: session.rootAddress }));
  let stale = 1;
  gateway.script = ({ params, behind }) =>
    params[0] === "latest" && stale-- > 0 ? behind(blockNumber) : undefined;
  await session.syncExpirations();
  expect(session.hasPermission(A)).toBe(false);
});

test("the first sync waits for state as new as the head", async () => {
  const { gateway, session, grant, revoke, watchCache } = await setUp();
  const { blockNumber } = await grant([A]);
  await revoke();
  let stale = 2;
  gateway.script = ({ method, behind }) =>
    method === "eth_call" && stale-- > 0 ? behind(blockNumber) : undefined;
  await watchCache();
  expect(session.hasPermission(A)).toBe(false);
});

test("nothing is valid during an outage, and all is right after it", async () => {
  const { gateway, session, wallet, key, grant, watchCache, seen } = await setUp();
  await grant([A, B]);
  await watchCache({ timeout: 0 });
  gateway.script = () => TRANSIENT_FAULTS["HTTP 502"];
  await node.mined(revoke(wallet, { ...key, permissions: [A] }));
  await expect.poll(() => session.syncError).toMatchObject({ status: 502 });
  expect([A, B].map(session.hasPermission)).toEqual([false, false]);
  gateway.script = undefined;
  await expect.poll(() => [A, B].map(session.hasPermission)).toEqual([false, true]);
  expect([seen, session.syncError]).toEqual([["-A"], undefined]);
});

test("nothing is valid once a reading is overdue", async () => {
  const { session, grant, watchCache } = await setUp();
  await grant([A]);
  await watchCache({ pollingInterval: 1000 });
  expect(session.hasPermission(A)).toBe(true);
  const afterSleep = vi.spyOn(Date, "now").mockReturnValue(Date.now() + 9000);
  onTestFinished(() => afterSleep.mockRestore());
  expect(session.hasPermission(A)).toBe(false);
});

test("a permission ends by the chain's clock, though no block is made", async () => {
  const { session, grant, watchCache } = await setUp();
  await grant([A]);
  await watchCache();
  expect(session.hasPermission(A)).toBe(true);
  await node.rpc("evm_increaseTime", 7200);
  await expect.poll(() => session.hasPermission(A)).toBe(false);
  expect(session.syncError).toBeUndefined();
});
