import { createWalletClient } from "viem";
import { generatePrivateKey } from "viem/accounts";
import { expect } from "vitest";
import { getChainTime, getGrants, login, loginCall, RegistryError } from "../../src/index.js";
import type { Node } from "./node.js";

/** A funded wallet and an unfunded key, both new. */
export async function newScene(node: Node) {
  const wallet = await node.fundedWallet();
  const privateKey = generatePrivateKey();
  const keyClient = node.wallet(privateKey);
  const key = { address: wallet.account.address, sessionKeyAddress: keyClient.account.address };
  const now = await getChainTime(node.reader);
  const expiry = now + 3600n;
  return {
    wallet,
    privateKey,
    keyClient,
    key,
    expiry,
    grant(permissions, options = {}) {
      const grant = { ...key, permissions, expiry, onWarning() {}, ...options };
      // `login` refuses to pay for an expiry that has passed.
      const call = () => wallet.sendTransaction(loginCall({ ...grant, chain: node.chain }));
      return node.mined(grant.expiry < now ? call() : login(wallet, grant));
    },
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
