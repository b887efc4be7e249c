// What a session must survive.
import { setTimeout as sleep } from "node:timers/promises";
import { custom } from "viem";
import { describe, expect, test, vi } from "vitest";
import { loginSync } from "../../src/index.js";
import stored from "../fixtures/session-1.json";
import { deployRegistry } from "../support/deploy.js";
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
const down = () => Promise.reject(new TypeError("fetch failed"));
const nameFor = (user) =>
  `session-key:${node.chain.id}:${node.registry}:${user.owner.account.address}`.toLowerCase();

test.each(["secp256k1", "p256"])("a reload, with a %s key", async (keyType) => {
  const user = await newUser(node);
  const first = user.open({ keyType });
  const state = await first.login();
  first.close();
  const session = user.open({ keyType, storage: structuredClone(user.storage) });
  await session.signTypedData(NOTE);
  expect(session.getState()).toEqual(state);
  expect(user.prompts).toHaveLength(1);
});

test("an upgrade: a session that was stored in version 1 opens", async () => {
  const user = await newUser(node);
  const [sessionKeyAddress, expiry] = [stored.address, inAnHour()];
  await loginSync(user.owner, { sessionKeyAddress, permissions: [A, B], expiry });
  user.storage.set(nameFor(user), stored);
  await expect.poll(user.open().getState).toEqual({ status: "active", sessionKeyAddress, expiry });
  const revoked = new Map([[nameFor(user), { ...stored, revoked: true }]]);
  await reaches(user.open({ storage: revoked }), "revoked");
});

describe("a second tab", () => {
  test("follows the first one's login, and signs nothing after its logout", async () => {
    const user = await newUser(node);
    const [one, other, sleeping] = [
      user.open(),
      user.open(),
      user.open({ pollingInterval: 600_000 }),
    ];
    const state = await one.login();
    await expect.poll(other.getState).toEqual(state);
    await sleeping.signTypedData(NOTE);
    await one.logout();
    await expect(sleeping.signTypedData(NOTE)).rejects.toThrow("There is no session");
    await reaches(other, "none");
  });

  test.each([false, true])(
    "that logs in at the same moment gets the same key, relayed: %s",
    async (isRelayed) => {
      const user = await newUser(node);
      const slowly =
        (method) =>
        async (...args) => {
          await new Promise((resolve) => setTimeout(resolve, 20));
          return user.storage[method](...args);
        };
      const storage = { get: slowly("get"), set: slowly("set"), delete: slowly("delete") };
      const options = { storage, relay: isRelayed ? await startRelay(node) : undefined };
      const config = { account: user.owner.account };
      const states = await Promise.all([
        user.open(options, config).login(),
        user.open(options, config).login(),
      ]);
      const expected = { status: "active", sessionKeyAddress: user.storedKey() };
      expect(states).toMatchObject([expected, expected]);
    },
  );
});

describe("a closed prompt", () => {
  test("leaves no session, and the next login takes the key that was stored before it", async () => {
    const user = await newUser(node);
    const session = user.open();
    let key: string;
    duringNextPrompt(user, () => {
      key = user.storedKey();
      throw REFUSED;
    });
    await expect(session.login()).rejects.toThrow("User rejected");
    expect(session.getState()).toEqual({ status: "none" });
    expect(key).toBeDefined();
    expect(await session.login()).toMatchObject({ status: "active", sessionKeyAddress: key });
  });

  test("leaves a live session as it was", async () => {
    const user = await newUser(node);
    const session = user.open();
    const state = await session.login();
    duringNextPrompt(user, () => Promise.reject(REFUSED));
    await expect(session.login()).rejects.toThrow("User rejected");
    expect(session.getState()).toEqual(state);
  });

  test("of a logout leaves the key forgotten, and says that its grant stands", async () => {
    const user = await newUser(node);
    const session = user.open();
    await session.login();
    duringNextPrompt(user, () => Promise.reject(REFUSED));
    await expect(session.logout()).rejects.toThrow(/grant still stands.*User rejected/);
    expect(user.storage.size).toBe(0);
  });
});

