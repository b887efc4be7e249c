// Sends a call from one of viem's smart accounts, which makes user operations and not transactions.
import type { Address, Client, Hash, Hex } from "viem";
import { getUserOperationReceipt, sendUserOperation } from "viem/account-abstraction";
import { getAction } from "viem/utils";
import { failure } from "../error.js";
import { abortable } from "./deadline.js";
import { type ReceiptOptions, untilFound } from "./receipt.js";

/** Hands a call to the bundler. `fields` are those of viem's `sendUserOperation`. */
export function submitUserOperation(
  client: Client,
  call: { to: Address; data: Hex; value: bigint },
  fields: object,
): Promise<Hash> {
  const send = getAction(client, sendUserOperation, "sendUserOperation");
  return send({ ...fields, calls: [call] } as never);
}

/** The hash of the transaction that carried a user operation. Throws `Reverted` if that failed. */
export async function waitForUserOperation(
  client: Client,
  options: ReceiptOptions,
  userOperation: Hash,
): Promise<Hash> {
  const get = getAction(client, getUserOperationReceipt, "getUserOperationReceipt");
  const look = () => get({ hash: userOperation });
  const { success, receipt } = await untilFound(client, options, ({ signal }) =>
    abortable(look(), signal),
  ).catch((error) => {
    const message = `The user operation ${userOperation} was sent, and may still be mined.`;
    throw failure("Unconfirmed", message, { userOperation }, error);
  });
  const hash = receipt.transactionHash;
  if (success) return hash;
  // The bundler's transaction succeeds all the same, so its receipt would pass for a success.
  const message = `The user operation ${userOperation} was mined, and reverted.`;
  throw failure("Reverted", message, { hash, userOperation });
}
