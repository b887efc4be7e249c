// A session's ordinary life.
import { hashTypedData } from "viem";
import { describe, expect, test, vi } from "vitest";
import { createSession, createVerifier, getChainTime, revokeSync } from "../../src/index.js";
import { deployFront, whileStopped } from "../support/deploy.js";
import { A, B, C, useNode } from "../support/node.js";
import { refusal } from "../support/scene.js";
import { HOUR, NOTE, newUser, reaches, startRelay } from "../support/session.js";

const node = useNode({ devnet: true });

async function passTime(seconds: number) {
  await node.rpc("evm_increaseTime", seconds);
  await node.rpc("evm_mine");
}

describe.each([
  ["secp256k1", false],
  ["secp256k1", true],
  ["p256", false],
  ["p256", true],
])("a %s key, relayed: %s", (keyType, isRelayed) => {
  test("logs in with one prompt, signs with none, and logs out", async () => {
    const user = await newUser(node, { ether: !isRelayed });
    const session = user.open({ keyType, relay: isRelayed ? await startRelay(node) : undefined });
    expect(session.getState()).toEqual({ status: "unknown" });
    await reaches(session, "none");

    const state = await session.login();
    const { sessionKeyAddress, expiry } = state;
    expect(state.status).toBe("active");
    expect(await user.grants(sessionKeyAddress)).toEqual({ [A]: expiry, [B]: expiry });
    const signature = await session.signTypedData(NOTE);
    const check = {
      address: user.owner.account.address,
      permission: B,
      hash: hashTypedData(NOTE),
      signature,
    };
    expect(await createVerifier(node.reader).requireSigner(check)).toBe(sessionKeyAddress);
    expect(user.prompts).toHaveLength(1);
    expect(session.getState()).toBe(state);

    await session.logout();
    expect(session.getState()).toEqual({ status: "none" });
    expect(await user.grants(sessionKeyAddress)).toEqual({});
    expect(user.storage.size).toBe(0);
    expect(user.prompts).toHaveLength(isRelayed ? 1 : 2);
    expect(user.warnings).toEqual([]);
    expect(await refusal(session.signTypedData(NOTE))).toMatchObject({
      code: "PermissionNotGranted",
    });
  });
});

test("it expires by the chain's clock, and a login renews the same key", async () => {
  const user = await newUser(node);
  const session = user.open();
  await passTime(10 * HOUR);
  const start = await getChainTime(node.reader);
  const { sessionKeyAddress, expiry } = await session.login();
  expect(expiry - BigInt(HOUR)).toBeGreaterThanOrEqual(start);
  expect(expiry - BigInt(HOUR)).toBeLessThanOrEqual(await getChainTime(node.reader));

  await passTime(HOUR - 300);
  await reaches(session, "expiring");
  await passTime(301);
  await reaches(session, "expired");
  expect(await refusal(session.signTypedData(NOTE))).toMatchObject({ code: "SessionKeyExpired" });
  expect(await session.login()).toMatchObject({ status: "active", sessionKeyAddress });
});

test("listeners hear of an expiry that no block and no poll marks", async () => {
  const session = (await newUser(node)).open({ duration: 6, pollingInterval: 600_000 });
  const heard = [];
  session.subscribe(({ status }) => heard.push(status));
  await session.login();
  await expect.poll(() => heard.at(-1)).toBe("expired");
});

test("a listener that throws or has left disturbs no other, and none is called after close", async () => {
  const user = await newUser(node);
  const [onError, left, listener] = [vi.fn(), vi.fn(), vi.fn()];
  const session = user.open({ onError });
  const broken = new Error("broken listener");
  session.subscribe(left)();
  session.subscribe(() => {
    throw broken;
  });
  session.subscribe(listener);
  const state = await session.login();
  expect(listener).toHaveBeenLastCalledWith(state);
  expect(onError).toHaveBeenCalledWith(broken);

  session.close();
  listener.mockClear();
  const other = user.open();
  await user.revoke(state.sessionKeyAddress);
  await reaches(other, "revoked");
  expect(listener).not.toHaveBeenCalled();
  expect(left).not.toHaveBeenCalled();
  expect(session.getState().status).toBe("unknown");
  await expect(session.login()).rejects.toThrow("session is closed");
});