describe("a change of account or chain", () => {
  test("a client with no account follows the wallet's", async () => {
    const user = await newUser(node);
    const session = user.open({}, { account: undefined });
    const [first, state] = [user.owner, await session.login()];
    user.owner = await node.fundedWallet();
    await expect(session.signTypedData(NOTE)).rejects.toThrow("There is no session");
    expect((await session.login()).sessionKeyAddress).not.toBe(state.sessionKeyAddress);
    user.owner = first;
    await expect.poll(session.getState).toEqual(state);
  });

  test("a wallet that locks has no session, and a logout still ends its key", async () => {
    const user = await newUser(node);
    const session = user.open({ relay: await startRelay(node) }, { account: undefined });
    const { sessionKeyAddress } = await session.login();
    user.isLocked = true;
    await reaches(session, "none");
    await session.logout();
    expect(user.storage.size).toBe(0);
    expect(await user.grants(sessionKeyAddress)).toEqual({});
  });

  test("on another chain it is unknown and asks nothing, and it comes back", async () => {
    const user = await newUser(node);
    const session = user.open();
    const state = await session.login();
    const block = await node.rpc("eth_getBlockByNumber", "latest", false);
    user.chainId = 1;
    user.onRead = ({ method }) =>
      method === "eth_getBlockByNumber" ? { ...block, number: "0xffffff" } : undefined;
    await reaches(session, "unknown");
    expect(await refusal(session.login())).toMatchObject({ code: "WrongChain" });
    expect(user.prompts).toHaveLength(1);
    // A poll that is under way must end first, as no wallet switches back within one.
    user.onRead = undefined;
    await refusal(session.signTypedData(NOTE));
    user.chainId = node.chain.id;
    await expect.poll(session.getState).toEqual(state);
  });

  test("sessions are kept apart by wallet, registry and chain", async () => {
    const user = await newUser(node);
    await user.open().login();
    await reaches(user.open({ contractAddress: await deployRegistry(node) }), "none");
    await reaches(user.open({}, { chain: { ...node.chain, id: 1 } }), "none");
    await reaches(user.open({}, { account: node.wallet().account }), "none");
    await reaches(user.open(), "active");
  });
});

describe("a node that fails", () => {
  test("at the start or later makes it unknown until the node is back", async () => {
    const user = await newUser(node);
    const first = user.open();
    const state = await first.login();
    first.close();
    user.onRead = down;
    const onError = vi.fn();
    const session = user.open({ onError, timeout: 0 });
    await expect.poll(() => onError).toHaveBeenCalled();
    expect(session.getState()).toEqual({
      status: "unknown",
      sessionKeyAddress: state.sessionKeyAddress,
    });
    await expect(session.signTypedData(NOTE)).rejects.toThrow("fetch failed");
    await expect(session.login()).rejects.toThrow("fetch failed");
    expect(user.prompts).toHaveLength(1);
    user.onRead = undefined;
    await expect.poll(session.getState).toEqual(state);
    user.onRead = down;
    await reaches(session, "unknown");
  });

  test("is not asked again once the session is closed", async () => {
    const user = await newUser(node);
    const request = vi.fn(() => down().finally(session.close));
    const session = user.open({}, { chain: undefined, transport: custom({ request }) });
    await sleep(500);
    expect(request).toHaveBeenCalledOnce();
  });

  test("does not keep a logout from forgetting the key", async () => {
    const user = await newUser(node);
    const session = user.open({ timeout: 0 });
    const { sessionKeyAddress } = await session.login();
    user.onRead = down;
    const error = await refusal(session.logout());
    expect(error).toMatchObject({ code: "StillAuthorized", args: { signer: sessionKeyAddress } });
    expect(error.message).toContain("forgotten, but its grant still stands");
    expect(session.getState()).toEqual({ status: "none" });
    expect(user.storage.size).toBe(0);
  });

  test("by lagging behind the login is not believed after a reload", async () => {
    const user = await newUser(node);
    const gateway = await startGateway(node.url, {
      head: BigInt(await node.rpc("eth_blockNumber")),
    });
    await user.open().login();
    const onError = vi.fn();
    const session = user.open({ onError, timeout: 0 }, { transport: gateway.transport() });
    await expect
      .poll(() => onError)
      .toHaveBeenCalledWith(expect.objectContaining({ code: "NodeBehind" }));
    expect(session.getState().status).toBe("unknown");
    expect(await refusal(session.logout())).toMatchObject({ code: "StillAuthorized" });
  });
});

