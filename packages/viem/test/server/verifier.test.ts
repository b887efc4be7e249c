import {
  concat,
  createPublicClient,
  encodeAbiParameters,
  keccak256,
  pad,
  toHex,
  zeroAddress,
} from "viem";
import { beforeAll, describe, expect, test } from "vitest";
import fixture from "../../../../tests/fixtures/signatures.json";
import { createVerifier, revokeSync } from "../../src/index.js";
import { deployCode, whileStopped } from "../support/deploy.js";
import { startGateway } from "../support/gateway.js";
import { A, newAddress, useNode } from "../support/node.js";
import { safeFactory } from "../support/safe.js";
import { newScene, refusal } from "../support/scene.js";

const node = useNode({ devnet: true });
const hash = keccak256(toHex("message"));
const SAYS_YES = fixture.contracts.find(({ name }) => name === "says yes");

async function behindGateway(options = {}, verifierOptions = {}) {
  const gateway = await startGateway(node.url, options);
  const client = createPublicClient({ chain: node.chain, transport: gateway.transport() });
  return { gateway, ...createVerifier(client, verifierOptions) };
}

async function signedByKey() {
  const scene = await newScene(node);
  await scene.grant([A]);
  const signature = await scene.keyClient.account.sign({ hash });
  return { ...scene, check: { address: scene.key.address, permission: A, hash, signature } };
}

describe("the vectors that Solidity and Rust run too", () => {
  beforeAll(async () => {
    for (const { address, code } of fixture.contracts)
      await node.rpc("anvil_setCode", address, code);
    const step = (slot, key) =>
      keccak256(encodeAbiParameters([{ type: "bytes32" }, { type: "bytes32" }], [pad(key), slot]));
    for (const { wallet, key, expiry } of fixture.grants) {
      const slot = [wallet, key, fixture.permission].reduce(step, pad("0x0"));
      await node.rpc("anvil_setStorageAt", node.registry, slot, expiry);
    }
    await node.rpc("evm_mine");
  });

  const run = (verifier, { name, wallet, digest, signature }) =>
    verifier
      .requireSigner({ address: wallet, permission: fixture.permission, hash: digest, signature })
      .then(
        (signer) => [name, "Accepted", signer],
        (error) => [name, error.code, error.args?.signer ?? zeroAddress],
      );
  const expected = ({ name, outcome, signer }) => [name, outcome, signer];

  test("one at a time", async () => {
    const verifier = createVerifier(node.reader);
    for (const vector of fixture.vectors)
      expect(await run(verifier, vector)).toEqual(expected(vector));
  });

  test("all at once", async () => {
    const verifier = createVerifier(node.reader);
    const outcomes = await Promise.all(fixture.vectors.map((vector) => run(verifier, vector)));
    expect(outcomes).toEqual(fixture.vectors.map(expected));
  });

  test("on a node that takes no call without a recipient, but for the one that needs a static call", async () => {
    const script = ({ method, params }) =>
      method === "eth_call" && !params[0].to
        ? { error: { code: -32602, message: "missing to" } }
        : undefined;
    const verifier = await behindGateway({ script });
    const vectors = fixture.vectors.filter(
      ({ name }) => /^ERC-1271/.test(name) && !/writes/.test(name),
    );
    expect(await Promise.all(vectors.map((vector) => run(verifier, vector)))).toEqual(
      vectors.map(expected),
    );
  });
});

test("no yes is kept: the check after a revocation is refused", async () => {
  const { wallet, key, check } = await signedByKey();
  const verifier = createVerifier(node.reader);
  expect(await verifier.requireSigner(check)).toBe(key.sessionKeyAddress);
  await revokeSync(wallet, key);
  expect(await refusal(verifier.requireSigner(check))).toMatchObject({
    code: "PermissionNotGranted",
  });
});

test("nor does a check join a request that left before the revocation", async () => {
  const { wallet, key, check } = await signedByKey();
  const { gateway, requireSigner } = await behindGateway();
  let [release, held] = [undefined, 0];
  const released = new Promise((resolve) => {
    release = resolve;
  });
  gateway.script = async ({ forward }) => {
    const answer = await forward();
    held++;
    return released.then(() => answer);
  };
  const early = requireSigner(check);
  await expect.poll(() => held).toBeGreaterThanOrEqual(3);
  await revokeSync(wallet, key);
  const late = refusal(requireSigner(check));
  release();
  expect(await late).toMatchObject({ code: "PermissionNotGranted" });
  await Promise.allSettled([early]);
});

test("checks of many wallets that arrive together share their requests", async () => {
  const { check } = await signedByKey();
  const { gateway, requireSigner } = await behindGateway();
  await requireSigner(check);
  const before = gateway.requests;
  const others = Array.from({ length: 49 }, () =>
    refusal(requireSigner({ ...check, address: newAddress() })),
  );
  await Promise.all([requireSigner(check), ...others]);
  expect(gateway.requests - before).toBeLessThanOrEqual(5);
});

