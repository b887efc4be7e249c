import { inspect } from "node:util";
import {
  BaseError,
  concat,
  createPublicClient,
  encodeErrorResult,
  HttpRequestError,
  parseAbi,
  size,
  toHex,
} from "viem";
import { describe, expect, test } from "vitest";
import * as actions from "../src/index.js";
import { activate, compile, deploy, deployCode } from "./support/deploy.js";
import { A, B, newAddress, useNode } from "./support/node.js";
import { newScene, refusal } from "./support/scene.js";

const node = useNode({ devnet: true });

/** A contract that reverts with `data`. */
function deployReverter(data) {
  return deployCode(
    node,
    concat(["0x61", toHex(size(data), { size: 2 }), "0x80600a5f395ffd", data]),
  );
}

test.each([
  "login",
  "revoke",
  "isAuthorized",
  "requireAuthorized",
  "getSessionKeys",
  "watchSessionKey",
])("%s at an address with no contract fails, and sends nothing", async (action) => {
  const { wallet, key, expiry } = await newScene(node);
  const options = {
    ...key,
    expiry,
    permission: A,
    permissions: [A],
    contractAddress: newAddress(),
  };
  expect((await refusal(actions[action](wallet, options))).code).toBe("NoRegistry");
  expect(await node.reader.getTransactionCount(wallet.account)).toBe(0);
});

test("the registry's own limit is decoded", async () => {
  const { grant } = await newScene(node);
  await grant([A]);
  const permissions = Array.from({ length: 1024 }, (_, i) => toHex(i, { size: 32 }));
  expect(await refusal(grant(permissions))).toMatchObject({
    code: "TooManyPermissions",
    args: { count: 1025n, limit: 1024n },
  });
});

describe("a funded key's revert", () => {
  async function fund(data) {
    const { wallet, expiry } = await newScene(node);
    const options = {
      sessionKeyAddress: await deployReverter(data),
      permissions: [A],
      expiry,
      value: 1n,
    };
    return refusal(actions.loginAndFund(wallet, options));
  }

  test("is shown without its escape and bidi characters", async () => {
    const abi = parseAbi(["error Error(string)"]);
    const data = encodeErrorResult({ abi, args: ["\x1b[2Jno\u202e\nthanks"] });
    const error = await fund(data);
    expect(error).toMatchObject({ code: "Reverted", args: { data } });
    expect(error.message).toBe("The call reverted: \uFFFD[2Jno\uFFFD\uFFFDthanks");
    for (const character of "\x1b\u202e") expect(inspect(error)).not.toContain(character);
  });

  test("is kept as data when it can't be decoded", async () => {
    expect(await fund("0xdeadbeef01")).toMatchObject({
      code: "Reverted",
      args: { data: "0xdeadbeef01" },
    });
  });
});

test("the Solidity registry serves its four functions, and a missing one is named", async () => {
  const contractAddress = await deploy(
    node,
    (await compile("tests/solidity/Twin.sol", "Twin")).bytecode,
  );
  const { wallet, key, expiry, grant } = await newScene(node);
  const options = { ...key, contractAddress };
  await grant([A, B], { contractAddress });
  await node.mined(actions.revoke(wallet, { ...options, permissions: [B] }));
  expect(await actions.getExpiration(wallet, { ...options, permission: A })).toBe(expiry);
  expect(await actions.getExpiration(wallet, { ...options, permission: B })).toBe(0n);

  const error = await refusal(actions.revoke(wallet, options));
  expect(error.message).toContain("is not a Stylus program, and refused revokeKey");
});

test("a network failure stays viem's error, and is not probed further", async () => {
  const methods = [];
  const transport = node.transport(async ({ method }) => {
    methods.push(method);
    throw new HttpRequestError({ url: node.url });
  });
  const listing = actions.getSessionKeys(createPublicClient({ chain: node.chain, transport }), {
    address: newAddress(),
    timeout: 0,
  });
  await expect(listing).rejects.toBeInstanceOf(BaseError);
  expect(methods).toEqual(["eth_blockNumber"]);
});

test.each([
  ["ProgramNeedsUpgrade", ["devnet_bumpStylusVersion"]],
  ["ProgramExpired", ["evm_increaseTime", 366 * 86400]],
])("a program stopped by %s says how to restore it", async (reason, stop) => {
  const { wallet, key, expiry, grant, grants } = await newScene(node);
  await grant([A]);
  await node.rpc(...stop);
  await node.rpc("evm_mine");
  for (const action of [grants, () => actions.revoke(wallet, key)]) {
    const error = await refusal(action());
    expect(error).toMatchObject({ code: "ProgramInactive", args: { reason } });
    expect(error.message).toContain("session-keys activate");
  }
  await activate(node, node.registry);
  expect(await grants()).toEqual({ [A]: expiry });
});
