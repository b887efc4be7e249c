// Writes by one of viem's smart accounts, which sends user operations and not transactions.
import type { Client, Hash } from "viem";
import {
  type SmartAccount,
  sendUserOperation,
  waitForUserOperationReceipt,
} from "viem/account-abstraction";
import { getAction } from "viem/utils";
import { RegistryError } from "../core/errors.js";
import type { EncodedCall } from "../core/invocation.js";
import { parseSettings, type TransactionOptions } from "../core/options.js";
import { causes } from "../rpc/failures.js";

/** Gives the hash of the transaction that carries the call, as every other write does. */
export async function sendAsSmartAccount(
  client: Client,
  account: SmartAccount,
  options: TransactionOptions,
  call: EncodedCall,
  writeContract: (fields: object) => Promise<Hash>,
): Promise<Hash> {
  if ("writeContract" in client) {
    try {
      return await writeContract({ account });
    } catch (error) {
      // viem's plain writeContract turns a smart account away before it sends anything.
      if (!causes(error).some(({ name }) => name === "AccountTypeNotSupportedError")) throw error;
    }
  }
  const { gas, nonce, maxFeePerGas, maxPriorityFeePerGas } = parseSettings(options);
  const settings = {
    callGasLimit: gas,
    nonce: nonce === undefined ? undefined : BigInt(nonce as number),
    maxFeePerGas,
    maxPriorityFeePerGas,
  };
  const given = Object.fromEntries(Object.entries(settings).filter(([, set]) => set !== undefined));
  const send = getAction(client, sendUserOperation, "sendUserOperation");
  const wait = getAction(client, waitForUserOperationReceipt, "waitForUserOperationReceipt");
  const userOperation = await send({ account, calls: [call], ...given } as never);
  const { success, receipt } = await wait({ hash: userOperation }).catch((error) => {
    const message = `The user operation ${userOperation} was sent, and may still be mined.`;
    throw new RegistryError("Unconfirmed", message, { userOperation }, error);
  });
  const hash = receipt.transactionHash;
  if (success) return hash;
  // The bundler's transaction succeeds all the same, so its receipt would pass for a revocation.
  const message = `The user operation ${userOperation} was mined, and reverted.`;
  throw new RegistryError("Reverted", message, { hash, userOperation });
}
