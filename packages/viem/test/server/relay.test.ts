import { keccak256, toHex } from "viem";
import { expect, test, vi } from "vitest";
import { createRelay, getGrants, revokeSync, signLogin, signRevocation } from "../../src/index.js";
import { startGateway } from "../support/gateway.js";
import { A, B, inAnHour, newAddress, now, useNode } from "../support/node.js";
import { newScene } from "../support/scene.js";
import { withHighS } from "../support/signatures.js";

const node = useNode({ devnet: true });
const URL = "http://127.0.0.1/relay";

async function newRelay(options = {}) {
  const scene = await newScene(node);
  const payer = await node.fundedWallet();
  const onError = vi.fn();
  const handler = createRelay(options.client ?? payer, {
    allow: () => true,
    onError,
    ...options,
    client: undefined,
  });
  async function post(message, init = {}) {
    const body = typeof message === "string" ? message : JSON.stringify(message);
    const response = await handler(new Request(URL, { method: "POST", body, ...init }));
    return { status: response.status, ...(await response.json()) };
  }
  const { wallet, key, expiry } = scene;
  return {
    ...scene,
    post,
    onError,
    sign: (more = {}) =>
      signLogin(wallet, { ...key, permissions: [A], expiry, deadline: inAnHour(), ...more }),
    sent: () => node.reader.getTransactionCount(payer.account),
  };
}

const refused = (status, code) => ({ status, error: { code } });

test("it answers once the registry shows a login, and then a revocation", async () => {
  const allow = vi.fn(() => true);
  const { post, sign, grants, key, keyClient, expiry } = await newRelay({ allow });
  const answer = await post(await sign());
  expect(answer.status).toBe(200);
  expect(await grants({ blockNumber: BigInt(answer.blockNumber) })).toEqual({ [A]: expiry });
  expect((await node.reader.getTransactionReceipt({ hash: answer.transactionHash })).status).toBe(
    "success",
  );
  expect(allow).toHaveBeenCalledWith(
    expect.objectContaining({ type: "Login", ...key, expiry }),
    expect.any(Request),
  );

  const revocation = await signRevocation(keyClient, { ...key, deadline: inAnHour() });
  expect([(await post(revocation)).status, (await post(revocation)).status]).toEqual([200, 200]);
  expect(await grants()).toEqual({});
});

test("a message that is repeated, at once or later, is paid for once", async () => {
  const { post, sign, sent } = await newRelay();
  const login = await sign();
  const twin = { ...login.toJSON(), signature: withHighS(login.signature) };
  const answers = await Promise.all([post(login), post(login), post(twin)]);
  expect([...answers, await post(login)].map(({ status }) => status)).toEqual([200, 200, 200, 200]);
  expect(await sent()).toBe(1);
  expect(await post({ ...twin, origin: "forged" })).toMatchObject(refused(422, "InvalidSignature"));
});

test("a login that is repeated after a revocation is refused", async () => {
  const { post, sign, wallet, key, grants } = await newRelay();
  const login = await sign();
  await post(login);
  await revokeSync(wallet, key);
  expect(await post(login)).toMatchObject(refused(422, "InvalidSignature"));
  expect(await grants()).toEqual({});
});

test("a revocation that is repeated after a new grant is refused", async () => {
  const { post, grant, wallet, key } = await newRelay();
  const revocation = await signRevocation(wallet, { ...key, deadline: inAnHour() });
  await post(revocation);
  await grant([A], { onWarning: () => undefined });
  expect(await post(revocation)).toMatchObject(refused(422, "InvalidSignature"));
});

test("of two messages with one nonce, only one is sent", async () => {
  const { post, sign, sent } = await newRelay();
  const logins = [await sign(), await sign({ permissions: [B] })];
  const answers = await Promise.all(logins.map((login) => post(login)));
  expect(answers.map(({ status }) => status).sort()).toEqual([200, 422]);
  expect(await sent()).toBe(1);
});

test("many keys at once all get their logins", async () => {
  const { post, sign, sent, key } = await newRelay();
  const keys = Array.from({ length: 10 }, newAddress);
  const logins = await Promise.all(keys.map((sessionKeyAddress) => sign({ sessionKeyAddress })));
  const answers = await Promise.all(logins.map((login) => post(login)));
  expect(answers.map(({ status }) => status)).toEqual(keys.map(() => 200));
  expect(await sent()).toBe(10);
  for (const sessionKeyAddress of keys) {
    expect(await getGrants(node.reader, { ...key, sessionKeyAddress })).toHaveProperty(A);
  }
});

