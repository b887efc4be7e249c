// A write is judged by what the registry shows, whatever the wallet makes of it.
import { createWalletClient, keccak256, toHex } from "viem";
import { beforeAll, describe, expect, test, vi } from "vitest";
import * as actions from "../src/index.js";
import { deployCode, deployFront } from "./support/deploy.js";
import { startGateway, TRANSIENT_FAULTS } from "./support/gateway.js";
import { A, B, C, newAddress, useNode } from "./support/node.js";
import { safeFactory } from "./support/safe.js";
import { newScene, refusal } from "./support/scene.js";

const node = useNode({ devnet: true });

/** A browser wallet at `account`. `send` deals with each prompt, and `others` with any other request. */
function browserWallet(account, send, others = (_, forward) => forward()) {
  const transport = node.transport((request, forward) =>
    request.method === "eth_sendTransaction" ? send(request.params[0]) : others(request, forward),
  );
  return createWalletClient({ account, chain: node.chain, transport });
}

test("loginSync and revokeSync give the receipt and the registry's event", async () => {
  const { wallet, key, expiry, grants } = await newScene(node);
  const onHash = vi.fn();
  const { receipt, event } = await actions.loginSync(wallet, {
    ...key,
    permissions: [A, B],
    expiry,
    onHash,
  });
  expect(onHash).toHaveBeenCalledExactlyOnceWith(receipt.transactionHash);
  expect(event.args).toMatchObject({ signer: key.sessionKeyAddress, expiry, permissions: [A, B] });
  await actions.revokeSync(wallet, { ...key, permissions: [A] });
  expect(await grants()).toEqual({ [B]: expiry });
  expect((await actions.revokeSync(wallet, key)).event.eventName).toBe("AuthorizationsRevoked");
  expect(await grants()).toEqual({});
});

test("every other write can be waited for by its hash", async () => {
  const { wallet, keyClient, key, expiry } = await newScene(node);
  const grant = { ...key, permissions: [A], expiry, onWarning() {} };
  const signing = { ...key, deadline: expiry };
  const names = [];
  for (const write of [
    () => actions.loginAndFund(wallet, { ...grant, value: 10n ** 16n }),
    () => actions.renounce(keyClient, key),
    async () =>
      actions.loginWithSignature(
        node.faucet,
        await actions.signLogin(wallet, { ...grant, ...signing }),
      ),
    async () =>
      actions.revokeKeyWithSignature(node.faucet, await actions.signRevocation(keyClient, signing)),
    () => actions.cancelSignedLogins(wallet),
  ]) {
    names.push((await actions.waitForEffect(node.reader, { hash: await write() })).event.eventName);
  }
  const both = ["AuthorizationsUpdated", "AuthorizationsRevoked"];
  expect(names).toEqual([...both, ...both, "SignedLoginsCancelled"]);
  expect((await refusal(actions.waitForEffect(wallet, { hash: A }))).args.name).toBe("hash");
});

describe("a transaction that the wallet replaces", () => {
  /** The first prompt waits in a pool until the client has looked at it; then `replace` is mined. */
  async function setUp(replace, isRefused = () => false) {
    const scene = await newScene(node);
    await scene.grant([A]);
    const { wallet, key } = scene;
    const hash = keccak256(newAddress());
    let first: { to; data };
    async function send({ to, data }) {
      if (first) return wallet.sendTransaction({ to, data });
      first = { to, data };
      return hash;
    }
    let replacing: Promise<unknown>;
    async function others({ method, params }, forward) {
      if (isRefused(method)) throw { code: -32601, message: "the method does not exist" };
      if (method !== "eth_getTransactionByHash" || params[0] !== hash) return forward();
      if (replacing) return null;
      replacing = wallet.sendTransaction(replace(first, key));
      return { hash, from: key.address, nonce: "0x1", blockNumber: null };
    }
    return { ...scene, hash, client: browserWallet(key.address, send, others) };
  }

  test.each(["eth_getLogs", "eth_getTransactionCount"])(
    "by a faster one is followed, also without %s",
    async (refused) => {
      const { client, hash, grants } = await setUp(
        (call) => call,
        (method) => method === refused,
      );
      const hashes = await actions.revokeAll(client);
      expect(hashes).toHaveLength(2);
      expect(hashes).not.toContain(hash);
      expect(await grants()).toEqual({});
    },
  );

  test("by a cancellation is a failure, though a lagging head puts an earlier equal call in view", async () => {
    const { wallet, key } = await newScene(node);
    const earlier = await node.mined(
      wallet.sendTransaction(actions.cancelSignedLoginsCall({ chain: node.chain })),
    );
    let isSent = false;
    async function send() {
      await wallet.sendTransaction({ to: key.address });
      isSent = true;
      return C;
    }
    const client = browserWallet(key.address, send, async ({ method, params }, forward) => {
      if (!isSent && method === "eth_blockNumber") return toHex(earlier.blockNumber - 1n);
      const isPooled = method === "eth_getTransactionByHash" && params[0] === C;
      return isPooled ? { from: key.address, nonce: "0x1", blockNumber: null } : forward();
    });
    const hash = await actions.cancelSignedLogins(client);
    expect((await refusal(actions.waitForEffect(client, { hash }))).code).toBe("Replaced");
  });

  test("by a cancellation fails a revocation", async () => {
    const { client, key, hash } = await setUp((_, { address }) => ({ to: address }));
    expect(await refusal(actions.revokeSync(client, key))).toMatchObject({
      code: "Replaced",
      args: { hash },
    });
  });
});

