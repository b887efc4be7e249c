// The contract's signed calls, against viem's own EIP-712 hashing. The types are read from the
// interface's NatSpec, and nothing of this package's signing is used.
import { readFileSync } from "node:fs";
import {
  concat,
  getContract,
  parseSignature,
  serializeCompactSignature,
  signatureToCompactSignature,
  slice,
  toHex,
  zeroAddress,
} from "viem";
import { describe, expect, test } from "vitest";
import { sessionKeyRegistryAbi as abi } from "../src/index.js";
import { deployCode, deployRegistry } from "./support/deploy.js";
import { A, B, inAnHour, newAddress, now, useNode } from "./support/node.js";
import { inCheckout } from "./support/paths.js";
import { newScene } from "./support/scene.js";
import { revertOf, withHighS } from "./support/signatures.js";

const node = useNode();
const natSpec = readFileSync(inCheckout("abi/ISessionKeyRegistry.sol"), "utf8");
const FUNCTIONS = { Login: "loginWithSignature", RevokeKey: "revokeKeyWithSignature" };

function fieldsOf(primaryType) {
  const fields = natSpec.match(new RegExp(`\`${primaryType}\\((.*?)\\)\``))[1].split(",");
  return fields.map((field) => field.split(" ")).map(([type, name]) => ({ type, name }));
}

function compact(signature) {
  return serializeCompactSignature(signatureToCompactSignature(parseSignature(signature)));
}

/** A key that holds A, and the means to sign and send a login for B or a revocation. */
async function setUp(primaryType) {
  const scene = await newScene(node);
  const { wallet, key, expiry } = scene;
  await scene.grant([A]);
  const defaults = {
    identity: key.address,
    signer: key.sessionKeyAddress,
    expiry,
    permissions: [B],
    origin: "viem",
    nonce: 0n,
    deadline: inAnHour(),
  };
  const sign = ({ by = wallet, type = primaryType, domain = {}, ...fields } = {}) =>
    by.signTypedData({
      domain: {
        name: "SessionKeyRegistry",
        version: "1",
        chainId: node.chain.id,
        verifyingContract: node.registry,
        ...domain,
      },
      types: { [type]: fieldsOf(type) },
      primaryType: type,
      message: { ...defaults, ...fields },
    });
  const send = (signature, { type = primaryType, address = node.registry, ...fields } = {}) => {
    const names = fieldsOf(type)
      .map(({ name }) => name)
      .filter((name) => name !== "nonce");
    const args = [...names.map((name) => fields[name] ?? defaults[name]), signature];
    return node.mined(
      getContract({ abi, address, client: node.faucet }).write[FUNCTIONS[type]](args),
    );
  };
  const done = primaryType === "Login" ? { [A]: expiry, [B]: expiry } : {};
  const invalid = (nonce = 0n) => ["InvalidSignature", key.address, nonce];
  return { ...scene, sign, send, done, invalid };
}

