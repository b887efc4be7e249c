// Sends a signed message at the relay's cost, at most once however often it is asked to.

import {
  type Address,
  type Client,
  type Hash,
  hashTypedData,
  type TypedDataDefinition,
} from "viem";
import { getGrants } from "../actions/checks.js";
import { waitForEffect } from "../actions/effect.js";
import { getNonces } from "../actions/nonces.js";
import { loginWithSignature, revokeKeyWithSignature } from "../actions/relay.js";
import { regular } from "../actions/signature.js";
import { type SignedMessage, typedDataOf } from "../core/signed-message.js";
import { hasCode, RegistryError } from "../error.js";
import { getLikelyPresent } from "../rpc/clock.js";
import { createQueue } from "../session/lock.js";
import { recoverSigner } from "./recover.js";
import { createAskWallet } from "./wallet-signatures.js";

/** What a relay's transactions have in common. */
export interface DeliveryOptions {
  contractAddress: Address;
  maxGas: bigint;
  receiptTimeout: number | undefined;
}

/** The block that shows a message's effect, and the transaction unless it was there already. */
export interface Delivery {
  blockNumber: bigint;
  transactionHash?: Hash;
}

/** Gives a function that resolves once the registry shows a message's effect. */
export function createDeliver(
  client: Client,
  options: DeliveryOptions,
): (message: SignedMessage) => Promise<Delivery> {
  const { contractAddress, maxGas, receiptTimeout } = options;
  const askWallet = createAskWallet(client, {});
  const queue = createQueue();
  const underWay = new Map<string, Promise<Delivery>>();

  async function deliver(message: SignedMessage): Promise<Delivery> {
    const { blockNumber, timestamp } = await getLikelyPresent(
      client,
      {},
      message.type === "Login" ? [message.expiry] : [],
    );
    const { address, sessionKeyAddress } = message;
    const key = { address, sessionKeyAddress, contractAddress, blockNumber };
    const nonces = await getNonces(client, key);
    const nonce = message.type === "Login" ? nonces.loginNonce : nonces.revocationNonce;
    if (message.nonce !== nonce) {
      const grants = await getGrants(client, key);
      const isShown =
        message.type === "RevokeKey"
          ? Object.keys(grants).length === 0
          : (message.expiry === 0n || message.expiry >= timestamp) &&
            message.permissions.every(
              (permission) => (grants[permission] ?? 0n) === message.expiry,
            );
      if (message.nonce < nonce && isShown && (await isGenuine(message))) return { blockNumber };
      const text = `The message has the nonce ${message.nonce}, and the key is at ${nonce}: it was used, was voided, or is not due yet.`;
      throw new RegistryError("InvalidSignature", text, { identity: address, nonce });
    }
    const send = message.type === "Login" ? loginWithSignature : revokeKeyWithSignature;
    const hash = await send(client, { ...message, contractAddress, gas: maxGas }).catch((error) => {
      if (!hasCode(error, "OutOfGas")) throw error;
      throw new RegistryError(
        "OutOfGas",
        `The message needs more than the relay's maxGas of ${maxGas}.`,
        error.args,
      );
    });
    const { receipt } = await waitForEffect(client, { hash, receiptTimeout });
    return { blockNumber: receipt.blockNumber, transactionHash: receipt.transactionHash };
  }

  /** The registry no longer judges a signature whose nonce is used. */
  async function isGenuine(message: SignedMessage): Promise<boolean> {
    const { identity, signer, signature } = message;
    const hash = hashTypedData(typedDataOf(message) as TypedDataDefinition);
    const key = await recoverSigner(client, {
      hash,
      signature: await regular(signature, hash, [identity, signer]),
    });
    if (key?.curve === "secp256k1" && key.address === identity) return true;
    if (message.type === "RevokeKey" && key?.address === signer) return true;
    return askWallet(identity, hash, signature);
  }

  return (message) => {
    const id = JSON.stringify(message);
    // Two messages of one key may have one nonce. Side by side both would pass the simulation.
    const delivery =
      underWay.get(id) ??
      queue(`${message.identity}${message.signer}`, () => deliver(message)).finally(() =>
        underWay.delete(id),
      );
    underWay.set(id, delivery);
    return delivery;
  };
}
