// Signatures as hardware wallets, remote signers, Safes and smart accounts give them.
import {
  concat,
  createWalletClient,
  custom,
  hashTypedData,
  http,
  serializeErc6492Signature,
  slice,
  zeroHash,
} from "viem";
import {
  createBundlerClient,
  entryPoint07Abi,
  entryPoint07Address,
  toSimple7702SmartAccount,
  toSmartAccount,
} from "viem/account-abstraction";
import { beforeAll, describe, expect, test, vi } from "vitest";
import * as actions from "../src/index.js";
import { A, inAnHour, newAddress, useNode } from "./support/node.js";
import { safeFactory } from "./support/safe.js";
import { newScene, refusal } from "./support/scene.js";
import { withHighS } from "./support/signatures.js";

const node = useNode();
const expiry = inAnHour();
const deadline = inAnHour();
const withV01 = (signature) =>
  concat([slice(signature, 0, 64), signature.endsWith("1b") ? "0x00" : "0x01"]);
const wrapped = (signature) =>
  serializeErc6492Signature({ address: newAddress(), data: "0x1234", signature });
const reshaping = ({ account }, reshape) => ({
  ...account,
  signTypedData: async (message) => reshape(await account.signTypedData(message)),
});

let newSafe: Awaited<ReturnType<typeof safeFactory>>;
beforeAll(async () => {
  newSafe = await safeFactory(node);
});

describe.each([
  ["a v of 0 or 1", withV01],
  ["a high s", withHighS],
  ["both", (signature) => withV01(withHighS(signature))],
])("a signature with %s", (_, reshape) => {
  test("is mended when it is made, and when it is relayed", async () => {
    const { wallet, keyClient, key, grants } = await newScene(node);
    const options = { ...key, permissions: [A], expiry, deadline };
    const login = await actions.signLogin(wallet, options);
    expect(
      await actions.signLogin(wallet, { ...options, account: reshaping(wallet, reshape) }),
    ).toEqual(login);
    await node.mined(
      actions.loginWithSignature(wallet, { ...login, signature: reshape(login.signature) }),
    );
    expect(await grants()).toEqual({ [A]: expiry });

    const logout = await actions.signRevocation(keyClient, { ...key, deadline });
    await node.mined(
      actions.revokeKeyWithSignature(wallet, { ...logout, signature: reshape(logout.signature) }),
    );
    expect(await grants()).toEqual({});
  });

  test("is left as it is when it is not the signer's", async () => {
    const [wallet, stranger] = [node.wallet(), node.wallet()];
    const signature = reshape(await stranger.account.sign({ hash: zeroHash }));
    const options = { sessionKeyAddress: newAddress(), permissions: [A], expiry, deadline };
    const signed = await actions.signLogin(wallet, {
      ...options,
      account: reshaping(wallet, () => signature),
    });
    expect(signed.signature).toBe(signature);
  });
});

test.each([
  [0n, 0],
  [3n, 0],
  [4n, 1],
  [1n << 128n, 1],
])("nonce %d, when the present one is 0, gets %d warnings", async (nonce, count) => {
  const onWarning = vi.fn();
  const options = { sessionKeyAddress: newAddress(), permissions: [A], expiry, deadline };
  await actions.signLogin(node.wallet(), { ...options, nonce, onWarning });
  expect(onWarning.mock.calls).toEqual(
    Array(count).fill([expect.stringContaining(`nonce ${nonce} is not near`)]),
  );
});

