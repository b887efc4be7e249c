// The package behaves as viem's own actions do.
import { createRequire } from "node:module";
import { BaseError, createWalletClient, http } from "viem";
import { expect, test, vi } from "vitest";
import * as actions from "../src/index.js";
import { startGateway } from "./support/gateway.js";
import { A, B, inAnHour, newAddress, useNode } from "./support/node.js";
import { newScene, refusal } from "./support/scene.js";

const node = useNode();

test("a write passes on the account, gas, fees and nonce", async () => {
  const { wallet, key, expiry } = await newScene(node);
  const settings = {
    gas: 777_777n,
    maxFeePerGas: 3_000_000_000n,
    maxPriorityFeePerGas: 7n,
    nonce: 0,
  };
  const client = createWalletClient({ chain: node.chain, transport: http() });
  const options = { ...key, permissions: [A], expiry, account: wallet.account };
  const { transactionHash: hash } = await node.mined(
    actions.login(client, { ...options, ...settings }),
  );
  expect(await node.reader.getTransaction({ hash })).toMatchObject({
    ...settings,
    from: key.address.toLowerCase(),
  });
});

test("a write carries an EIP-7702 authorization, with the gas for it", async () => {
  const { wallet, key, expiry } = await newScene(node);
  const contractAddress = newAddress();
  const authorizationList = [await wallet.signAuthorization({ contractAddress, executor: "self" })];
  await actions.loginSync(wallet, { ...key, permissions: [A], expiry, authorizationList });
  expect(await node.reader.getCode(wallet.account)).toBe(
    `0xef0100${contractAddress.slice(2).toLowerCase()}`,
  );
});

test("a write goes through the client's own writeContract", async () => {
  const { wallet, key } = await newScene(node);
  const writeContract = vi.fn(wallet.writeContract);
  await node.mined(
    actions.revoke(
      wallet.extend(() => ({ writeContract })),
      { ...key, gasPrice: 10n ** 9n },
    ),
  );
  expect(writeContract).toHaveBeenCalledExactlyOnceWith(
    expect.objectContaining({ functionName: "revokeKey", gasPrice: 10n ** 9n }),
  );
});

test("reads carry no sender", async () => {
  const { via, key, grant } = await newScene(node);
  await grant([A]);
  const gateway = await startGateway(node.url);
  const client = via(gateway.transport());
  const reads = Object.keys(actions).filter((name) => /^(get|is|require|list)/.test(name));
  const options = { ...key, permission: A, permissions: [A], namesAddress: key.address };
  for (const name of reads) await actions[name](client, options);
  await actions.signRevocation(client, { ...key, deadline: inAnHour() });
  const calls = gateway.calls.filter(({ method }) => method === "eth_call");
  expect(calls.length).toBeGreaterThan(reads.length);
  expect(calls.filter(({ params }) => "from" in params[0])).toEqual([]);
});

test.each([
  ["revoke", (key) => ({ ...key, permission: A }), "permission"],
  [
    "revokeKeys",
    (key) => ({ sessionKeyAddresses: [key.sessionKeyAddress], permissions: [A] }),
    "permissions",
  ],
  ["renounce", (key) => ({ ...key, permissions: [A] }), "permissions"],
  ["signRevocation", (key) => ({ ...key, deadline: inAnHour(), permissions: [A] }), "permissions"],
  ["revokeAll", () => ({ expired: true }), "expired"],
  ["revokeAll", (key) => key, "sessionKeyAddress"],
  ["cancelSignedLogins", (key) => key, "sessionKeyAddress"],
  ["login", (key) => ({ ...key, permissions: [B], expiry: inAnHour(), maxUses: 1 }), "maxUses"],
  [
    "signLogin",
    (key) => ({ ...key, permissions: [B], expiry: inAnHour(), deadline: inAnHour(), identity: A }),
    "identity",
  ],
  ["revoke", (key) => ({ ...key, address: newAddress() }), "address"],
])(
  "%s refuses an option that it would be wrong to ignore (%#)",
  async (action, optionsFor, name) => {
    const wallet = node.wallet();
    const key = { address: wallet.account.address, sessionKeyAddress: newAddress() };
    const error = await refusal(actions[action](wallet, optionsFor(key)));
    expect(error).toMatchObject({ code: "InvalidInput", args: { name } });
  },
);

