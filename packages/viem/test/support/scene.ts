import { createWalletClient } from "viem";
import { generatePrivateKey } from "viem/accounts";
import { expect } from "vitest";
import { getGrants, login, RegistryError } from "../../src/index.js";
import { inAnHour, type Node } from "./node.js";

/** A funded wallet and an unfunded key, both new. */
export async function newScene(node: Node) {
  const wallet = await node.fundedWallet();
  const privateKey = generatePrivateKey();
  const keyClient = node.wallet(privateKey);
  const key = { address: wallet.account.address, sessionKeyAddress: keyClient.account.address };
  const expiry = inAnHour();
  return {
    wallet,
    privateKey,
    keyClient,
    key,
    expiry,
    grant: (permissions, options = {}) =>
      node.mined(login(wallet, { ...key, permissions, expiry, ...options })),
    grants: (options = {}) => getGrants(node.reader, { ...key, ...options }),
    /** The wallet's client on another transport, such as a gateway's. */
    via: (transport, config = {}) =>
      createWalletClient({ account: wallet.account, chain: node.chain, transport, ...config }),
  };
}

/** The `RegistryError` that an action must fail with. */
export async function refusal(action: Promise<unknown>) {
  const outcome = await action.catch((error) => error);
  expect(outcome).toBeInstanceOf(RegistryError);
  return outcome;
}