test("a renewal does not pass through unknown", async () => {
  const session = (await newUser(node)).open({ pollingInterval: 600_000 });
  await session.login();
  await node.rpc("evm_increaseTime", 2);
  const heard = [];
  session.subscribe(({ status }) => heard.push(status));
  await session.login();
  expect(heard).toEqual(["active"]);
});

test("a second click shares the first one's prompt", async () => {
  const user = await newUser(node);
  const { login } = user.open();
  const [one, other] = await Promise.all([login(), login()]);
  expect(other).toBe(one);
  expect(user.prompts).toHaveLength(1);
});

test("a second click on logout waits for the first one's revocation", async () => {
  const user = await newUser(node);
  const { login, logout } = user.open();
  const { sessionKeyAddress } = await login();
  await Promise.race([logout(), logout()]);
  expect(await user.grants(sessionKeyAddress)).toEqual({});
  expect(user.prompts).toHaveLength(2);
});

test("an app that needs one more permission logs the same key in again", async () => {
  const user = await newUser(node);
  const { sessionKeyAddress } = await user.open().login();
  const session = user.open({ permissions: [A, B, C] });
  await reaches(session, "none");
  expect(await session.login()).toMatchObject({ status: "active", sessionKeyAddress });
});

test("an app that changes its key type ends the old key", async () => {
  const user = await newUser(node);
  const old = await user.open().login();
  const session = user.open({ keyType: "p256", relay: await startRelay(node) });
  await reaches(session, "none");
  expect((await session.login()).sessionKeyAddress).not.toBe(old.sessionKeyAddress);
  expect(await user.grants(old.sessionKeyAddress)).toEqual({});
});

test("logging out of an expired session takes no prompt", async () => {
  const user = await newUser(node);
  const session = user.open();
  await session.login();
  await passTime(2 * HOUR);
  await session.logout();
  expect(user.prompts).toHaveLength(1);
  expect(user.storage.size).toBe(0);
});

test("behind a front it goes on while the program is stopped, and sees a revocation", async () => {
  const user = await newUser(node);
  const contractAddress = await deployFront(node);
  const { sessionKeyAddress } = await user.open({ contractAddress }).login();
  await whileStopped(node, async () => {
    const session = user.open({ contractAddress });
    await reaches(session, "active");
    await revokeSync(user.owner, { contractAddress, sessionKeyAddress });
    await reaches(session, "revoked");
  });
});

test.each([
  [{ permissions: undefined }, "permissions must be an array"],
  [{ permissions: [] }, "permissions is empty"],
  [{ permissions: [A, "SetNote(uint id)"] }, "permissions[1] has uint"],
  [{ duration: undefined }, "duration must be a whole number"],
  [{ duration: 0 }, "duration must be from 1"],
  [{ duration: 1_800_000_000 }, "is not a time"],
  [{ keyType: "ed25519" }, "keyType must be"],
  [{ storage: { getItem() {}, setItem() {} } }, "storage must have the methods"],
  [{ storage: { getItem() {}, setItem() {}, removeItem() {} }, keyType: "p256" }, "only text"],
  [{ relay: "ftp://127.0.0.1/" }, "relay must be an http or https URL"],
  [{ relay: "" }, "relay must be an http or https URL"],
  [{ origin: 1 }, "origin must be a string"],
  [{ expiringWithin: HOUR }, "expiringWithin must be less than duration"],
  [{ pollingInterval: 0 }, "pollingInterval must be from 1"],
  [{ expiry: 1 }, "expiry is not an option here"],
])("the options %j are refused", (options, message) => {
  expect(() =>
    createSession(node.wallet(), { permissions: [A], duration: HOUR, ...options }),
  ).toThrow(message);
});
