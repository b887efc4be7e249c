// Waits for a transaction, between the steps of an action that sends several.
import type { Client, Hash } from "viem";
import { nodeBehind, RegistryError } from "../core/errors.js";
import { patient, persist, type WaitOptions, waitOptions } from "./node.js";

const DEFAULT_RECEIPT_TIMEOUT = 180_000;

/** How long to wait for each transaction of an action that sends several. */
export interface ReceiptOptions extends WaitOptions {
  /** Milliseconds. Defaults to 180,000. */
  receiptTimeout?: number | undefined;
}

/** Waits until a transaction is mined. Throws `Reverted` if it failed there. */
export async function mined(client: Client, options: ReceiptOptions, hash: Hash): Promise<void> {
  const node = patient(client, { timeout: 0 });
  const { receiptTimeout: timeout = DEFAULT_RECEIPT_TIMEOUT, signal } = options;
  const { status } = await persist(waitOptions(client, { timeout, signal }), async () => {
    const receipt = await node.request({ method: "eth_getTransactionReceipt", params: [hash] });
    if (!receipt) throw nodeBehind("The transaction has no receipt yet.");
    return receipt;
  }).catch((error) => {
    throw unconfirmed(hash, error);
  });
  if (status !== "0x0") return;
  throw new RegistryError("Reverted", `The transaction ${hash} was mined, and reverted.`, { hash });
}

/** The error for a transaction that can be called neither done nor failed. */
export function unconfirmed(hash: Hash, cause: unknown): RegistryError {
  const message =
    `The transaction ${hash} was sent, and the node has not shown what became of it. It may ` +
    "still be mined, so look for its receipt before you send the same call again.";
  return new RegistryError("Unconfirmed", message, { hash }, cause);
}