test("many signatures are recovered by the node, or here if it is down", async () => {
  const { check, wallet } = await signedByKey();
  const own = { ...check, signature: await wallet.account.sign({ hash }) };
  const { gateway, requireSigner } = await behindGateway();
  for (const script of [undefined, () => ({ status: 503, text: "Unavailable" })]) {
    gateway.script = script;
    const signers = await Promise.all(Array.from({ length: 10 }, () => requireSigner(own)));
    expect(new Set(signers)).toEqual(new Set([check.address]));
  }
  expect(await requireSigner(own)).toBe(check.address);
  expect(gateway.requests).toBe(2);
});

test("a Safe's owners sign for it, and one of them alone does not", async () => {
  const safe = await (await safeFactory(node))();
  const { requireSigner } = createVerifier(node.reader);
  const check = { address: safe.address, permission: A, hash, signature: await safe.sign(hash) };
  expect(await requireSigner(check)).toBe(safe.address);
  const alone = { ...check, signature: check.signature.slice(0, 132) };
  expect(await refusal(requireSigner(alone))).toMatchObject({ code: "PermissionNotGranted" });
});

test("a wallet that needs more than its share of gas is asked alone, and long signatures are split", async () => {
  // Counts down from 32,768, which takes about 850,000 gas, and then says yes.
  const address = await deployCode(node, concat(["0x6180005b600190038060035750", SAYS_YES.code]));
  const { requireSigner } = createVerifier(node.reader);
  const check = { address, permission: A, hash, signature: toHex(new Uint8Array(32_768)) };
  expect(await Promise.all([requireSigner(check), requireSigner(check)])).toEqual([
    address,
    address,
  ]);
});

test("when the shared call runs out of gas, each wallet is asked alone", async () => {
  const address = await deployCode(node, SAYS_YES.code);
  const { gateway, requireSigner } = await behindGateway();
  gateway.script = () => {
    gateway.script = undefined;
    return { error: { code: -32000, message: "out of gas" } };
  };
  expect(await requireSigner({ address, permission: A, hash, signature: "0x" })).toBe(address);
});

test("one lagging answer does not bring back a wallet's old yes", async () => {
  const address = await deployCode(node, SAYS_YES.code);
  const { gateway, requireSigner } = await behindGateway();
  const head = BigInt(await node.rpc("eth_blockNumber"));
  await node.rpc("evm_mine");
  await node.rpc("anvil_setCode", address, "0x00");
  await node.rpc("evm_mine");
  let oldAnswer: unknown;
  gateway.script = async ({ behind }) => {
    gateway.script = undefined;
    oldAnswer = await behind(head);
    return oldAnswer;
  };
  const check = { address, permission: A, hash, signature: "0x" };
  expect(await refusal(requireSigner(check))).toMatchObject({ code: "MalformedSignature" });
  expect(oldAnswer).toMatchObject({ result: "0x01" });
});

test.each([
  ["is down", { status: 503, text: "Unavailable" }],
  ["refuses", { error: { code: -32000, message: "no" } }],
  ["answers nothing", { result: "0x" }],
  ["answers ones", { result: `0x${"ff".repeat(32)}` }],
])("a node that %s gives no yes, and no verdict on the key", async (_, reply) => {
  const { check } = await signedByKey();
  const { requireSigner } = await behindGateway({ script: () => reply }, { timeout: 0 });
  const outcome = await requireSigner(check).catch((error) => error);
  expect(outcome).toBeInstanceOf(Error);
  expect(outcome.code).not.toBe("PermissionNotGranted");
});

test("a signal ends one check, and not those beside it", async () => {
  const { check, key } = await signedByKey();
  const controller = new AbortController();
  const { requireSigner } = await behindGateway({
    script: () => controller.abort(new Error("gone")),
  });
  const outcomes = await Promise.allSettled([
    requireSigner({ ...check, signal: controller.signal }),
    requireSigner(check),
  ]);
  expect(outcomes).toMatchObject([
    { reason: { message: "gone" } },
    { value: key.sessionKeyAddress },
  ]);
});

test("while the program is stopped a wallet can act, and a key can't", async () => {
  const { check, wallet } = await signedByKey();
  const address = await deployCode(node, SAYS_YES.code);
  const { requireSigner } = createVerifier(node.reader);
  await whileStopped(node, async () => {
    expect(await requireSigner({ ...check, signature: await wallet.account.sign({ hash }) })).toBe(
      check.address,
    );
    expect(await requireSigner({ ...check, address })).toBe(address);
    expect(await refusal(requireSigner(check))).toMatchObject({ code: "ProgramInactive" });
  });
});

test.each([
  [{ address: undefined }, "address"],
  [{ permission: "0x12" }, "permission"],
  [{ hash: "0x12" }, "hash"],
  [{ signature: "0xzz" }, "signature"],
  [{ signature: toHex(new Uint8Array(32_769)) }, "signature"],
  [{ permissions: [A] }, "permissions"],
])("bad option %# is named", async (change, name) => {
  const check = { address: newAddress(), permission: A, hash, signature: "0x", ...change };
  expect(await refusal(createVerifier(node.reader).requireSigner(check))).toMatchObject({
    code: "InvalidInput",
    args: { name },
  });
});