describe.each(["Login", "RevokeKey"])("a signed %s", (type) => {
  test("is accepted from anyone, once", async () => {
    const { sign, send, grants, done, invalid } = await setUp(type);
    const signature = await sign();
    await send(signature);
    expect(await grants()).toEqual(done);
    expect(await revertOf(send(signature))).toEqual(invalid(1n));
    expect(await revertOf(send(compact(signature)))).toEqual(invalid(1n));
  });

  test.each([0, 1])("is accepted in 64 bytes with y parity %d", async (parity) => {
    const { sign, send, grants, done } = await setUp(type);
    let deadline = inAnHour();
    while (parseSignature(await sign({ deadline })).yParity !== parity) deadline++;
    await send(compact(await sign({ deadline })), { deadline });
    expect(await grants()).toEqual(done);
  });

  test("is refused when anything about it is off, and accepted when not", async () => {
    const { sign, send, grants, done, invalid } = await setUp(type);
    const good = await sign();
    const bad = {
      "another chain": await sign({ domain: { chainId: node.chain.id + 1 } }),
      "a stranger": await sign({ by: node.wallet() }),
      "another key": await sign({ signer: newAddress() }),
      "another origin": await sign({ origin: "other" }),
      "another deadline": await sign({ deadline: now() + 60n }),
      "a later nonce": await sign({ nonce: 1n }),
      "the other message": await sign({ type: type === "Login" ? "RevokeKey" : "Login" }),
      "high s": withHighS(good),
      "v of 0 or 1": concat([slice(good, 0, 64), toHex(parseSignature(good).yParity, { size: 1 })]),
      "no bytes": "0x",
      "63 bytes": slice(good, 0, 63),
      "66 bytes": concat([good, "0x00"]),
    };
    for (const [fault, signature] of Object.entries(bad)) {
      expect(await revertOf(send(signature)), fault).toEqual(invalid());
    }
    await send(good);
    expect(await grants()).toEqual(done);
  });

  test("is good only at the registry that it names", async () => {
    const { sign, send, invalid } = await setUp(type);
    const address = await deployRegistry(node);
    const signature = await sign({ domain: { verifyingContract: address } });
    expect(await revertOf(send(signature))).toEqual(invalid());
    await send(signature, { address });
  });

  test("is refused past its deadline", async () => {
    const { sign, send } = await setUp(type);
    const deadline = (await node.reader.getBlock()).timestamp - 1n;
    const sending = send(await sign({ deadline }), { deadline });
    expect(await revertOf(sending)).toEqual(["SignatureExpired", deadline]);
  });

  test("is refused for the zero identity, which garbage recovers to", async () => {
    const { send } = await setUp(type);
    const sending = send(toHex(27, { size: 65 }), { identity: zeroAddress });
    expect(await revertOf(sending)).toEqual(["InvalidSignature", zeroAddress, 0n]);
  });

  test("is accepted from an EIP-7702 account whose code refuses every call", async () => {
    const { wallet, sign, send, grants, done, invalid } = await setUp(type);
    const contractAddress = await deployCode(node, "0x5f5ffd");
    const authorizationList = [await wallet.signAuthorization({ contractAddress })];
    // Left to fill it in, Nitro gives 21,000 gas, which does not pay for the authorization.
    const request = { authorizationList, to: newAddress() };
    const estimate = await node.reader.estimateGas({
      ...request,
      account: node.faucet.account.address,
    });
    const receipt = await node.mined(
      node.faucet.sendTransaction({ ...request, gas: 2n * estimate + 100_000n }),
    );
    expect(receipt.type).toBe("eip7702");
    const code = await node.reader.getCode(wallet.account);
    expect(code).toBe(concat(["0xef0100", contractAddress]).toLowerCase());

    expect(await revertOf(send(await sign({ by: node.wallet() })))).toEqual(invalid());
    await send(await sign());
    expect(await grants()).toEqual(done);
  });
});

test("a key can sign its revocation while it holds something, but never its login", async () => {
  const { keyClient, key, sign, send, grants, invalid } = await setUp("RevokeKey");
  const type = "Login";
  expect(await revertOf(send(await sign({ by: keyClient, type }), { type }))).toEqual(invalid());
  await send(await sign({ by: keyClient }));
  expect(await grants()).toEqual({});
  const again = send(await sign({ by: keyClient, nonce: 1n }));
  expect(await revertOf(again)).toEqual(["NothingToRenounce", key.address, key.sessionKeyAddress]);
});

test.each([
  ["revokeKey", (signer) => [signer, ""]],
  ["revokeKeys", (signer) => [[signer], ""]],
  ["revoke", (signer) => [signer, [A], ""]],
  ["login", (signer) => [signer, 0n, [A], ""]],
])("a login signed before a revocation by %s is void", async (functionName, argsFor) => {
  const { wallet, key, sign, send, grants, invalid } = await setUp("Login");
  const signature = await sign();
  const args = argsFor(key.sessionKeyAddress);
  await node.mined(wallet.writeContract({ abi, address: node.registry, functionName, args }));
  expect(await revertOf(send(signature))).toEqual(invalid(1n << 128n));
  expect(await grants()).toEqual({});
});

test("a signed login does not void a revocation signed before it", async () => {
  const { sign, send, grants } = await setUp("RevokeKey");
  const revocation = await sign();
  await send(await sign({ type: "Login" }), { type: "Login" });
  await send(revocation);
  expect(await grants()).toEqual({});
});