describe("a Safe of three owners, two of whom must sign", () => {
  async function setUp() {
    const safe = await newSafe();
    const key = { address: safe.address, sessionKeyAddress: newAddress() };
    const options = { ...key, permissions: [A], expiry, deadline, onWarning: vi.fn() };
    return { ...safe, key, options, grants: () => actions.getGrants(node.reader, key) };
  }

  test("logs a key in and out by its owners' signatures, in any order", async () => {
    const { owners, key, options, grants } = await setUp();
    const first = await actions.signLogin(owners[2], {
      ...options,
      account: reshaping(owners[2], withV01),
    });
    expect(options.onWarning).toHaveBeenCalledOnce();
    const error = await refusal(actions.loginWithSignature(node.faucet, first));
    expect(error.message).toContain("needs the signatures of 2 owners, and this has 1");

    const both = await actions.signLogin(owners[0], {
      ...options,
      otherSignatures: [first.signature],
    });
    expect(options.onWarning).toHaveBeenCalledOnce();
    await node.mined(
      actions.loginWithSignature(node.faucet, { ...both, signature: wrapped(both.signature) }),
    );
    expect(await grants()).toEqual({ [A]: expiry });

    const logout = { ...key, deadline, onWarning: options.onWarning };
    const otherSignatures = [(await actions.signRevocation(owners[0], logout)).signature];
    const signed = await actions.signRevocation(owners[1], { ...logout, otherSignatures });
    await node.mined(actions.revokeKeyWithSignature(node.faucet, signed));
    expect(await grants()).toEqual({});
  });

  test("is signed for with no node, when the caller says that it is a Safe", async () => {
    const { owners, options } = await setUp();
    const transport = node.transport(() => Promise.reject(new Error("offline")));
    const offline = createWalletClient({
      account: owners[0].account,
      chain: node.chain,
      transport,
    });
    const online = await actions.signLogin(owners[0], options);
    expect(await actions.signLogin(offline, { ...options, nonce: 0n, safe: true })).toEqual(online);
    await actions.signLogin(offline, { ...options, nonce: 0n });
    expect(options.onWarning).toHaveBeenLastCalledWith(expect.stringContaining("safe: true"));
  });

  test("takes no signature of a stranger, or of another message", async () => {
    const { owners, options } = await setUp();
    expect((await refusal(actions.signLogin(node.wallet(), options))).message).toContain(
      "is not an owner",
    );
    const { signature } = await actions.signLogin(owners[0], { ...options, expiry: expiry + 1n });
    const error = await refusal(
      actions.signLogin(owners[1], { ...options, otherSignatures: [signature] }),
    );
    expect(error.args.name).toBe("otherSignatures");
  });

  test("makes an encoded call", async () => {
    const { address, execution, key, grants } = await setUp();
    const call = actions.loginCall({ ...key, chain: node.chain, permissions: [A], expiry });
    await node.mined(node.faucet.sendTransaction({ to: address, data: await execution(call) }));
    expect(await grants()).toEqual({ [A]: expiry });
  });
});

