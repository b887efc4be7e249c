// A write happens once, and is reported as it happened.
import { keccak256, nonceManager, parseTransaction } from "viem";
import { describe, expect, test } from "vitest";
import { getExpiration, login, loginAndFund, revoke } from "../src/index.js";
import { nitroError, startGateway, TRANSIENT_FAULTS } from "./support/gateway.js";
import { A, B, C, newAddress, useNode } from "./support/node.js";
import { newScene, refusal } from "./support/scene.js";

const node = useNode({ devnet: true });
const SEND = "eth_sendRawTransaction";
const says = (message) => ({ error: { code: -32000, message } });
const head = () => node.reader.getBlockNumber({ cacheTime: 0 });

/** `fund` pays the key one wei, so the key's balance counts how often it happened. */
async function setUp() {
  const scene = await newScene(node);
  const gateway = await startGateway(node.url);
  const client = scene.via(gateway.transport());
  const options = { ...scene.key, permissions: [A], expiry: scene.expiry, value: 1n };
  return {
    ...scene,
    gateway,
    client,
    fund: (more = {}) => loginAndFund(client, { ...options, ...more }),
    times: () => node.reader.getBalance(scene.keyClient.account),
    rival: () => node.mined(scene.wallet.sendTransaction({ to: newAddress() })),
    /** Has `answer` deal with the first transaction that is sent. */
    onFirstSend(answer) {
      gateway.script = (call) =>
        call.method === SEND && gateway.count(SEND) === 1 ? answer(call) : undefined;
    },
    sent: () =>
      new Set(gateway.calls.filter(({ method }) => method === SEND).map(({ params }) => params[0])),
  };
}

describe.each([
  ["already known", says("already known")],
  ["nonce too low", nitroError("the same transaction again")],
  ["HTTP 502", TRANSIENT_FAULTS["HTTP 502"]],
  ["a dropped connection", TRANSIENT_FAULTS["dropped connection"]],
])("a transaction answered with %s", (_, reply) => {
  test("is reported as sent when it was mined, though the next nodes are behind", async () => {
    const { gateway, fund, times, onFirstSend, sent } = await setUp();
    const before = await head();
    onFirstSend(async ({ forward }) => {
      await forward();
      let lagging = 5;
      gateway.script = (call) =>
        call.method !== SEND && lagging-- > 0 ? call.behind(before) : undefined;
      return reply;
    });
    await node.mined(fund());
    expect([await times(), sent().size]).toEqual([1n, 1]);
  });

  test("is sent again as it was when it did not arrive", async () => {
    const { fund, times, onFirstSend, sent } = await setUp();
    onFirstSend(() => reply);
    await node.mined(fund());
    expect([await times(), sent().size]).toEqual([1n, 1]);
  });
});

test("a mined transaction is found after any refusal, while no node has its receipt", async () => {
  const { gateway, fund, times } = await setUp();
  gateway.script = async ({ method, forward }) => {
    if (method === SEND) return forward().then(() => says("the gateway is confused"));
    if (/Receipt|ByHash/.test(method)) return { result: null };
  };
  await node.mined(fund());
  expect([await times(), gateway.count(SEND)]).toEqual([1n, 1]);
});

test("a lost race for the nonce is signed again, unless the caller chose the nonce", async () => {
  const { gateway, fund, times, rival, onFirstSend, sent } = await setUp();
  onFirstSend(async () => void (await rival()));
  await node.mined(fund());
  expect([...sent()].map((raw) => parseTransaction(raw).nonce)).toEqual([0, 1]);

  gateway.calls.length = 0;
  await expect(fund({ nonce: 2 })).rejects.toThrow("nonce too low");
  expect([await times(), sent().size]).toEqual([1n, 1]);
});

test("a refusal is the node's own error, and the account's next write goes through", async () => {
  const { wallet, fund, times, onFirstSend } = await setUp();
  const account = { ...wallet.account, nonceManager };
  onFirstSend(() => nitroError("a sender with no ether"));
  await expect(fund({ account })).rejects.toThrow("insufficient funds");
  await node.mined(fund({ account }));
  expect(await times()).toBe(1n);
});

test("an outage after sending gives the hash, and calls nothing failed", async () => {
  const { gateway, fund, times, onFirstSend, sent } = await setUp();
  onFirstSend(async ({ forward }) => {
    await forward();
    gateway.script = () => TRANSIENT_FAULTS["HTTP 502"];
    return TRANSIENT_FAULTS["HTTP 502"];
  });
  const error = await refusal(fund({ timeout: 50 }));
  expect(error).toMatchObject({ code: "Unconfirmed", args: { hash: keccak256([...sent()][0]) } });
  expect(await times()).toBe(1n);
});

test("a rate limit on any one request of a write is waited out", async () => {
  const { gateway, fund, times } = await setUp();
  await node.mined(fund());
  const methods = new Set(gateway.calls.map(({ method }) => method));
  for (const limited of methods) {
    let left = 1;
    gateway.script = ({ method }) =>
      method === limited && left-- > 0 ? TRANSIENT_FAULTS["code -32007"] : undefined;
    await node.mined(fund());
  }
  expect(await times()).toBe(BigInt(1 + methods.size));
});

test("equal writes made at once are each done", async () => {
  const { fund, times } = await setUp();
  await Promise.all([1, 2, 3].map(() => node.mined(fund())));
  expect(await times()).toBe(3n);
});

test("a revocation is not lost to the old nonce and estimate of a node that is behind", async () => {
  const { gateway, client, key, expiry, grants } = await setUp();
  const before = await head();
  const first = await node.mined(revoke(client, key));
  await node.mined(login(client, { ...key, permissions: [A, B, C], expiry }));
  gateway.script = (call) =>
    call.method === "eth_fillTransaction" ||
    ["latest", "pending", undefined].includes(call.params[1])
      ? /Count|estimate|fill/.test(call.method) && call.behind(before)
      : undefined;
  const second = await node.mined(revoke(client, key));
  expect(second.transactionHash).not.toBe(first.transactionHash);
  expect(await grants()).toEqual({});
});

test("a read after a write waits for the state that has it", async () => {
  const { gateway, client, key, expiry, fund } = await setUp();
  const before = await head();
  await node.mined(fund());
  let lagging = 4;
  gateway.script = (call) =>
    !/Receipt/.test(call.method) && lagging-- > 0 ? call.behind(before) : undefined;
  expect(await getExpiration(client, { ...key, permission: A })).toBe(expiry);
});

test("a browser wallet is asked once, whatever it answers", async () => {
  const { gateway, wallet, fund } = await setUp();
  gateway.script = ({ method }) =>
    /_sendTransaction/.test(method) ? TRANSIENT_FAULTS["HTTP 502"] : undefined;
  const account = { address: wallet.account.address, type: "json-rpc" };
  await expect(fund({ account })).rejects.toThrow("502");
  expect(gateway.count("eth_sendTransaction")).toBe(1);
});

test("gas for L1 may take the limit past 32 million", async () => {
  const { gateway, fund, sent } = await setUp();
  gateway.l1GasPerByte = 200_000n;
  const fees = { maxFeePerGas: 200_000_000n, maxPriorityFeePerGas: 0n };
  gateway.script = ({ method, params }) =>
    method === SEND ? { result: keccak256(params[0]) } : undefined;
  await fund(fees);
  expect(parseTransaction([...sent()][0]).gas).toBeGreaterThan(32_000_000n);
});
