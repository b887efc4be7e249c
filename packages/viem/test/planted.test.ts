// Registries whose deployer stored grants that the index lacks.
import { concat, keccak256, pad, toHex, zeroHash } from "viem";
import { describe, expect, test } from "vitest";
import * as actions from "../src/index.js";
import { startGateway } from "./support/gateway.js";
import { A, B, useNode } from "./support/node.js";
import { newScene, refusal } from "./support/scene.js";
import { newUser } from "./support/session.js";

const node = useNode({ devnet: true });
const KNOWN = actions.FWSSAddPiecesPermission;

async function store(mapping, path, value) {
  const slot = path.reduce((outer, key) => keccak256(concat([pad(key), outer])), mapping);
  await node.rpc("anvil_setStorageAt", node.registry, slot, toHex(value, { size: 32 }));
  await node.rpc("evm_mine");
}

const validity = (key, permissions) =>
  Promise.all(
    permissions.map((permission) => actions.isAuthorized(node.reader, { ...key, permission })),
  );

/** A key with a planted permission, which then logs in. A login does not index what is held. */
async function plant(permission, loggedIn) {
  const scene = await newScene(node);
  const { key, expiry } = scene;
  await store(zeroHash, [key.address, key.sessionKeyAddress, permission], expiry);
  await scene.grant(loggedIn);
  const valid = () => validity(key, [permission, ...loggedIn]);
  expect(await valid()).not.toContain(false);
  expect(await scene.grants()).not.toHaveProperty(permission);
  return { ...scene, valid };
}

describe.each([
  ["a known permission", KNOWN, [A]],
  ["a permission that only a log names", B, [A, B]],
  ["a key that only a log names", B, [B]],
])("%s", (_, permission, loggedIn) => {
  test.each([
    ["revokeSync", (wallet, key) => actions.revokeSync(wallet, key)],
    [
      "revokeKeys",
      (wallet, key) =>
        node.mined(actions.revokeKeys(wallet, { sessionKeyAddresses: [key.sessionKeyAddress] })),
    ],
    ["revokeAll", (wallet) => actions.revokeAll(wallet)],
  ])("is revoked by %s", async (_, revoke) => {
    const { wallet, key, valid } = await plant(permission, loggedIn);
    await revoke(wallet, key);
    expect(await valid()).not.toContain(true);
  });

  test("fails a signed revocation, which can't name it", async () => {
    const { wallet, key, expiry } = await plant(permission, loggedIn);
    const signed = await actions.signRevocation(wallet, { ...key, deadline: expiry });
    const hash = await actions.revokeKeyWithSignature(wallet, signed);
    expect(await refusal(actions.waitForEffect(wallet, { hash }))).toMatchObject({
      code: "StillAuthorized",
      args: { permission },
    });
  });
});

test("a relay names what is left, and does not blame its node", async () => {
  const { wallet, key, expiry } = await plant(KNOWN, [A]);
  const body = JSON.stringify(await actions.signRevocation(wallet, { ...key, deadline: expiry }));
  const relay = actions.createRelay(wallet, { allow: () => true });
  const response = await relay(new Request(node.url, { method: "POST", body }));
  expect([response.status, (await response.json()).error.code]).toEqual([422, "StillAuthorized"]);
});

test("a node that limits log queries is asked for the recent ones", async () => {
  await node.rpc("anvil_mine", 10_000, 0);
  const { via, key, valid } = await plant(B, [A, B]);
  const gateway = await startGateway(node.url, { maxLogRange: 10_000 });
  await actions.revokeSync(via(gateway.transport()), key);
  expect(await valid()).not.toContain(true);
});

test.each([
  ["refuses", () => ({ error: { code: -32601, message: "logs are off" } })],
  ["never answers", () => new Promise(() => {})],
])("a node that %s log queries does not stop a revocation", async (_, answer) => {
  const { via, key, valid } = await plant(KNOWN, [A]);
  const script = ({ method }) => (method === "eth_getLogs" ? answer() : undefined);
  const gateway = await startGateway(node.url, { script });
  await actions.revokeSync(via(gateway.transport()), key);
  expect(await valid()).not.toContain(true);
});

describe("a session whose permission a false shared list hides", () => {
  const permission = keccak256("0x01");
  async function logIn() {
    await store(pad("0x05"), [keccak256(permission)], 0xffff);
    const user = await newUser(node);
    const session = user.open({ permissions: [permission] });
    const { status, sessionKeyAddress } = await session.login();
    expect([status, await user.grants(sessionKeyAddress)]).toEqual(["active", {}]);
    const key = { address: user.owner.account.address, sessionKeyAddress };
    return { user, session, valid: () => validity(key, [permission]) };
  }

  test("is active, and its logout revokes it", async () => {
    const { session, valid } = await logIn();
    await session.logout();
    expect(await valid()).toEqual([false]);
  });

  test("says that the grant stands, where no log can name it", async () => {
    const { user, session, valid } = await logIn();
    user.onRead = ({ method }) => (method === "eth_getLogs" ? [] : undefined);
    expect((await refusal(session.logout())).code).toBe("StillAuthorized");
    expect(await valid()).toEqual([true]);
  });
});