describe("a smart account", () => {
  /** viem's account around a Safe, which it may be told is not deployed. */
  async function smartAccount(safe, address = safe.address) {
    return toSmartAccount({
      client: node.reader,
      entryPoint: { abi: entryPoint07Abi, address: entryPoint07Address, version: "0.7" },
      getAddress: async () => address,
      getNonce: async () => 0n,
      getFactoryArgs: async () => ({ factory: newAddress(), factoryData: "0x1234" }),
      getStubSignature: async () => "0x",
      encodeCalls: ([call]) => safe.execution(call),
      signTypedData: (message) => safe.sign(hashTypedData(message)),
      signUserOperation: async () => "0x",
    });
  }

  /** Stands in for a bundler and its entry point, and answers no request for a node. */
  function bundler({ success = true, ...own } = {}) {
    const gas = { callGasLimit: "0x1", preVerificationGas: "0x1", verificationGasLimit: "0x1" };
    const methods = {
      eth_estimateUserOperationGas: () => gas,
      eth_sendUserOperation: ({ sender, callData }) =>
        node.faucet.sendTransaction({ to: sender, data: callData }),
      async eth_getUserOperationReceipt(hash) {
        await node.mined(hash);
        return { success, receipt: await node.rpc("eth_getTransactionReceipt", hash) };
      },
      ...own,
    };
    return custom({ request: async ({ method, params }) => methods[method](params[0]) });
  }

  test("writes by user operations, and signs", async () => {
    const account = await smartAccount(await newSafe());
    const client = createBundlerClient({ account, client: node.reader, transport: bundler() });
    const key = { address: account.address, sessionKeyAddress: newAddress() };
    const options = { ...key, permissions: [A], expiry };
    await actions.loginSync(client, options);
    expect(await actions.isAuthorized(client, { ...key, permission: A })).toBe(true);
    await actions.revokeSync(client, key);
    expect(await actions.getGrants(client, key)).toEqual({});

    const signed = await actions.signLogin(client, { ...options, deadline });
    await node.mined(actions.loginWithSignature(node.faucet, signed));
    expect(await actions.getGrants(client, key)).toEqual({ [A]: expiry });
  });

  test("does not pass off a failed user operation as done", async () => {
    const account = await smartAccount(await newSafe());
    const client = createBundlerClient({
      account,
      client: node.reader,
      transport: bundler({ success: false }),
    });
    const error = await refusal(actions.revoke(client, { sessionKeyAddress: newAddress() }));
    expect(error.code).toBe("Reverted");
  });

  test("passes on a user operation's options, and refuses a transaction's", async () => {
    const account = await smartAccount(await newSafe());
    const eth_sendUserOperation = vi.fn(() => A);
    const transport = bundler({ eth_sendUserOperation, eth_getUserOperationReceipt: () => null });
    const client = createBundlerClient({ account, client: node.reader, transport });
    const key = { sessionKeyAddress: newAddress(), receiptTimeout: 0 };
    const paymaster = newAddress();
    const options = { gas: 7n, verificationGasLimit: 8n, nonce: (1n << 64n) + 1n, paymaster };
    const error = await refusal(actions.revoke(client, { ...key, ...options }));
    expect(error).toMatchObject({ code: "Unconfirmed", args: { userOperation: A } });
    expect(eth_sendUserOperation).toHaveBeenCalledExactlyOnceWith(
      expect.objectContaining({
        callGasLimit: "0x7",
        verificationGasLimit: "0x8",
        nonce: "0x10000000000000001",
        paymaster,
      }),
    );
    expect((await refusal(actions.revoke(client, { ...key, gasPrice: 1n }))).args.name).toBe(
      "gasPrice",
    );
  });

  test("by EIP-7702 sends its owner's authorization with its first operation", async () => {
    const owner = node.wallet().account;
    const account = await toSimple7702SmartAccount({
      client: node.reader,
      owner,
      getNonce: async () => 0n,
    });
    const { address } = account.authorization;
    const authorization = await owner.signAuthorization({
      address,
      chainId: node.chain.id,
      nonce: 0,
    });
    const eth_sendUserOperation = vi.fn(() => A);
    const transport = bundler({ eth_sendUserOperation, eth_getUserOperationReceipt: () => null });
    const client = createBundlerClient({ account, client: node.reader, transport });
    await refusal(
      actions.revoke(client, { sessionKeyAddress: newAddress(), authorization, receiptTimeout: 0 }),
    );
    expect(BigInt(eth_sendUserOperation.mock.calls[0][0].eip7702Auth.r)).toBe(
      BigInt(authorization.r),
    );
  });

  test("that is not deployed is named as the cause", async () => {
    const account = await smartAccount(await newSafe(), newAddress());
    const client = createWalletClient({ account, chain: node.chain, transport: http() });
    const onWarning = vi.fn();
    const options = {
      sessionKeyAddress: newAddress(),
      permissions: [A],
      expiry,
      deadline,
      onWarning,
    };
    const signed = await actions.signLogin(client, options);
    expect(onWarning).toHaveBeenCalledExactlyOnceWith(expect.stringContaining("is not deployed"));
    expect(await refusal(actions.loginWithSignature(node.faucet, signed))).toMatchObject({
      code: "WalletNotDeployed",
      args: { address: account.address },
    });
  });
});
