// The chain's clock against this machine's.
import { createPublicClient } from "viem";
import { expect, onTestFinished, test, vi } from "vitest";
import * as actions from "../src/index.js";
import { startGateway } from "./support/gateway.js";
import { A, useNode } from "./support/node.js";
import { newScene } from "./support/scene.js";

const node = useNode({ devnet: true });

/** A key that is valid for an hour, and a machine whose clock is `seconds` ahead of the chain's. */
async function setUp(seconds, { standsStill = false, hasMulticall = true } = {}) {
  const scene = await newScene(node);
  await scene.grant([A]);
  const now = Date.now.bind(Date);
  const clock = vi.spyOn(Date, "now").mockImplementation(() => now() + 1000 * seconds);
  onTestFinished(() => clock.mockRestore());
  const gateway = await startGateway(node.url, {
    async script({ method, params }) {
      if (method !== "eth_call") return;
      if (!hasMulticall && /^0xca11/i.test(params[0].to)) return { result: "0x" };
      if (standsStill && params[1] === "pending")
        return { result: await node.rpc(method, params[0], "latest") };
    },
  });
  const connect = () => createPublicClient({ chain: node.chain, transport: gateway.transport() });
  return { ...scene, gateway, connect, check: { ...scene.key, permission: A } };
}

test.each([true, false])(
  "where the pending time stands still, the machine's counts (Multicall3: %s)",
  async (hasMulticall) => {
    const { connect, check, wallet, privateKey, gateway, expiry } = await setUp(7200, {
      standsStill: true,
      hasMulticall,
    });
    const session = actions.fromSecp256k1({
      privateKey,
      root: wallet.account,
      chain: node.chain,
      transport: gateway.transport(),
    });
    const verdicts = await Promise.all([
      actions.isAuthorized(connect(), check),
      actions.getAuthorization(connect(), check).then(Boolean),
      actions.listSessionKeys(connect(), check).then(({ keys }) => keys[0].valid),
      actions.getChainTime(connect()).then((now) => now <= expiry),
      session.syncExpirations().then(() => session.hasPermission(A)),
    ]);
    expect(verdicts).toEqual(Array(5).fill(false));
  },
);

test("one answer from a node that is behind does not pass for a clock that runs", async () => {
  const { connect, check, gateway } = await setUp(7200, { standsStill: true, hasMulticall: false });
  const old = await node.reader.getBlockNumber({ cacheTime: 0 });
  await node.rpc("evm_mine");
  const { script } = gateway;
  let lagging = 1;
  gateway.script = (call) =>
    call.method === "eth_getBlockByNumber" && lagging-- > 0 ? call.behind(old) : script(call);
  expect(await actions.isAuthorized(connect(), check)).toBe(false);
});

test.each([
  ["runs", false, true],
  ["stands still", true, false],
])(
  "a clock that %s is watched once, when the machine's is past the expiry",
  async (_, standsStill, verdict) => {
    const { connect, check, gateway } = await setUp(7200, { standsStill });
    const client = connect();
    expect(await actions.isAuthorized(client, check)).toBe(verdict);
    const before = gateway.requests;
    expect(await actions.isAuthorized(client, check)).toBe(verdict);
    expect(gateway.requests - before).toBe(2);
  },
);

test.each([600, -7200])(
  "a machine that is %i s off, and agrees on the verdict, costs no request",
  async (seconds) => {
    const { connect, check, gateway } = await setUp(seconds, { standsStill: true });
    expect([await actions.isAuthorized(connect(), check), gateway.requests]).toEqual([true, 2]);
  },
);

test("a list can do without the clock, and then calls no key valid", async () => {
  const { connect, key, gateway } = await setUp(0);
  gateway.script = ({ params }) =>
    params[1] === "pending" ? { error: { code: -32000, message: "no" } } : undefined;
  expect(await actions.listSessionKeys(connect(), { ...key, requireClock: false })).toMatchObject({
    hasClock: false,
    keys: [{ sessionKeyAddress: key.sessionKeyAddress, valid: false }],
  });
});
