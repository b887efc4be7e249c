// A session never revives a key that was revoked, since a thief may have a copy.
import { toHex } from "viem";
import { describe, expect, test } from "vitest";
import { createRelay, loginCall } from "../../src/index.js";
import { startGateway } from "../support/gateway.js";
import { A, B, inAnHour, useNode } from "../support/node.js";
import { refusal } from "../support/scene.js";
import {
  duringNextPrompt,
  NOTE,
  newUser,
  REFUSED,
  reaches,
  serve,
  startRelay,
} from "../support/session.js";

const node = useNode({ devnet: true });
/** The session learns only what it reads for itself. */
const NO_POLLS = { pollingInterval: 600_000 };

describe.each([false, true])("relayed: %s", (isRelayed) => {
  async function loggedIn(options = {}) {
    const user = await newUser(node);
    const relay = isRelayed ? await startRelay(node) : undefined;
    const session = user.open({ relay, ...options });
    return { user, relay, session, key: (await session.login()).sessionKeyAddress };
  }

  test("a revoked key stops signing, and a login replaces it", async () => {
    const { user, session, key } = await loggedIn();
    await user.revoke(key);
    await reaches(session, "revoked");
    await expect(session.signTypedData(NOTE)).rejects.toThrow("was revoked");
    expect((await session.login()).sessionKeyAddress).not.toBe(key);
    expect(await user.grants(key)).toEqual({});
    expect(user.prompts).toHaveLength(2);
  });

  test("so it does before any poll has seen the revocation", async () => {
    const { user, session, key } = await loggedIn(NO_POLLS);
    await user.revoke(key);
    expect(await session.login()).toMatchObject({
      status: "active",
      sessionKeyAddress: user.storedKey(),
    });
    expect(await user.grants(key)).toEqual({});
    expect(user.warnings).toEqual([]);
  });

  test("a key that lost one permission is replaced, and what it kept is ended or told of", async () => {
    const { user, session, key } = await loggedIn();
    await user.revoke(key, [A]);
    await reaches(session, "revoked");
    expect((await session.login()).sessionKeyAddress).not.toBe(key);
    expect(Object.keys(await user.grants(key))).toEqual(isRelayed ? [] : [B]);
    expect(user.warnings).toEqual(isRelayed ? [] : [expect.stringContaining(key)]);
  });

  test("a revocation while the prompt is open stands", async () => {
    const { user, session, key } = await loggedIn(NO_POLLS);
    duringNextPrompt(user, () => user.revoke(key));
    await expect(session.login()).rejects.toThrow("was revoked during the login");
    expect(session.getState().status).toBe("revoked");
    expect(await user.grants(key)).toEqual({});
    expect(user.prompts).toHaveLength(isRelayed ? 2 : 3);
  });

  test.each(["first login", "renewal"])(
    "so does a logout in another tab during a %s",
    async (kind) => {
      const user = await newUser(node);
      const options = { relay: isRelayed ? await startRelay(node) : undefined, ...NO_POLLS };
      const [session, other] = [user.open(options), user.open(options)];
      if (kind === "renewal") await session.login();
      let key: string;
      duringNextPrompt(user, () => {
        key = user.storedKey();
        return other.logout();
      });
      await expect(session.login()).rejects.toThrow("was logged out during the login");
      expect(session.getState()).toEqual({ status: "none" });
      expect(await user.grants(key)).toEqual({});
    },
  );
});

test("a revocation that overtakes a signed renewal voids it", async () => {
  const user = await newUser(node);
  const relay = createRelay(await node.fundedWallet(), { allow: () => true });
  const { sessionKeyAddress: key } = await user.open().login();
  const overtaken = await serve((request) => user.revoke(key).then(() => relay(request)));
  await expect(user.open({ relay: overtaken }).login()).rejects.toThrow("was revoked during");
  expect(await user.grants(key)).toEqual({});
});

