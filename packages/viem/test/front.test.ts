// Through the front, while the program is stopped and activation is paused.
import { createPublicClient } from "viem";
import { expect, test } from "vitest";
import * as actions from "../src/index.js";
import { deployFront, whileStopped } from "./support/deploy.js";
import { startGateway, TRANSIENT_FAULTS } from "./support/gateway.js";
import { A, B, C, inAnHour, newAddress, useNode } from "./support/node.js";
import { newScene, refusal } from "./support/scene.js";

const node = useNode({ devnet: true });
const PAST = 1_600_000_000n;

/** A front with four keys, whose index has own entries, stale ones, a repeat and an emptied key. */
async function setUp() {
  const scene = await newScene(node);
  const contractAddress = await deployFront(node);
  const keys = [scene.key.sessionKeyAddress, newAddress(), newAddress(), newAddress()];
  const at = { contractAddress, address: scene.key.address };
  const of = (index) => ({ ...at, sessionKeyAddress: keys[index] });
  await scene.grant([A, B], of(0));
  await scene.grant([C], { ...of(0), expiry: PAST });
  await node.mined(actions.revoke(scene.wallet, { ...of(0), permissions: [A, B] }));
  await scene.grant([A], of(0));
  await scene.grant([A], of(1));
  await node.mined(actions.revoke(scene.wallet, of(1)));
  await scene.grant([B], of(2));
  await scene.grant([A, B], { ...of(3), expiry: PAST });
  return { ...scene, keys, at, of };
}

test("the status tells a program from a front, and running from stopped", async () => {
  const contractAddress = await deployFront(node);
  const statuses = () =>
    Promise.all([{}, { contractAddress }].map((at) => actions.getRegistryStatus(node.reader, at)));
  const both = (state) =>
    ["program", "front"].map((kind) => ({ kind, program: node.registry, ...state }));
  expect(await statuses()).toMatchObject(both({ running: true, canCancelSignedLogins: true }));
  await whileStopped(node, async () => {
    const state = { running: false, reason: "ProgramNeedsUpgrade" };
    const stopped = await statuses();
    expect(stopped).toMatchObject(both(state));
    expect(stopped.map((status) => status.canCancelSignedLogins)).toEqual([false, true]);
  });
});

test("every read gives what the program gave, with state overrides or without", async () => {
  const { at, of } = await setUp();
  const gateway = await startGateway(node.url);
  const client = createPublicClient({ transport: gateway.transport() });
  async function readAll() {
    const first = await actions.getSessionKeysPage(client, { ...at, pageSize: 2 });
    return [
      first,
      await actions.getSessionKeysPage(client, { ...at, pageSize: 1, cursor: first.next }),
      (await refusal(actions.getSessionKeysPage(client, { ...at, cursor: 5n }))).code,
      await actions.getSessionKeys(client, { ...at, pageSize: 3 }),
      await actions.getSessionKeys(client, { ...at, address: node.registry }),
      (await actions.listSessionKeys(client, at)).keys,
      await actions.getGrants(client, of(0)),
      await actions.getGrants(client, of(1)),
      await actions.getAuthorization(client, of(0)),
      await actions.isAuthorized(client, { ...of(0), permission: A }),
      await actions.isAuthorized(client, { ...of(0), permission: B }),
    ];
  }
  const running = await readAll();
  await whileStopped(node, async () => {
    const slotsRead = async () => {
      gateway.calls.length = 0;
      expect(await readAll()).toEqual(running);
      return gateway.count("eth_getStorageAt");
    };
    const withOverrides = await slotsRead();
    const error = { code: -32602, message: "too many arguments, want at most 2" };
    gateway.script = ({ method, params }) =>
      method === "eth_call" && params[2] ? { error } : undefined;
    expect(await slotsRead()).toBeGreaterThan(withOverrides);
  });
});

test("one key, several and all are revoked, and stay so after the restart", async () => {
  const { wallet, keys, at, of, grant } = await setUp();
  const fifth = newAddress();
  await grant([C], { ...at, sessionKeyAddress: fifth });
  const left = () => actions.getSessionKeys(node.reader, at);
  await whileStopped(node, async () => {
    await node.mined(actions.revoke(wallet, of(0)));
    expect(await left()).toEqual([fifth, keys[3], keys[2]]);
    await node.mined(
      actions.revokeKeys(wallet, { ...at, sessionKeyAddresses: [keys[1], keys[2]] }),
    );
    const plan = await actions.planRevocation(wallet, { ...at, keys: "all" });
    expect(plan).toMatchObject({ programStopped: true, cancelsSignedLogins: true });
    expect(await actions.revokeAll(wallet, at)).toHaveLength(3);
  });
  expect(await left()).toEqual([]);
  // The second key held nothing, and its revocation still counts, as `revokeKey`'s would.
  expect((await actions.getNonces(wallet, of(1))).revocationNonce).toBe(2n);
  expect(await actions.getExpiration(wallet, { ...of(0), permission: A })).toBe(0n);
});

test("a plan from before the stop is sent through the front, and voids a signed login", async () => {
  const { wallet, at, of, expiry } = await setUp();
  const unseen = { ...of(0), sessionKeyAddress: newAddress(), permissions: [A], expiry };
  const signed = await actions.signLogin(wallet, { ...unseen, deadline: expiry });
  const plan = await actions.planRevocation(wallet, { ...at, keys: "all" });
  await whileStopped(node, async () => {
    expect(await actions.sendRevocation(wallet, { plan })).toHaveLength(4);
  });
  expect(await actions.getSessionKeys(node.reader, at)).toEqual([]);
  const late = actions.loginWithSignature(wallet, { ...signed, ...at });
  expect((await refusal(late)).code).toBe("InvalidSignature");
});

test("a login says why it can't be made, or else what kept that from being found", async () => {
  const { wallet, via, of, expiry } = await setUp();
  const options = { ...of(0), permissions: [A], expiry };
  const signed = await actions.signLogin(wallet, { ...options, deadline: inAnHour() });
  await whileStopped(node, async () => {
    for (const action of ["login", "loginWithSignature"]) {
      const error = await refusal(actions[action](wallet, { ...options, ...signed }));
      expect(error).toMatchObject({ code: "ProgramInactive", args: { program: node.registry } });
      expect(error.message).toContain(`${action} needs the Stylus program`);
    }
    const script = ({ params }) =>
      /0071$/.test(params[0]?.to) ? TRANSIENT_FAULTS["code -32005"] : undefined;
    const client = via((await startGateway(node.url, { script })).transport());
    await expect(actions.login(client, { ...options, timeout: 0 })).rejects.toThrow(
      "rate exceeded",
    );
  });
});

test("a program that expires while the chain is idle is seen to be stopped", async () => {
  const { wallet, at, of, grants, expiry } = await setUp();
  await node.rpc("evm_increaseTime", 366 * 86400);
  const stopped = { code: "ProgramInactive", args: { reason: "ProgramExpired" } };
  expect(await actions.getRegistryStatus(wallet, at)).toMatchObject({ running: false });
  const login = actions.login(wallet, { ...of(0), permissions: [A], expiry });
  expect(await refusal(login)).toMatchObject(stopped);
  await node.mined(actions.revoke(wallet, of(0)));
  expect(await grants(at)).toEqual({});
});
