// The one format of signed messages, between this package and the real command line.
import { writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { stringify, toHex } from "viem";
import { generatePrivateKey } from "viem/accounts";
import { expect, test, vi } from "vitest";
import {
  generateP256Key,
  getGrants,
  loginTypedData,
  loginWithSignature,
  loginWithSignatureCall,
  p256KeyToAccount,
  parseSignedMessage,
  revokeKeyWithSignature,
  signLogin,
  signRevocation,
} from "../src/index.js";
import { temporaryFolder } from "./support/examples.js";
import { A, B, DEV_KEY, inAnHour, newAddress, useNode } from "./support/node.js";
import { devnetBinary } from "./support/paths.js";
import { run } from "./support/run.js";
import { newScene, refusal } from "./support/scene.js";

const node = useNode();
const deadline = inAnHour();

function sessionKeys(PRIVATE_KEY, ...args) {
  const env = { ETH_RPC_URL: node.url, SESSION_KEY_REGISTRY: node.registry, PRIVATE_KEY };
  return run(join(dirname(devnetBinary), "session-keys"), args, { env });
}

function send(text) {
  const file = join(temporaryFolder(), "message.json");
  writeFileSync(file, text);
  return sessionKeys(DEV_KEY, "send", file);
}

async function signedLogin() {
  const scene = await newScene(node);
  const { wallet, key, expiry } = scene;
  const options = { ...key, permissions: [B, A], expiry, deadline, origin: "día 🔑" };
  const signed = await signLogin(wallet, options);
  return { ...scene, options, signed, file: JSON.parse(JSON.stringify(signed)) };
}

test("session-keys sends what this package signed", async () => {
  const { signed, keyClient, key, expiry, grants } = await signedLogin();
  await send(JSON.stringify(signed));
  expect(await grants()).toEqual({ [A]: expiry, [B]: expiry });
  await send(stringify(await signRevocation(keyClient, { ...key, deadline })));
  expect(await grants()).toEqual({});
});

test("session-keys sends the revocation that a P-256 key signed", async () => {
  const account = await p256KeyToAccount(await generateP256Key());
  const scene = await newScene(node);
  const key = { address: scene.key.address, sessionKeyAddress: account.address };
  await scene.grant([A], key);
  await send(JSON.stringify(await signRevocation(node.reader, { ...key, account, deadline })));
  expect(await scene.grants(key)).toEqual({});
});

test("this package sends what session-keys signed", async () => {
  const privateKey = generatePrivateKey();
  const key = { address: node.wallet(privateKey).account.address, sessionKeyAddress: newAddress() };
  const sign = (...args) => sessionKeys(privateKey, "sign", ...args, key.sessionKeyAddress);

  const login = await sign("login", "-p", A, "--expires", "1h");
  await node.mined(loginWithSignature(node.faucet, JSON.parse(login)));
  expect(Object.keys(await getGrants(node.reader, key))).toEqual([A]);
  const revocation = parseSignedMessage(await sign("revoke"));
  await node.mined(revokeKeyWithSignature(node.faucet, revocation));
  expect(await getGrants(node.reader, key)).toEqual({});
  expect(JSON.parse(JSON.stringify(parseSignedMessage(login)))).toMatchObject(JSON.parse(login));
});

test("the JSON of the earlier release is still sent, and its fields are still in the JSON", async () => {
  const { signed, file, grants } = await signedLogin();
  const released = JSON.parse(stringify({ ...signed }));
  expect(Object.keys(released).sort().join(" ")).toBe(
    "address deadline expiry origin permissions sessionKeyAddress signature",
  );
  expect(file).toMatchObject(released);
  await node.mined(loginWithSignature(node.faucet, released));
  expect(await grants()).toHaveProperty(A);
});

test("a transaction's type and nonce can be set over the JSON", async () => {
  const { file, wallet } = await signedLogin();
  const writeContract = vi.fn(wallet.writeContract);
  const settings = { type: "legacy", nonce: 0 };
  const client = wallet.extend(() => ({ writeContract }));
  await node.mined(loginWithSignature(client, { ...file, ...settings }));
  expect(writeContract).toHaveBeenCalledExactlyOnceWith(expect.objectContaining(settings));
});

test("a message does not choose where it is sent", async () => {
  const { file } = await signedLogin();
  for (const [name, value] of [
    ["registry", newAddress()],
    ["chainId", 1],
    ["type", "RevokeKey"],
  ]) {
    const other = { ...file, [name]: value };
    const expected = { code: "InvalidInput", args: { name } };
    expect(await refusal(loginWithSignature(node.faucet, other))).toMatchObject(expected);
    expect(() => loginWithSignatureCall({ ...other, chain: node.chain })).toThrow(name);
  }
});

test("a file reads the same however it was saved", async () => {
  const { file, signed, options } = await signedLogin();
  const message = parseSignedMessage(signed);
  const typedData = loginTypedData({ ...options, chain: node.chain, nonce: 0n });
  const retyped = {
    ...file,
    type: " login",
    identity: file.identity.slice(2).toUpperCase(),
    nonce: 0,
    deadline: toHex(deadline),
  };
  for (const text of [
    `\uFEFF${JSON.stringify(file, null, 2).replaceAll("\n", "\r\n")}\r\n`,
    JSON.stringify(retyped),
    stringify({ ...typedData, signature: signed.signature }),
  ]) {
    expect(parseSignedMessage(text)).toEqual(message);
  }
});

test("a bad file is refused by the name of its field", async () => {
  const { file } = await signedLogin();
  for (const [change, message] of [
    [{ version: 2 }, "version 2 needs a newer package"],
    [{ type: "Cancel" }, "type is neither"],
    [{ signature: null }, "signature is missing"],
    [{ origin: undefined }, "origin is missing"],
    [{ nonce: 2 ** 128 }, "nonce is too large for a JSON number"],
    [{ address: newAddress() }, "address is not the message's identity"],
    [{ permissions: [A, "0x12"] }, "permissions[1] must have 64"],
    [{ gas: "1" }, "gas is not a field of a signed Login"],
    [{ type: "RevokeKey" }, "expiry is not a field of a signed RevokeKey"],
  ]) {
    expect(() => parseSignedMessage(JSON.stringify({ ...file, ...change }))).toThrow(message);
  }
  expect(() => parseSignedMessage(DEV_KEY)).toThrow(/^message is not JSON\.$/);
  expect(() => parseSignedMessage("[]")).toThrow("must be a JSON object");
});