describe("a connected Safe", () => {
  let newSafe: Awaited<ReturnType<typeof safeFactory>>;
  beforeAll(async () => {
    newSafe = await safeFactory(node);
  });

  /** It has one valid key. `answer` picks the hash that its wallet gives. */
  async function setUp(answer, innerGas?: bigint) {
    const safe = await newSafe();
    const { key: own, expiry } = await newScene(node);
    const key = { ...own, address: safe.address };
    await node.mined(node.faucet.sendTransaction({ to: safe.address, value: 10n ** 12n }));
    async function execute({ to, data }, gas?: bigint) {
      const execution = await safe.execution({ to, data }, gas);
      const { transactionHash, logs } = await node.mined(
        node.faucet.sendTransaction({ to: safe.address, data: execution, gas: 2_000_000n }),
      );
      return { transactionHash, safeHash: logs.at(-1).topics[1] };
    }
    await execute(actions.loginCall({ ...key, chain: node.chain, permissions: [A], expiry }));
    const others = vi.fn((_, forward) => forward());
    const client = browserWallet(
      safe.address,
      async (call) => (await execute(call, innerGas))[answer],
      others,
    );
    return {
      others,
      client,
      key,
      expiry,
      isValid: () => actions.isAuthorized(node.reader, { ...key, permission: A }),
    };
  }

  test.each(["transactionHash", "safeHash"])(
    "that answers with its %s logs in and revokes all",
    async (answer) => {
      const { client, key, expiry, isValid } = await setUp(answer);
      await actions.loginSync(client, { ...key, permissions: [B], expiry });
      expect(await actions.revokeAll(client)).toHaveLength(2);
      expect(await isValid()).toBe(false);
    },
  );

  test("is not asked for its own hash again once the execution is found", async () => {
    const { client, key, others } = await setUp("safeHash");
    const onHash = vi.fn();
    await actions.revokeSync(client, { ...key, onHash });
    const receipts = others.mock.calls
      .filter(([{ method }]) => method === "eth_getTransactionReceipt")
      .map(([{ params }]) => params[0]);
    expect(receipts.lastIndexOf(onHash.mock.calls[0][0])).toBe(0);
  });

  test.each(["transactionHash", "safeHash"])(
    "that answers with its %s has failed if the call inside did",
    async (answer) => {
      const { client, key, expiry, isValid } = await setUp(answer, 5_000n);
      const failed = { code: "Reverted", args: { reason: "NoEffect" } };
      expect(await refusal(actions.revokeAll(client))).toMatchObject(failed);
      expect(
        await refusal(actions.loginSync(client, { ...key, permissions: [B], expiry })),
      ).toMatchObject(failed);
      expect(await isValid()).toBe(true);
    },
  );
});

test("a signed login that another sent first has taken effect, though its own transaction failed", async () => {
  const { wallet, key, expiry } = await newScene(node);
  const signed = await actions.signLogin(wallet, {
    ...key,
    permissions: [A],
    expiry,
    deadline: expiry,
  });
  const late = browserWallet(key.address, async ({ to, data }) => {
    await node.mined(node.faucet.sendTransaction({ to, data }));
    return wallet.sendTransaction({ to, data, gas: 500_000n });
  });
  const hash = await actions.loginWithSignature(late, signed);
  const { receipt } = await actions.waitForEffect(late, { hash });
  expect([receipt.status, receipt.transactionHash === hash]).toEqual(["success", false]);
});

test("a call that is never executed is unconfirmed, though an earlier one left the same log", async () => {
  const { wallet, key, grant } = await newScene(node);
  const { blockNumber } = await grant([A]);
  await node.mined(wallet.sendTransaction(actions.revokeCall({ ...key, chain: node.chain })));
  await grant([A]);
  let isBehind = true;
  const send = async () => {
    isBehind = false;
    return B;
  };
  const client = browserWallet(key.address, send, ({ method }, forward) =>
    isBehind && method === "eth_blockNumber" ? Promise.resolve(toHex(blockNumber)) : forward(),
  );
  const error = await refusal(actions.revokeSync(client, { ...key, receiptTimeout: 1500 }));
  expect(error).toMatchObject({ code: "Unconfirmed", args: { hash: B } });
});

