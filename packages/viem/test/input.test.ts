import { inspect } from "node:util";
import { createWalletClient, custom, maxUint256, toHex, zeroAddress } from "viem";
import { privateKeyToAccount } from "viem/accounts";
import { arbitrum } from "viem/chains";
import { describe, expect, test } from "vitest";
import * as actions from "../src/index.js";
import { A, B, DEV_KEY, inAnHour, newAddress } from "./support/node.js";
import { refusal } from "./support/scene.js";

// A request would fail with an error of another class, so each refusal here needs no node.
const transport = custom(
  { request: () => Promise.reject(new Error("no node")) },
  { retryCount: 0 },
);
const account = privateKeyToAccount(DEV_KEY);
const client = createWalletClient({ account, chain: arbitrum, transport });
const good = {
  contractAddress: newAddress(),
  address: account.address,
  sessionKeyAddress: newAddress(),
  permissions: [A, B],
  expiry: inAnHour(),
  deadline: inAnHour(),
  nonce: 0n,
  value: 1n,
  signature: "0x",
};

describe.each(["login", "loginAndFund", "signLogin", "loginWithSignature"])("%s", (action) => {
  test.each([
    ["milliseconds", Date.now()],
    ["milliseconds as a bigint", BigInt(Date.now())],
    ["microseconds", BigInt(Date.now()) * 1000n],
    ["nanoseconds", BigInt(Date.now()) * 1_000_000n],
  ])("refuses an expiry in %s", async (_, expiry) => {
    const error = await refusal(actions[action](client, { ...good, expiry }));
    expect(error).toMatchObject({ code: "InvalidInput", args: { name: "expiry" } });
    expect(error.message).toContain("looks like milliseconds");
  });
});

test.each([
  ["login", { expiry: 3600 }, "expiry 3600 is before 2001"],
  ["login", { expiry: 0n }, "expiry 0 is before 2001"],
  ["login", { expiry: 1_900_000_000.5 }, "expiry must be a whole number"],
  ["login", { expiry: new Date("no date") }, "expiry must be a whole number"],
  ["login", { expiry: undefined }, "expiry must be a whole number"],
  ["login", { expiry: -1n }, "expiry must be from 0 to"],
  ["login", { expiry: maxUint256 + 1n }, "expiry must be from 0 to"],
  ["login", { permissions: [] }, "permissions is empty"],
  ["login", { permissions: A }, "permissions must be an array"],
  ["login", { permissions: [A, "0x12"] }, "permissions[1] must have 64 hex digits, and has 2"],
  ["login", { permissions: ["AddPieces"] }, "permissions[0] is not hexadecimal"],
  ["login", { sessionKeyAddress: undefined }, "sessionKeyAddress must be a hex string"],
  ["login", { sessionKeyAddress: zeroAddress }, "sessionKeyAddress is 0"],
  ["signLogin", { sessionKeyAddress: zeroAddress }, "sessionKeyAddress is 0"],
  ["login", { origin: 7 }, "origin must be a string"],
  ["loginAndFund", { value: undefined }, "value must be a whole number"],
  ["revoke", { permissions: [] }, "leave it out to revoke the whole key"],
  ["signRevocation", { deadline: Date.now() }, "looks like milliseconds"],
  ["signRevocation", { address: undefined }, "address must be a hex string"],
  ["revokeKeyWithSignature", { signature: "0x123" }, "signature has an odd number"],
  ["getSessionKeys", { pageSize: 0 }, "pageSize must be at least 1"],
])("%s refuses %o", async (action, bad, message) => {
  const error = await refusal(actions[action](client, { ...good, ...bad }));
  expect(error.code).toBe("InvalidInput");
  expect(error.message).toContain(message);
});

test("a list past the limit is refused before any request", async () => {
  const permissions = Array.from({ length: 1025 }, (_, i) => toHex(i, { size: 32 }));
  const error = await refusal(actions.login(client, { ...good, permissions }));
  expect(error).toMatchObject({ code: "TooManyPermissions", args: { count: 1025n, limit: 1024n } });
});

test("an encoded call without the registry and a client without an account are named", async () => {
  expect(() => actions.loginCall({ ...good, contractAddress: undefined })).toThrow("is unknown");
  const noAccount = await refusal(actions.login(createWalletClient({ transport }), good));
  expect(noAccount.message).toBe("client has no account to sign with.");
});

test("input as people type it signs the same login as clean input", async () => {
  const typed = {
    ...good,
    sessionKeyAddress: ` ${good.sessionKeyAddress.slice(2).toLowerCase()}\r\n`,
    permissions: [A.toUpperCase(), `\uFEFF${B.slice(2)}`, A],
    expiry: new Date(Number(good.expiry) * 1000 + 999),
    deadline: Number(good.deadline),
  };
  expect(await actions.signLogin(client, typed)).toEqual(await actions.signLogin(client, good));
});

test.each([maxUint256, 2n ** 64n - 1n])("%d is taken as never", async (expiry) => {
  expect(await actions.signLogin(client, { ...good, expiry })).toMatchObject({ expiry });
});

describe("a private key", () => {
  const make = (privateKey, root = account) =>
    actions.fromSecp256k1({ privateKey, root, chain: arbitrum });

  test("is read without 0x and with a BOM and CRLF, and is not shown", () => {
    const key = make(`\uFEFF${DEV_KEY.slice(2).toUpperCase()}\r\n`);
    expect(key.address).toBe(account.address);
    expect(inspect(key, { depth: null }).toLowerCase()).not.toContain(DEV_KEY.slice(2));
  });

  test.each([
    [DEV_KEY.slice(0, -1), account, "privateKey must have 64 hex digits, and has 63."],
    [toHex(maxUint256), account, "privateKey is outside the range of secp256k1."],
    [DEV_KEY, DEV_KEY, "root must have 40 hex digits, and has 64."],
  ])("is not quoted in error %#", async (privateKey, root, message) => {
    const error = await refusal((async () => make(privateKey, root))());
    expect([error.message, error.cause]).toEqual([message, undefined]);
  });
});
