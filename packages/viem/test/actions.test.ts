import { createPublicClient, createWalletClient, http, parseEventLogs } from "viem";
import { describe, expect, test } from "vitest";
import {
  sessionKeyRegistryAbi as abi,
  FWSSAllPermissions,
  getAuthorization,
  getDomain,
  getExpiration,
  getExpirations,
  getSessionKeys,
  getSessionKeysPage,
  isAuthorized,
  loginAndFund,
  renounce,
  requireAuthorized,
  revoke,
  revokeKeys,
} from "../src/index.js";
import { A, B, C, newAddress, now, useNode } from "./support/node.js";
import { newScene, refusal } from "./support/scene.js";

const node = useNode();

test("a login grants the listed permissions and no others", async () => {
  const { key, expiry, grant } = await newScene(node);
  await grant([A, B]);
  const { reader } = node;
  expect(await getExpiration(reader, { ...key, permission: A })).toBe(expiry);
  expect(await getExpirations(reader, { ...key, permissions: [C, B] })).toEqual({
    [C]: 0n,
    [B]: expiry,
  });
  expect(await isAuthorized(reader, { ...key, permission: A })).toBe(true);
  expect(await isAuthorized(reader, { ...key, permission: C })).toBe(false);
  await expect(requireAuthorized(reader, { ...key, permission: B })).resolves.toBeUndefined();
});

test("getExpirations asks for the FWSS permissions by default", async () => {
  const { key, expiry, grant } = await newScene(node);
  await grant(FWSSAllPermissions);
  const expirations = await getExpirations(node.reader, key);
  expect(Object.entries(expirations)).toEqual(FWSSAllPermissions.map((hash) => [hash, expiry]));
});

test("the origin reaches the log, and names this package by default", async () => {
  const { grant } = await newScene(node);
  const origin = ({ logs }) => parseEventLogs({ abi, logs })[0].args.origin;
  expect(origin(await grant([A]))).toBe("session-key-viem");
  expect(origin(await grant([A], { origin: "app.example" }))).toBe("app.example");
});

test("an expired permission is held, but is told apart from a valid and an ungranted one", async () => {
  const { key, expiry, grant, grants } = await newScene(node);
  const past = 1_600_000_000n;
  await grant([A], { expiry: past });
  expect(await getAuthorization(node.reader, key)).toBeUndefined();
  await grant([B]);

  expect(await grants()).toEqual({ [A]: past, [B]: expiry });
  expect(await getAuthorization(node.reader, key)).toEqual({
    identity: key.address,
    sessionKeyAddress: key.sessionKeyAddress,
    permissions: [B],
    expiry,
  });
  expect(await isAuthorized(node.reader, { ...key, permission: A })).toBe(false);
  expect(await refusal(requireAuthorized(node.reader, { ...key, permission: A }))).toMatchObject({
    code: "SessionKeyExpired",
    message: `Session key expired at 2020-09-13T12:26:40.000Z for ${A}`,
    args: { expiry: past, permission: A },
  });
  const ungranted = await refusal(requireAuthorized(node.reader, { ...key, permission: C }));
  expect(ungranted.code).toBe("PermissionNotGranted");
});

test("revoke takes the listed permissions, or with no list the whole key", async () => {
  const { wallet, key, expiry, grant, grants } = await newScene(node);
  const { sessionKeyAddress } = key;
  await grant([A, B, C]);
  await node.mined(revoke(wallet, { sessionKeyAddress, permissions: [B] }));
  expect(await grants()).toEqual({ [A]: expiry, [C]: expiry });
  await node.mined(revoke(wallet, { sessionKeyAddress }));
  expect(await grants()).toEqual({});
});

test("a key funded at login can renounce, once", async () => {
  const { wallet, keyClient, key, expiry, grants } = await newScene(node);
  const value = 10n ** 16n;
  await node.mined(loginAndFund(wallet, { ...key, permissions: [A], expiry, value }));
  expect(await node.reader.getBalance(keyClient.account)).toBe(value);
  expect(await grants()).toEqual({ [A]: expiry });

  await node.mined(renounce(keyClient, { address: key.address }));
  expect(await grants()).toEqual({});
  expect(await refusal(renounce(keyClient, { address: key.address }))).toMatchObject({
    code: "NothingToRenounce",
    args: { identity: key.address, signer: key.sessionKeyAddress },
  });
});

test("contractAddress serves a client with no chain, and overrides a chain's", async () => {
  const { wallet, key, grant, grants } = await newScene(node);
  await grant([A]);
  const transport = http(node.url);
  const options = { ...key, contractAddress: node.registry };
  const chain = { ...node.chain, contracts: { sessionKeyRegistry: { address: newAddress() } } };
  const reader = createPublicClient({ chain, transport });
  expect(await isAuthorized(reader, { ...options, permission: A })).toBe(true);
  await node.mined(revoke(createWalletClient({ account: wallet.account, transport }), options));
  expect(await grants()).toEqual({});
});

test("getDomain names the chain and the registry", async () => {
  expect(await getDomain(node.reader)).toEqual({
    name: "SessionKeyRegistry",
    version: "1",
    chainId: node.chain.id,
    verifyingContract: node.registry,
  });
});

describe("listing", () => {
  test("goes on past pages that are empty", async () => {
    const {
      wallet,
      key: { address },
      grant,
    } = await newScene(node);
    const keys = Array.from({ length: 6 }, newAddress);
    for (const sessionKeyAddress of keys) await grant([A], { sessionKeyAddress });
    await grant([A], { sessionKeyAddress: keys[0], expiry: now() - 3600n });
    expect(await getSessionKeys(node.reader, { address })).toEqual(keys.toReversed());

    await node.mined(revokeKeys(wallet, { sessionKeyAddresses: keys.slice(2) }));
    const first = await getSessionKeysPage(node.reader, { address, pageSize: 2 });
    expect(first).toEqual({ sessionKeyAddresses: [], next: expect.anything() });
    expect(await getSessionKeys(node.reader, { address, pageSize: 2 })).toEqual([keys[1], keys[0]]);
  });

  test("is empty for a wallet with no keys", async () => {
    const page = await getSessionKeysPage(node.reader, { address: newAddress() });
    expect(page).toEqual({ sessionKeyAddresses: [], next: undefined });
  });

  test("refuses a cursor from nowhere", async () => {
    const error = await refusal(
      getSessionKeysPage(node.reader, { address: newAddress(), cursor: 5n }),
    );
    expect(error).toMatchObject({ code: "InvalidCursor", args: { cursor: 5n } });
  });
});
