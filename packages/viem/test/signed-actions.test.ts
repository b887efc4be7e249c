import { createWalletClient, http, stringify } from "viem";
import { expect, test } from "vitest";
import {
  getNonces,
  loginWithSignature,
  revokeKeyWithSignature,
  signLogin,
  signRevocation,
} from "../src/index.js";
import { A, B, inAnHour, now, useNode } from "./support/node.js";
import { newScene, refusal } from "./support/scene.js";

const node = useNode();
const deadline = inAnHour();

test.each(["", "0x1234", "día 🔑"])(
  "a login signed with origin %j survives JSON and is relayed",
  async (origin) => {
    const { wallet, key, expiry, grants } = await newScene(node);
    const { sessionKeyAddress } = key;
    const signed = await signLogin(wallet, {
      sessionKeyAddress,
      permissions: [B, A],
      expiry,
      deadline,
      origin,
    });
    await node.mined(loginWithSignature(node.faucet, JSON.parse(stringify(signed))));
    expect(await grants()).toEqual({ [A]: expiry, [B]: expiry });
    expect(await refusal(loginWithSignature(node.faucet, signed))).toMatchObject({
      code: "InvalidSignature",
      args: { identity: key.address, nonce: 1n },
    });
  },
);

test.each(["wallet", "keyClient"])(
  "a revocation signed by the %s takes its own nonce",
  async (signer) => {
    const scene = await newScene(node);
    const { wallet, key, expiry } = scene;
    const login = await signLogin(wallet, { ...key, permissions: [A], expiry, deadline });
    await node.mined(loginWithSignature(node.faucet, login));
    expect(await getNonces(node.reader, key)).toEqual({ loginNonce: 1n, revocationNonce: 0n });

    const revocation = await signRevocation(scene[signer], { ...key, deadline });
    await node.mined(revokeKeyWithSignature(node.faucet, revocation));
    expect(await scene.grants()).toEqual({});
    expect(await getNonces(node.reader, key)).toEqual({
      loginNonce: (1n << 128n) + 1n,
      revocationNonce: 1n,
    });
  },
);

test("signing gives the same with no chain, and with no node", async () => {
  const { wallet, key } = await newScene(node);
  const { account } = wallet;
  const options = { ...key, deadline, contractAddress: node.registry };
  const expected = await signRevocation(wallet, options);

  const chainless = createWalletClient({ account, transport: http(node.url) });
  expect(await signRevocation(chainless, options)).toEqual(expected);
  const transport = node.transport(() => Promise.reject(new Error("offline")));
  const offline = createWalletClient({ account, chain: node.chain, transport });
  expect(await signRevocation(offline, { ...options, nonce: 0n })).toEqual(expected);
});

test("a past deadline is decoded", async () => {
  const { wallet, key } = await newScene(node);
  const deadline = now() - 3600n;
  const signed = await signRevocation(wallet, { ...key, deadline });
  const error = await refusal(revokeKeyWithSignature(node.faucet, signed));
  expect(error).toMatchObject({ code: "SignatureExpired", args: { deadline } });
});
