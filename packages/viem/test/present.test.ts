// No check says "valid" by an old clock or an old state.
import { describe, expect, onTestFinished, test, vi } from "vitest";
import * as actions from "../src/index.js";
import { deployMulticall3 } from "./support/deploy.js";
import { startGateway, TRANSIENT_FAULTS } from "./support/gateway.js";
import { A, useNode } from "./support/node.js";
import { newScene, refusal } from "./support/scene.js";

const node = useNode({ devnet: true });
const isClock = ({ method, params }) => method === "eth_call" && params[1] === "pending";
const head = () => node.reader.getBlockNumber({ cacheTime: 0 });

/** Each way to ask, as a function that gives true for "valid". */
const CHECKS = {
  isAuthorized: (client, key) => actions.isAuthorized(client, { ...key, permission: A }),
  requireAuthorized: (client, key) =>
    actions.requireAuthorized(client, { ...key, permission: A }).then(
      () => true,
      (error) => (/Expired|NotGranted/.test(error.code) ? false : Promise.reject(error)),
    ),
  getAuthorization: async (client, key) => Boolean(await actions.getAuthorization(client, key)),
  listSessionKeys: async (client, key) =>
    (await actions.listSessionKeys(client, key)).keys.some(({ valid }) => valid),
};

/** A key that is valid for a minute, behind a gateway. */
async function setUp() {
  const scene = await newScene(node);
  await scene.grant([A], { expiry: (await actions.getChainTime(node.reader)) + 60n });
  const gateway = await startGateway(node.url);
  return { ...scene, gateway, client: scene.via(gateway.transport()) };
}

test("a node that tells no time does not stop the revocation of all keys", async () => {
  const { gateway, client, key } = await setUp();
  const refused = { error: { code: -32000, message: "not here" } };
  gateway.script = (call) => (isClock(call) ? refused : undefined);
  expect((await refusal(actions.revokeExpired(client))).code).toBe("NoClock");
  await actions.revokeAll(client);
  expect(await actions.getSessionKeys(client, key)).toEqual([]);
});

test("a node that lacks the client's own revocation is not believed, half a minute later either", async () => {
  const { gateway, client, key } = await setUp();
  const before = await head();
  await actions.revokeSync(client, key);
  const now = performance.now.bind(performance);
  const clock = vi.spyOn(performance, "now").mockImplementation(() => now() + 30_000);
  onTestFinished(() => clock.mockRestore());
  gateway.head = before;
  const check = actions.isAuthorized(client, { ...key, permission: A, timeout: 0 });
  expect((await refusal(check)).code).toBe("NodeBehind");
  gateway.head = undefined;
  expect(await CHECKS.isAuthorized(client, key)).toBe(false);
});

describe.each(Object.entries(CHECKS))("%s", (_, check) => {
  test("sees an expiry on a chain that has made no block since, also with multicall batching", async () => {
    const multicall3 = { address: await deployMulticall3(node) };
    const { gateway, client, key, via } = await setUp();
    const chain = { ...node.chain, contracts: { ...node.chain.contracts, multicall3 } };
    const batching = via(gateway.transport({ batch: true }), { chain, batch: { multicall: true } });
    const both = () => Promise.all([check(client, key), check(batching, key)]);
    expect(await both()).toEqual([true, true]);
    const before = await head();
    await node.rpc("evm_increaseTime", 120);
    expect(await both()).toEqual([false, false]);
    expect(await head()).toBe(before);
  });

  test("asks again for the time, or fails, and never takes the last block's", async () => {
    const { gateway, client, key } = await setUp();
    await node.rpc("evm_increaseTime", 120);
    let limits = 2;
    gateway.script = (call) =>
      isClock(call) && limits-- > 0 ? TRANSIENT_FAULTS["code -32005"] : undefined;
    expect(await check(client, key)).toBe(false);
    limits = Infinity;
    await expect(check(client, { ...key, timeout: 30 })).rejects.toThrow("rate exceeded");
    for (const reply of [{ error: { code: -32000, message: "not here" } }, { result: "0x" }]) {
      gateway.script = (call) => (isClock(call) ? reply : undefined);
      expect((await refusal(check(client, key))).code).toBe("NoClock");
    }
  });

  test("waits for a node that has the client's own revocation", async () => {
    const { gateway, client, key } = await setUp();
    const before = await head();
    await node.mined(actions.revoke(client, key));
    let lagging = 6;
    gateway.script = (call) => (lagging-- > 0 ? call.behind(before) : undefined);
    expect(await check(client, key)).toBe(false);
  });
});

test.each(["isAuthorized", "requireAuthorized", "getAuthorization"])(
  "%s sees a revocation whichever one request meets a node that is behind",
  async (name) => {
    const { gateway, client, wallet, key } = await setUp();
    const before = await head();
    await node.mined(actions.revoke(wallet, key));
    await CHECKS[name](client, key);
    const { requests } = gateway;
    expect(requests).toBe(2);
    for (let struck = 0; struck < requests; struck++) {
      let count = 0;
      gateway.script = (call) => (count++ === struck ? call.behind(before) : undefined);
      expect(await CHECKS[name](client, key), `request ${struck}`).toBe(false);
    }
  },
);

test("a node that takes no call without a recipient tells the time through Multicall3", async () => {
  const multicall3 = { address: await deployMulticall3(node) };
  const { gateway, key, via } = await setUp();
  const error = { code: -32602, message: "missing to" };
  gateway.script = (call) => (isClock(call) && !call.params[0].to ? { error } : undefined);
  const chain = { ...node.chain, contracts: { ...node.chain.contracts, multicall3 } };
  const client = via(gateway.transport(), { chain });
  expect(await CHECKS.isAuthorized(client, key)).toBe(true);
  await node.rpc("evm_increaseTime", 120);
  expect(await CHECKS.isAuthorized(client, key)).toBe(false);
});

test.each([
  ["expiry", "SessionKeyExpired"],
  ["deadline", "SignatureExpired"],
])("a signed login whose %s passed on an idle chain is not paid for", async (field, code) => {
  const { wallet, key } = await newScene(node);
  const now = await actions.getChainTime(node.reader);
  const times = { expiry: now + 3600n, deadline: now + 3600n, [field]: now + 60n };
  const signed = await actions.signLogin(wallet, { ...key, ...times, permissions: [A] });
  await node.rpc("evm_increaseTime", 120);
  const error = await refusal(actions.loginWithSignature(wallet, signed));
  expect(error).toMatchObject({ code, args: { [field]: now + 60n } });
  expect(await node.reader.getTransactionCount(wallet.account)).toBe(0);
});