test("a stranger's JSON sets no fee for the relayer, and a message's nonce is not the transaction's", async () => {
  const { wallet, key, grant, grants } = await newScene(node);
  await grant([A]);
  const options = { ...key, deadline: inAnHour(), nonce: 0n };
  const signed = { ...options, ...(await actions.signRevocation(wallet, options)) };
  const error = await refusal(
    actions.revokeKeyWithSignature(wallet, { ...signed, gasPrice: "99000000000" }),
  );
  expect(error.message).toBe("gasPrice must be a bigint.");
  await node.mined(actions.revokeKeyWithSignature(wallet, signed));
  expect(await grants()).toEqual({});
});

test("errors keep their codes with a client from another copy of viem", async () => {
  const other = createRequire(import.meta.url)("viem");
  expect(other.BaseError).not.toBe(BaseError);
  const { wallet, key } = await newScene(node);
  const client = other.createWalletClient({
    account: wallet.account,
    chain: node.chain,
    transport: other.http(),
  });
  const codeOf = async (action) => (await refusal(action)).code;
  expect(await codeOf(actions.renounce(client, key))).toBe("NothingToRenounce");
  expect(await codeOf(actions.getSessionKeysPage(client, { ...key, cursor: 5n }))).toBe(
    "InvalidCursor",
  );
  expect(await codeOf(actions.getGrants(client, { ...key, contractAddress: newAddress() }))).toBe(
    "NoRegistry",
  );
});

test("an error names the permission", async () => {
  const permission = actions.FWSSAddPiecesPermission;
  const key = { address: newAddress(), sessionKeyAddress: newAddress() };
  expect(
    await refusal(actions.requireAuthorized(node.reader, { ...key, permission })),
  ).toMatchObject({
    message: "Permission not granted: AddPieces",
    args: { permission },
  });
});

test("each encoded call does what its action does", async () => {
  const { wallet, keyClient, key, expiry, grants } = await newScene(node);
  const at = { ...key, chain: node.chain };
  const grant = { ...at, permissions: [A, B], expiry };
  const deadline = inAnHour();
  const held = async (call, sender = wallet) => {
    expect(Object.keys(call)).toEqual(["to", "data", "value"]);
    await node.mined(sender.sendTransaction(call));
    return Object.keys(await grants());
  };
  expect(await held(actions.loginAndFundCall({ ...grant, value: 10n ** 16n }))).toEqual([A, B]);
  expect(await held(actions.revokeCall({ ...at, permissions: [A] }))).toEqual([B]);
  expect(await held(actions.renounceCall(at), keyClient)).toEqual([]);
  expect(await held(actions.loginCall(grant))).toEqual([A, B]);
  const sessionKeyAddresses = [key.sessionKeyAddress];
  expect(await held(actions.revokeKeysCall({ chain: node.chain, sessionKeyAddresses }))).toEqual(
    [],
  );

  const { loginNonce, revocationNonce } = await actions.getNonces(wallet, key);
  const login = { ...grant, deadline, origin: "typed", nonce: loginNonce };
  let signature = await wallet.signTypedData(actions.loginTypedData(login));
  expect(await held(actions.loginWithSignatureCall({ ...login, signature }))).toEqual([A, B]);
  const logout = { ...at, deadline, origin: "typed", nonce: revocationNonce };
  signature = await keyClient.signTypedData(actions.revocationTypedData(logout));
  expect(await held(actions.revokeKeyWithSignatureCall({ ...logout, signature }))).toEqual([]);
});

test("a contract wallet writes through a node that takes no call from a contract", async () => {
  const hash = A;
  const script = ({ method, params }) => {
    if (method === "eth_sendTransaction") return { result: hash };
    if (method === "eth_call" && params[0].from)
      return { error: { code: 1, message: "bad sender" } };
  };
  const transport = (await startGateway(node.url, { script })).transport();
  const client = createWalletClient({ account: node.registry, chain: node.chain, transport });
  expect(await actions.revoke(client, { sessionKeyAddress: newAddress() })).toBe(hash);
});
