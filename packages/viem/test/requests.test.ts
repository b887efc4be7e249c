// What callers share, and what a node's limits make smaller.
import { createPublicClient, toHex } from "viem";
import { expect, onTestFinished, test } from "vitest";
import * as actions from "../src/index.js";
import { startGateway } from "./support/gateway.js";
import { A, B, newAddress, useNode } from "./support/node.js";
import { newScene, refusal } from "./support/scene.js";

const node = useNode({ devnet: true });
const says = (message) => ({ error: { code: -32000, message } });

async function setUp(transport = {}) {
  const scene = await newScene(node);
  await scene.grant([A]);
  const gateway = await startGateway(node.url);
  const client = createPublicClient({ chain: node.chain, transport: gateway.transport(transport) });
  return {
    ...scene,
    gateway,
    client,
    check: (more = {}) => actions.isAuthorized(client, { ...scene.key, permission: A, ...more }),
  };
}

test("200 checks at once take two requests, and each gets its own answer", async () => {
  const { gateway, check } = await setUp();
  const permissions = Array.from({ length: 200 }, (_, i) => (i % 7 ? toHex(i, { size: 32 }) : A));
  const verdicts = await Promise.all(permissions.map((permission) => check({ permission })));
  expect([verdicts, gateway.requests]).toEqual([permissions.map((one) => one === A), 2]);
});

test("a check never takes an answer that was asked for before it", async () => {
  const { gateway, check, wallet, key } = await setUp();
  const answers = [];
  let later: Promise<boolean>;
  gateway.script = async ({ forward }) => {
    if (answers.length === 2) return;
    const answer = forward();
    if (answers.push(answer) === 2) {
      await Promise.all(answers);
      await actions.revokeSync(wallet, key);
      later = check();
      await later;
    }
    return answer;
  };
  expect([await check(), await later]).toEqual([true, false]);
});

test.each([0, 1])("a check on a batching transport is safe when request %i lags", async (nth) => {
  const { gateway, check, wallet, key } = await setUp({ batch: { wait: 20 } });
  const { blockNumber } = (await actions.revokeSync(wallet, key)).receipt;
  const requests = new Set();
  gateway.script = ({ calls, behind }) =>
    [...requests.add(calls)][nth] === calls ? behind(blockNumber - 1n) : undefined;
  expect(await check()).toBe(false);
});

test("one caller's abort does not end the checks that share its request", async () => {
  const { check } = await setUp();
  const controller = new AbortController();
  const both = Promise.allSettled([check({ signal: controller.signal }), check()]);
  controller.abort("enough");
  expect(await both).toMatchObject([{ reason: "enough" }, { value: true }]);
});

test("a read refuses a node that lacks the highest block that the caller has seen", async () => {
  const { gateway, client, check, wallet, key } = await setUp();
  const minBlockNumber = (await actions.revokeSync(wallet, key)).receipt.blockNumber;
  gateway.head = minBlockNumber - 1n;
  expect(await check()).toBe(true);
  for (const name of ["isAuthorized", "getGrants", "listSessionKeys", "getRegistryStatus"]) {
    const read = actions[name](client, { ...key, permission: A, minBlockNumber, timeout: 0 });
    expect((await refusal(read)).code, name).toBe("NodeBehind");
  }
  expect((await refusal(check({ blockNumber: 1n }))).args.name).toBe("blockNumber");
});

test("the watchers of one client poll as one, and each hears of its own key", async () => {
  const { gateway, client, key, grant } = await setUp();
  const heard = [];
  const keys = [
    key,
    ...Array.from({ length: 30 }, () => ({
      address: newAddress(),
      sessionKeyAddress: key.sessionKeyAddress,
    })),
  ];
  for (const [index, one] of keys.entries()) {
    const onUpdate = ({ permissions }) => heard.push([index, permissions]);
    onTestFinished(
      await actions.watchSessionKey(client, { ...one, pollingInterval: 300, onUpdate }),
    );
    if (index % 10 === 0) await node.rpc("evm_mine");
  }
  await grant([B]);
  await expect.poll(() => heard).toEqual([[0, [B]]]);
  // Those that a slow answer has parted meet again at the next tick.
  const eachPoll = () =>
    gateway.calls
      .slice(-7, -1)
      .map(({ method }) => method)
      .sort();
  await expect
    .poll(eachPoll)
    .toEqual([...Array(3).fill("eth_getBlockByNumber"), ...Array(3).fill("eth_getLogs")]);
  expect(heard).toHaveLength(1);
});

test("the watchers of one session key share its readings", async () => {
  const { gateway, privateKey, wallet } = await setUp();
  const key = actions.fromSecp256k1({
    privateKey,
    root: wallet.account,
    chain: node.chain,
    transport: gateway.transport(),
  });
  const starting = Array.from({ length: 20 }, () => key.watch({ pollingInterval: 600_000 }));
  for (const stop of await Promise.all(starting)) stop();
  expect([key.hasPermission(A), gateway.requests]).toEqual([true, 3]);
});

test("a listing shrinks its JSON-RPC batches and its pages to what the node takes", async () => {
  const { gateway, client, key, grant } = await setUp({ batch: true });
  for (let i = 0; i < 4; i++) await grant([A], { sessionKeyAddress: newAddress() });
  gateway.script = ({ calls, method, params: [call] }) => {
    if (calls.length > 2) return says("batch too large");
    if (method !== "eth_call") return;
    if (/^0xca11/i.test(call.to)) return { result: "0x" };
    const isPage = call.data.length === 10 + 3 * 64;
    if (isPage && BigInt(`0x${call.data.slice(-64)}`) > 100n) return says("response too large");
  };
  expect((await actions.listSessionKeys(client, key)).keys).toHaveLength(5);
});

test("a wallet's updates are found from the newest back, in ranges that the node takes", async () => {
  const { gateway, client, key, grant } = await setUp();
  await node.rpc("anvil_mine", 25);
  await grant([B], { origin: "later\u200B" });
  gateway.maxLogRange = 10;
  const pages = [await actions.getUpdatesPage(client, key)];
  while (pages.at(-1).next !== undefined) {
    pages.push(await actions.getUpdatesPage(client, { ...key, toBlock: pages.at(-1).next }));
  }
  expect(pages.length).toBeGreaterThan(2);
  expect(pages.flatMap(({ updates }) => updates)).toMatchObject([
    { sessionKeyAddress: key.sessionKeyAddress, permissions: [B], origin: "later\uFFFD" },
    { permissions: [A] },
  ]);
});