test("the wait outlasts an outage that is longer than a request is retried", async () => {
  const { via, key, expiry } = await newScene(node);
  const gateway = await startGateway(node.url);
  const client = via(gateway.transport());
  const hash = await actions.login(client, { ...key, permissions: [A], expiry });
  let left = 4;
  gateway.script = () => (left-- > 0 ? TRANSIENT_FAULTS["HTTP 502"] : undefined);
  const { receipt } = await actions.waitForEffect(client, {
    hash,
    timeout: 0,
    receiptTimeout: Infinity,
  });
  expect(receipt.transactionHash).toBe(hash);
});

test("a login is refused once it has expired: before it is paid for, or when it is confirmed too late", async () => {
  const { wallet, key, expiry } = await newScene(node);
  const grant = { ...key, permissions: [A], expiry };
  const slow = browserWallet(key.address, async ({ to, data }) => {
    await node.rpc("evm_increaseTime", 7200);
    return wallet.sendTransaction({ to, data });
  });
  expect((await refusal(actions.loginSync(slow, grant))).message).toContain("was mined, but");
  for (const login of [
    actions.login(wallet, grant),
    actions.loginAndFund(wallet, { ...grant, value: 1n }),
  ].map(refusal)) {
    expect(await login).toMatchObject({ code: "SessionKeyExpired", args: { expiry } });
  }
  expect(await node.reader.getTransactionCount(wallet.account)).toBe(1);
});

test("a contract that takes any call is not taken for a registry", async () => {
  const { wallet, key, expiry } = await newScene(node);
  const options = { ...key, contractAddress: await deployCode(node, "0x00") };
  for (const action of [
    () => actions.loginSync(wallet, { ...options, permissions: [A], expiry }),
    () => actions.revokeSync(wallet, options),
  ]) {
    expect((await refusal(action())).args.reason).toBe("NoEffect");
  }
});

test.each(["program", "front"])(
  "out of gas says so, on a %s, before sending and once mined",
  async (kind) => {
    const { wallet, key, expiry } = await newScene(node);
    const contractAddress = kind === "front" ? await deployFront(node) : node.registry;
    const grant = { ...key, contractAddress, permissions: [A, B], expiry };
    const error = await refusal(actions.login(wallet, { ...grant, gas: 90_000n }));
    expect([error.code, actions.classifyError(error)]).toEqual(["OutOfGas", "outOfGas"]);
    // At first, the node that is asked for the transaction lags behind the one with its receipt.
    let lagging = 2;
    const stingy = browserWallet(
      key.address,
      ({ to, data }) => wallet.sendTransaction({ to, data, gas: 90_000n }),
      ({ method }, forward) =>
        method === "eth_getTransactionByHash" && lagging-- > 0 ? null : forward(),
    );
    expect(await refusal(actions.loginSync(stingy, grant))).toMatchObject({
      code: "Reverted",
      args: { reason: "OutOfGas" },
    });
  },
);

test("a refusal in the wallet and a lack of ether have their classes", async () => {
  const key = { sessionKeyAddress: newAddress() };
  const refusing = browserWallet(newAddress(), () => Promise.reject({ code: 4001, message: "No" }));
  const classOf = (client) => actions.revokeSync(client, key).catch(actions.classifyError);
  expect([await classOf(refusing), await classOf(node.wallet())]).toEqual([
    "userRejected",
    "insufficientFunds",
  ]);
});

test.each(["eth_sendTransaction", "eth_blockNumber"])(
  "a wallet's wrapped answer to %s names the node's cause, and no revert",
  async (struck) => {
    const data = { code: -32000, message: "insufficient funds for transfer" };
    const wrapped = { code: -32603, message: "Internal JSON-RPC error.", data };
    const transport = node.transport(({ method }, forward) =>
      method === struck ? Promise.reject(wrapped) : forward(),
    );
    const client = createWalletClient({ account: newAddress(), chain: node.chain, transport });
    const error = await actions.revoke(client, { sessionKeyAddress: newAddress() }).catch((e) => e);
    expect(actions.classifyError(error)).toBe("insufficientFunds");
    expect(error.message).toContain(data.message);
    expect(error.message).not.toContain("revert");
  },
);

test("login and signLogin warn before they revive a revoked key, and a warning can stop them", async () => {
  const { wallet, key, expiry, grants } = await newScene(node);
  const onWarning = vi.fn();
  const grant = { ...key, permissions: [A, B], expiry, deadline: expiry, onWarning };
  const both = async (options) => [
    await actions.signLogin(wallet, options),
    await actions.loginSync(wallet, options),
  ];
  await both(grant);
  await actions.revokeSync(wallet, { ...key, permissions: [B] });
  await both({ ...grant, permissions: [A] });
  expect(onWarning).not.toHaveBeenCalled();

  await actions.revokeSync(wallet, key);
  const stop = (message) => {
    throw new Error(message);
  };
  await expect(actions.login(wallet, { ...grant, onWarning: stop })).rejects.toThrow("revive");
  expect(await grants()).toEqual({});
  await both(grant);
  expect(onWarning.mock.calls).toEqual(Array(2).fill([expect.stringContaining("revive")]));
});