test("what the registry would refuse, or is for another, costs nothing", async () => {
  const { post, sign, sent, keyClient, key } = await newRelay();
  const file = (await sign()).toJSON();
  for (const [message, expected] of [
    [{ ...file, permissions: [B] }, refused(422, "InvalidSignature")],
    [{ ...file, deadline: `${now() - 60n}` }, refused(422, "SignatureExpired")],
    [{ ...file, expiry: `${now() - 60n}` }, refused(422, "SessionKeyExpired")],
    [{ ...file, nonce: "1" }, refused(422, "InvalidSignature")],
    [
      await signRevocation(keyClient, { ...key, deadline: inAnHour() }),
      refused(422, "NothingToRenounce"),
    ],
    [{ ...file, chainId: 1 }, refused(400, "InvalidInput")],
    [{ ...file, registry: newAddress() }, refused(400, "InvalidInput")],
    [{ ...file, gasPrice: "1000000000000" }, refused(400, "InvalidInput")],
    ["", refused(400, "InvalidInput")],
    ["null", refused(400, "InvalidInput")],
  ]) {
    expect(await post(message)).toMatchObject(expected);
  }
  expect(await post(file, { method: "PUT" })).toMatchObject(refused(405, "MethodNotAllowed"));
  expect(await sent()).toBe(0);
});

test("only true from allow is a yes, and its errors stay with the operator", async () => {
  const secret = new Error("the database's password");
  const allow = vi
    .fn()
    .mockResolvedValueOnce(false)
    .mockReturnValueOnce("yes")
    .mockRejectedValueOnce(secret);
  const { post, sign, sent, onError } = await newRelay({ allow });
  const login = await sign();
  const answers = [await post(login), await post(login), await post(login)];
  expect(answers.map(({ status }) => status)).toEqual([403, 403, 500]);
  expect(JSON.stringify(answers)).not.toContain("password");
  expect(onError).toHaveBeenCalledExactlyOnceWith(secret);
  expect(await sent()).toBe(0);
});

test("maxGas refuses what needs more, and bounds what is sent", async () => {
  const { post, sign, sent } = await newRelay({ maxGas: 260_000 });
  const permissions = Array.from({ length: 20 }, (_, i) => keccak256(toHex(i)));
  const answer = await post(await sign({ permissions }));
  expect(answer).toMatchObject({
    status: 422,
    error: { message: expect.stringContaining("maxGas") },
  });
  expect(await sent()).toBe(0);
  const { transactionHash: hash } = await post(await sign());
  expect((await node.reader.getTransaction({ hash })).gas).toBeLessThanOrEqual(260_000n);
});

test("a body past 128 KiB is refused, and is not read to its end", async () => {
  const { post, sign } = await newRelay();
  const text = JSON.stringify(await sign());
  expect(await post(text.padEnd(131_073))).toMatchObject(refused(413, "TooLarge"));
  const endless = new ReadableStream({ pull: (stream) => stream.enqueue(new Uint8Array(4096)) });
  expect(await post("", { body: endless, duplex: "half" })).toMatchObject(refused(413, "TooLarge"));
  expect((await post(text.padEnd(131_072))).status).toBe(200);
});

test("a relay with no ether says so, and one whose node fails quotes nothing", async () => {
  const poor = await newRelay({ client: node.wallet() });
  expect(await poor.post(await poor.sign())).toMatchObject({
    status: 503,
    error: { message: expect.stringContaining("too little ether") },
  });

  const gateway = await startGateway(node.url, {
    script: () => ({ error: { code: -32000, message: "key hunter2 is suspended" } }),
  });
  const { post, sign, onError } = await newRelay({ client: poor.via(gateway.transport()) });
  const answer = await post(await sign());
  expect(answer).toMatchObject(refused(503, "Unavailable"));
  expect(answer.error.message).not.toContain("hunter2");
  expect(onError).toHaveBeenCalledOnce();
});

test.each([
  [undefined, "allow must be a function"],
  [{ allow: true }, "allow must be a function"],
  [{ allow: () => true, maxGas: -1 }, "maxGas must be from 0"],
  [{ allow: () => true, gas: 1n }, "gas is not an option here"],
])("the options %# are refused", (options, message) => {
  expect(() => createRelay(node.wallet(), options)).toThrow(message);
});

test("a client with no account is refused", () => {
  expect(() => createRelay(node.reader, { allow: () => true })).toThrow("client has no account");
});