describe("a relay", () => {
  test.each([
    [
      "refuses",
      () => Response.json({ error: { message: "No\u001b[2J" } }, { status: 403 }),
      "HTTP 403: No",
    ],
    ["says yes and does nothing", () => Response.json({}), "the chain does not show it"],
  ])("that %s logs nobody in or out", async (_, handler, message) => {
    const user = await newUser(node);
    const session = user.open({ relay: await serve(handler), timeout: 0 });
    const { message: said } = await refusal(session.login());
    expect(said).toContain(message);
    expect(said).not.toContain("\u001b");
    expect(session.getState()).toEqual({ status: "none" });
    await user.open().login();
    expect(await refusal(session.logout())).toMatchObject({ code: "StillAuthorized" });
  });

  test("whose answer is lost has logged in all the same", async () => {
    const relay = await startRelay(node);
    const lossy = await serve(async (request) => {
      await fetch(relay, { method: "POST", body: await request.text() });
      return new Response("Bad Gateway", { status: 502 });
    });
    expect(await (await newUser(node)).open({ relay: lossy }).login()).toMatchObject({
      status: "active",
    });
  });
});

describe("storage", () => {
  const full = () => Promise.reject(new DOMException("No space", "QuotaExceededError"));

  test.each([
    ["is full", "secp256k1", () => full, "QuotaExceededError"],
    ["drops what it is given", "secp256k1", () => () => undefined, "did not keep"],
    [
      "keeps only JSON",
      "p256",
      (set) => (name, value) => set(name, JSON.parse(JSON.stringify(value))),
      "IndexedDB",
    ],
  ])("that %s fails a login before the prompt", async (_, keyType, spoil, message) => {
    const user = await newUser(node);
    user.storage.set = spoil(user.storage.set.bind(user.storage));
    const session = user.open({ keyType });
    expect(await refusal(session.login())).toMatchObject({
      code: "StorageFailed",
      message: expect.stringContaining(message),
    });
    expect(user.prompts).toEqual([]);
    expect(session.getState()).toEqual({ status: "none" });
  });

  test("that fills up later stops no renewal, revocation or logout", async () => {
    const user = await newUser(node);
    const session = user.open();
    const { sessionKeyAddress } = await session.login();
    Object.assign(user.storage, { set: full, delete: full });
    expect(await session.login()).toMatchObject({ status: "active", sessionKeyAddress });
    await user.revoke(sessionKeyAddress, [A]);
    await reaches(session, "revoked");
    await session.logout();
    expect(session.getState()).toEqual({ status: "none" });
    expect(await user.grants(sessionKeyAddress)).toEqual({});
  });

  test.each([
    "{not json",
    null,
    { ...stored, privateKey: "0x12" },
    { ...stored, privateKey: stored.privateKey.replace(/1$/, "2") },
    { ...stored, keyType: "p256", keyPair: {} },
    { ...stored, version: "one" },
  ])("with damage %# counts as empty", async (damaged) => {
    const user = await newUser(node);
    user.storage.set(nameFor(user), damaged);
    const session = user.open();
    await reaches(session, "none");
    expect(await session.login()).toMatchObject({
      status: "active",
      sessionKeyAddress: user.storedKey(),
    });
  });

  test("that can't be read is unknown, quotes nothing, and is mended by a login", async () => {
    const user = await newUser(node);
    const texts = new Map([[nameFor(user), `secret${stored.privateKey}`]]);
    const storage = {
      get: (name) => JSON.parse(texts.get(name) ?? "null"),
      set: (name, value) => texts.set(name, JSON.stringify(value)),
      delete: (name) => texts.delete(name),
    };
    const session = user.open({ storage });
    const error = await refusal(session.signTypedData(NOTE));
    expect(error.message).toBe(
      "The session key could not be read: the storage failed (SyntaxError).",
    );
    expect(error.cause).toBeUndefined();
    expect(session.getState()).toEqual({ status: "unknown" });
    expect((await session.login()).status).toBe("active");
  });

  test("such as localStorage keeps a session over a reload, and mends damaged text", async () => {
    const user = await newUser(node);
    const texts = new Map([[nameFor(user), "{not json"]]);
    const storage = {
      getItem: (name) => texts.get(name) ?? null,
      setItem: (name, text) => void texts.set(name, `${text}`),
      removeItem: (name) => void texts.delete(name),
    };
    const first = user.open({ storage });
    await reaches(first, "none");
    const state = await first.login();
    first.close();
    const session = user.open({ storage });
    await expect.poll(session.getState).toEqual(state);
    await session.logout();
    expect(texts.size).toBe(0);
  });

  test("with a newer version's session is left alone", async () => {
    const user = await newUser(node);
    user.storage.set(nameFor(user), { version: 2 });
    const session = user.open();
    await expect(session.login()).rejects.toThrow("from a newer version");
    expect(session.getState()).toEqual({ status: "unknown" });
    expect([...user.storage.values()]).toEqual([{ version: 2 }]);
  });
});
