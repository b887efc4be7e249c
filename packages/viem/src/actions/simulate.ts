// Tries a write on the node before anyone is asked to sign or pay.

import { type Account, type Client, toHex } from "viem";
import type { EncodedCall } from "../core/invocation.js";
import type { ReadOptions } from "../core/registry.js";
import { hasCode, isOwnError, RegistryError } from "../error.js";
import { call } from "../rpc/call.js";
import { classifyError, isRevert, unlessRefused } from "../rpc/classify.js";

/** Throws the reason for which the call would fail, if a node shows one. */
export async function simulate(
  client: Client,
  at: ReadOptions,
  account: Account,
  encoded: EncodedCall,
  explain: (error: unknown) => Promise<unknown>,
): Promise<void> {
  const request = asRequest(account, encoded);
  const [atBlock, atPresent] = await Promise.allSettled([
    call(client, at, request),
    call(client, { ...at, blockNumber: "pending" }, request),
  ]);
  if (atBlock.status === "rejected") {
    const cause = await explain(atBlock.reason);
    // Some nodes take no call from a contract. Such a wallet pays in its own way, so it decides.
    const isUnclear =
      !isOwnError(cause) && ["refused", "insufficientFunds"].includes(classifyError(cause));
    if (account.type === "local" || !isUnclear) throw cause;
  } else if (atPresent.status === "rejected") {
    // Only `pending` sees a program expire on an idle chain. Its other refusals may come from lag.
    const cause = await explain(atPresent.reason);
    if (hasCode(cause, "ProgramInactive")) throw cause;
  }
}

/** Throws `OutOfGas` if a call that passes fails with this limit. Behind a front, running out of gas is an empty revert. */
export async function requireGas(
  client: Client,
  at: ReadOptions,
  account: Account,
  encoded: EncodedCall,
  gas?: bigint,
): Promise<void> {
  if (gas === undefined) return;
  await call(client, at, { ...asRequest(account, encoded), gas: toHex(gas) }).catch((error) => {
    if (!isRevert(error) && classifyError(error) !== "outOfGas")
      return unlessRefused(at.signal)(error);
    const message = `The call runs out of gas with the limit of ${gas}. Raise gas, or leave it out.`;
    throw new RegistryError("OutOfGas", message, { gas });
  });
}

function asRequest({ address }: Account, { to, data, value }: EncodedCall) {
  return { from: address, to, data, ...(value > 0n && { value: toHex(value) }) };
}