test("if the wallet won't take back what a prompt revived, it is told so, and logout can", async () => {
  const user = await newUser(node);
  const session = user.open();
  const { sessionKeyAddress: key } = await session.login();
  duringNextPrompt(user, async () => {
    await user.revoke(key);
    duringNextPrompt(user, () => Promise.reject(REFUSED));
  });
  expect(await refusal(session.login())).toMatchObject({
    code: "StillAuthorized",
    args: { signer: key },
  });
  expect(session.getState().status).toBe("revoked");
  await session.logout();
  expect(await user.grants(key)).toEqual({});
});

test("a key that was revoked and then granted elsewhere is not used, and is warned of", async () => {
  const user = await newUser(node);
  const first = user.open();
  const { sessionKeyAddress } = await first.login();
  first.close();
  await user.revoke(sessionKeyAddress);
  const call = loginCall({
    chain: node.chain,
    sessionKeyAddress,
    permissions: [A, B],
    expiry: inAnHour(),
  });
  await node.mined(user.owner.sendTransaction(call));
  await reaches(user.open(), "revoked");
  await expect.poll(() => user.warnings).toEqual([expect.stringContaining("is valid now")]);
});

test("a revocation that was seen once outlasts a reload on a node that has lost it", async () => {
  const user = await newUser(node);
  const first = user.open();
  const { sessionKeyAddress: key } = await first.login();
  const snapshot = await node.rpc("evm_snapshot");
  await user.revoke(key);
  await reaches(first, "revoked");
  await expect.poll(() => [...user.storage.values()][0].revoked).toBe(true);
  first.close();
  await node.rpc("evm_revert", snapshot);
  await node.rpc("evm_mine");

  const session = user.open();
  await reaches(session, "revoked");
  expect((await session.login()).sessionKeyAddress).not.toBe(key);
});

test.each(["eth_blockNumber", "eth_getBlockByNumber"])(
  "a lagging answer to %s hides no revocation from a login",
  async (lagging) => {
    const user = await newUser(node);
    const session = user.open(NO_POLLS);
    const { sessionKeyAddress: key } = await session.login();
    const block = await node.rpc("eth_getBlockByNumber", "latest", false);
    await user.revoke(key);
    user.onRead = ({ method, params }) => {
      if (method !== lagging || (params && params[0] !== "latest")) return undefined;
      user.onRead = undefined;
      return lagging === "eth_blockNumber" ? toHex(BigInt(block.number)) : block;
    };
    expect((await session.login()).sessionKeyAddress).not.toBe(key);
    expect(user.onRead).toBeUndefined();
    expect(user.prompts).toHaveLength(2);
  },
);

test("one lagging answer after a reload does not show a revoked key as active", async () => {
  const user = await newUser(node);
  const first = user.open(NO_POLLS);
  const { sessionKeyAddress: key } = await first.login();
  first.close();
  const block = await node.rpc("eth_getBlockByNumber", "latest", false);
  await user.revoke(key);
  user.onRead = ({ method }) => {
    if (method !== "eth_getBlockByNumber") return undefined;
    user.onRead = undefined;
    return block;
  };
  const heard = await new Promise((resolve) => {
    user.open(NO_POLLS).subscribe(({ status }) => status !== "unknown" && resolve(status));
  });
  expect([heard, user.onRead]).toEqual(["revoked", undefined]);
});

test("a node that lags throughout can't make a signed renewal revive the key", async () => {
  const user = await newUser(node);
  const relay = await startRelay(node);
  const first = user.open({ relay });
  const { sessionKeyAddress: key } = await first.login();
  first.close();
  const gateway = await startGateway(node.url, { head: BigInt(await node.rpc("eth_blockNumber")) });
  await user.revoke(key);
  const session = user.open(
    { relay },
    { account: user.owner.account, transport: gateway.transport() },
  );
  expect(await refusal(session.login())).toMatchObject({
    code: "RelayFailed",
    args: { status: 422n },
  });
  expect(await user.grants(key)).toEqual({});
});
