import { concat, keccak256, size, slice, toHex } from "viem";
import { expect, test } from "vitest";
import { recoverP256Address } from "../src/core/p256.js";
import {
  generateP256Key,
  p256KeyToAccount,
  revokeKeyWithSignature,
  signLogin,
  signRevocation,
} from "../src/index.js";
import { A, inAnHour, newAddress, useNode } from "./support/node.js";
import { newScene } from "./support/scene.js";

const node = useNode();
const newAccount = async () => p256KeyToAccount(await generateP256Key());

test("the private key can't be exported", async () => {
  const { privateKey } = await generateP256Key();
  await expect(crypto.subtle.exportKey("jwk", privateKey)).rejects.toThrow("not extractable");
});

test("every signature has a low s, and ends in the point whose hash is the address", async () => {
  const account = await newAccount();
  // WebCrypto gives a high s half of the time, which recovery refuses.
  for (let i = 0; i < 40; i++) {
    const hash = keccak256(toHex(i));
    const signature = await account.sign({ hash });
    expect(size(signature)).toBe(128);
    expect(concat(["0x04", slice(signature, 64)])).toBe(account.publicKey);
    expect(await recoverP256Address(hash, signature)).toBe(account.address);
  }
});

test("a key signs its own revocation, and the registry takes it", async () => {
  const account = await newAccount();
  const {
    key: { address },
    grant,
    grants,
  } = await newScene(node);
  const key = { address, sessionKeyAddress: account.address };
  await grant([A], key);
  expect(await grants(key)).toHaveProperty(A);
  const signed = await signRevocation(node.reader, { ...key, account, deadline: inAnHour() });
  await node.mined(revokeKeyWithSignature(node.faucet, signed));
  expect(await grants(key)).toEqual({});
});

test("it is never a wallet", async () => {
  const account = await newAccount();
  const login = {
    account,
    sessionKeyAddress: newAddress(),
    permissions: [A],
    expiry: inAnHour(),
    deadline: inAnHour(),
  };
  await expect(signLogin(node.reader, login)).rejects.toThrow("never a wallet");
  await expect(account.signTransaction({})).rejects.toThrow("can't send a transaction");
});

test("another curve, or halves of two keys, are refused", async () => {
  const p384 = await crypto.subtle.generateKey({ name: "ECDSA", namedCurve: "P-384" }, false, [
    "sign",
  ]);
  await expect(p256KeyToAccount(p384)).rejects.toThrow("keyPair must be");
  const mixed = { ...(await generateP256Key()), publicKey: (await generateP256Key()).publicKey };
  await expect(p256KeyToAccount(mixed)).rejects.toThrow("not its private key's");
});
