// `signal` and `timeout` end a whole action, whatever it is waiting for.
import { createWalletClient } from "viem";
import { describe, expect, test, vi } from "vitest";
import * as actions from "../src/index.js";
import { A, inAnHour, newAddress, useNode } from "./support/node.js";
import { newScene, refusal } from "./support/scene.js";

const node = useNode();
const never = () => new Promise(() => {});
const expiry = inAnHour();

describe("on a node that never answers", () => {
  function everyAction(wait) {
    const { account } = node.wallet();
    const transport = node.transport(never);
    const client = createWalletClient({ account, chain: node.chain, transport });
    const key = { ...wait, address: account.address, sessionKeyAddress: newAddress() };
    const grant = { ...key, permissions: [A], expiry, deadline: expiry };
    const session = actions.fromSecp256k1({
      privateKey: A,
      root: account,
      chain: node.chain,
      transport,
    });
    const each = (names, options) => names.split(" ").map((name) => actions[name](client, options));
    return Promise.allSettled([
      ...each("isAuthorized requireAuthorized getAuthorization getExpiration", {
        ...key,
        permission: A,
      }),
      ...each("getExpirations getGrants getNonces getDomain getChainTime getRegistryStatus", key),
      ...each(
        "getSessionKeys getSessionKeysPage listSessionKeys getUpdatesPage watchSessionKey",
        key,
      ),
      ...each("login loginSync signLogin", grant),
      ...each("revoke revokeSync renounce", key),
      ...each("signRevocation", { ...key, deadline: expiry }),
      ...each("loginWithSignature revokeKeyWithSignature", { ...grant, signature: "0x" }),
      ...each("revokeAll revokeExpired cancelSignedLogins", wait),
      ...each("planRevocation", { ...wait, address: account.address, keys: "all" }),
      session.syncExpirations(undefined, wait),
      session.watch(wait),
    ]);
  }

  test("every action ends with its signal's reason", async () => {
    const signal = AbortSignal.timeout(50);
    for (const outcome of await everyAction({ signal })) expect(outcome.reason).toBe(signal.reason);
  });

  test("every action ends at its timeout", async () => {
    for (const { reason } of await everyAction({ timeout: 50 }))
      expect(reason?.code).toBe("Timeout");
  });
});

test("a queued write that is aborted is never sent, and the others keep their order", async () => {
  const { via, key, grants } = await newScene(node);
  let release: () => void;
  const held = new Promise((resolve) => {
    release = resolve;
  });
  const client = via(node.transport((_, forward) => held.then(forward)));
  const controller = new AbortController();
  const first = actions.login(client, { ...key, permissions: [A], expiry });
  const aborted = actions.cancelSignedLogins(client, { signal: controller.signal });
  const last = actions.revoke(client, key);
  controller.abort(new Error("enough"));
  await expect(aborted).rejects.toThrow("enough");
  release();
  await Promise.all([first, last].map((sending) => node.mined(sending)));
  expect(await grants()).toEqual({});
  expect(await node.reader.getTransactionCount(client.account)).toBe(2);
});

test("a transaction that is signed after the abort is not sent", async () => {
  const { wallet, via, key } = await newScene(node);
  const controller = new AbortController();
  const signTransaction = vi.fn((transaction) => {
    controller.abort(new Error("enough"));
    return wallet.account.signTransaction(transaction);
  });
  const methods = [];
  const client = via(node.transport(({ method }, forward) => methods.push(method) && forward()));
  const account = { ...wallet.account, signTransaction };
  await expect(
    actions.revoke(client, { ...key, account, signal: controller.signal }),
  ).rejects.toThrow("enough");
  await signTransaction.mock.results[0].value;
  await actions.getDomain(client);
  expect(methods).not.toContain("eth_sendRawTransaction");
});

test.each([
  ["eth_sendRawTransaction", "local", ["hash"]],
  ["eth_getTransactionReceipt", "local", ["hash"]],
  ["eth_sendTransaction", "json-rpc", []],
])("an abort during %s leaves the write unconfirmed", async (struck, type, args) => {
  const { wallet, via, key } = await newScene(node);
  const controller = new AbortController();
  const hang = () => {
    controller.abort();
    return never();
  };
  const client = via(
    node.transport(({ method }, forward) => (method === struck ? hang() : forward())),
  );
  const options = { ...key, account: { ...wallet.account, type }, signal: controller.signal };
  const error = await refusal(actions.revokeSync(client, options));
  expect([error.code, Object.keys(error.args)]).toEqual(["Unconfirmed", args]);
});

test.each([
  ["timeout", -1],
  ["receiptTimeout", "soon"],
  ["signal", {}],
  ["gasLimit", 1n],
  ["chainId", 1],
  ["paymaster", true],
  ["value", 1n],
])("a login refuses a %s that it can't honour, and sends nothing", async (name, value) => {
  const client = createWalletClient({
    account: newAddress(),
    chain: node.chain,
    transport: node.transport(never),
  });
  const grant = { sessionKeyAddress: newAddress(), permissions: [A], expiry, [name]: value };
  expect((await refusal(actions.loginSync(client, grant))).args).toEqual({ name });
});
