import { createPublicClient } from "viem";
import { expect, test } from "vitest";
import * as actions from "../src/index.js";
import { deployFirstRelease } from "./support/deploy.js";
import { startGateway } from "./support/gateway.js";
import { A, B, inAnHour, newAddress, useNode } from "./support/node.js";
import { newScene, refusal } from "./support/scene.js";

const node = useNode();
const PAST = 1_600_000_000n;
const deadline = inAnHour();
const summary = ({ steps }) => steps.map((step) => [step.functionName, step.sessionKeyAddresses]);

/** A valid key, and then a newer one that has expired. */
async function setUp(at = {}) {
  const scene = await newScene(node);
  const { address, sessionKeyAddress: valid } = scene.key;
  const expired = newAddress();
  await scene.grant([A], at);
  await scene.grant([B], { ...at, expiry: PAST });
  await scene.grant([A], { ...at, sessionKeyAddress: expired, expiry: PAST });
  const unseen = { ...at, sessionKeyAddress: newAddress(), permissions: [A], expiry: scene.expiry };
  const signed = await actions.signLogin(scene.wallet, { ...unseen, deadline });
  const left = () => actions.getSessionKeys(node.reader, { ...at, address });
  return { ...scene, address, valid, expired, signed, left };
}

test("cancelSignedLogins voids a login for a key never seen, and the next nonce is not rounded", async () => {
  const { wallet, signed, left } = await setUp();
  await node.mined(actions.cancelSignedLogins(wallet));
  await node.mined(wallet.sendTransaction(actions.cancelSignedLoginsCall({ chain: node.chain })));
  const error = await refusal(actions.loginWithSignature(node.faucet, signed));
  expect(error.code).toBe("InvalidSignature");
  expect(error.args.nonce).toBeGreaterThan(1n << 192n);
  await node.mined(
    actions.loginWithSignature(node.faucet, await actions.signLogin(wallet, signed)),
  );
  expect(await left()).toHaveLength(3);
});

test("revokeAll takes the valid key first, and cancels signed logins", async () => {
  const { wallet, address, valid, expired, signed, left } = await setUp();
  const plan = await actions.planRevocation(node.reader, { address, keys: "all" });
  expect(summary(plan)).toEqual([
    ["revokeKeys", [valid, expired]],
    ["cancelSignedLogins", []],
  ]);
  const stranger = await refusal(actions.sendRevocation(node.faucet, { plan }));
  expect(stranger.args.name).toBe("address");

  const progress = [];
  const onProgress = ({ index, total, mined }) => progress.push([index, total, mined]);
  await actions.revokeAll(wallet, { onProgress, nonce: 3 });
  expect(progress).toEqual([
    [0, 2, false],
    [0, 2, true],
    [1, 2, false],
    [1, 2, true],
  ]);
  expect(await left()).toEqual([]);
  expect((await refusal(actions.loginWithSignature(node.faucet, signed))).code).toBe(
    "InvalidSignature",
  );
});

test("revokeAll also takes a key whose signed login is sent meanwhile", async () => {
  const { wallet, signed, left } = await setUp();
  let relayed = false;
  async function onProgress({ mined }) {
    if (!mined || relayed) return;
    relayed = true;
    await node.mined(actions.loginWithSignature(node.faucet, signed));
  }
  expect(await actions.revokeAll(wallet, { onProgress })).toHaveLength(3);
  expect(await left()).toEqual([]);
});

test("revokeExpired leaves a key with one valid permission, and signed logins", async () => {
  const { wallet, valid, signed, left } = await setUp();
  expect(await actions.revokeExpired(wallet)).toHaveLength(1);
  expect(await left()).toEqual([valid]);
  expect(await actions.revokeExpired(wallet)).toEqual([]);
  await node.mined(actions.loginWithSignature(node.faucet, signed));
});

test("a key that is renewed after the plan for expired keys was made is left alone", async () => {
  const { wallet, address, valid, expired, grant, left } = await setUp();
  await grant([A], { sessionKeyAddress: newAddress(), expiry: PAST });
  const plan = await actions.planRevocation(wallet, { address, keys: "expired" });
  expect(plan.keys).toHaveLength(2);
  await grant([A], { sessionKeyAddress: expired });
  await actions.sendRevocation(wallet, { plan });
  expect(await left()).toEqual([expired, valid]);
});

test("the first release has no cancellation, says so, and is emptied without it", async () => {
  const at = { contractAddress: await deployFirstRelease(node) };
  const { wallet, left } = await setUp(at);
  const error = await refusal(actions.cancelSignedLogins(wallet, at));
  expect(error.code).toBe("Unsupported");
  expect(error.message).toContain("came after the first release");
  expect(await actions.revokeAll(wallet, at)).toHaveLength(1);
  expect(await left()).toEqual([]);
});

test("a batch that does not fit is made smaller, and a rate limit makes none smaller", async () => {
  const { address, valid, expired } = await setUp();
  const gateway = await startGateway(node.url);
  const client = createPublicClient({ chain: node.chain, transport: gateway.transport() });
  function planAfter(error) {
    let left = 1;
    gateway.script = ({ params }) => (params[0]?.gas && left-- > 0 ? { error } : undefined);
    return actions.planRevocation(client, { address, keys: "all" }).then(summary);
  }
  expect(await planAfter({ code: -32000, message: "out of gas" })).toEqual([
    ["revokeKeys", [valid]],
    ["cancelSignedLogins", []],
    ["revokeKeys", [expired]],
  ]);
  expect(await planAfter({ code: -32005, message: "rate limit" })).toHaveLength(2);
});

test("a listing is the same whatever Multicall3 does, and a rate limit does not split it", async () => {
  const { address, grant } = await setUp();
  for (const permission of [A, B]) await grant([permission], { sessionKeyAddress: newAddress() });
  const { keys } = await actions.listSessionKeys(node.reader, { address });
  const gateway = await startGateway(node.url);
  const client = createPublicClient({ chain: node.chain, transport: gateway.transport() });
  async function callsAfter(struck, reply) {
    let left = 1;
    gateway.calls.length = 0;
    gateway.script = ({ method, params: [first] }) =>
      method === struck && /^0xca11/i.test(first.to ?? first) && left-- > 0 ? reply : undefined;
    expect((await actions.listSessionKeys(client, { address })).keys).toEqual(keys);
    // Less the clock and the page of keys.
    return gateway.count("eth_call") - 2;
  }
  const fails = (code, message) => ({ error: { code, message } });
  expect(await callsAfter("eth_call", { result: "0x" })).toBe(1 + 4);
  expect(await callsAfter("eth_call", fails(3, "execution reverted"))).toBe(1 + 4);
  expect(await callsAfter("eth_call", fails(-32000, "out of gas"))).toBe(1 + 2);
  expect(await callsAfter("eth_call", fails(-32005, "rate limit"))).toBe(1 + 1);
});
