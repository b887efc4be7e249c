// Sends a call to the registry, once a simulation has shown that it would succeed.

import { type Account, type Client, concat, type Hash, type Hex } from "viem";
import { writeContract } from "viem/actions";
import { getAction } from "viem/utils";
import { sessionKeyRegistryAbi as abi } from "../core/abi.js";
import { effectOf, eventNameOf } from "../core/effect.js";
import { walletFilter } from "../core/events.js";
import { type EncodedCall, encode, type Invocation } from "../core/invocation.js";
import { accountOf, readOptions, type TransactionOptions } from "../core/options.js";
import type { ReadOptions } from "../core/registry.js";
import { parseSettings, type Settings } from "../core/settings.js";
import { RegistryError } from "../error.js";
import { max, newestBlock } from "../rpc/blocks.js";
import { revealCause } from "../rpc/cause.js";
import { unwrapError } from "../rpc/classify.js";
import { abortable, bounded, type WaitOptions } from "../rpc/deadline.js";
import { estimateGasLimit } from "../rpc/gas.js";
import { nodeOf } from "../rpc/node.js";
import type { Sent } from "../rpc/receipt.js";
import { hideSecrets } from "../rpc/secrets.js";
import { enqueue, sendOnce } from "../rpc/send.js";
import { submitUserOperation, waitForUserOperation } from "../rpc/user-operation.js";
import { diagnose } from "./diagnose.js";
import { rememberWrite } from "./effect.js";
import { requireGas, simulate } from "./simulate.js";
import { requireCode } from "./status.js";

/** The registry, and the newest block before the call is sent. */
export type Before = ReadOptions & { contractAddress: Hex; blockNumber: bigint };

/**
 * Simulates a call, so that a refusal is decoded before any wallet prompt, then sends it. `check` may
 * refuse it too. It runs in the write's turn, so that writes keep the order in which they were made.
 */
export async function write(
  client: Client,
  unbounded: TransactionOptions,
  invocation: Invocation,
  check?: (at: Before) => Promise<void>,
): Promise<Hash> {
  return bounded(unbounded, async (options) => {
    const reading = readOptions(client, options);
    const account = accountOf(client, options);
    const settings = parseSettings(client, options, account);
    const encoded = encode(reading, invocation);
    const { functionName } = invocation;

    async function run(): Promise<Hash> {
      const at = { ...reading, blockNumber: await newestBlock(client, reading) };
      const explain = (error: unknown) =>
        diagnose(client, at, { address: encoded.to, functionName }, error);
      // A transaction to an empty address succeeds, and would pass for a revocation.
      await requireCode(client, encoded.to, at);
      await simulate(client, at, account, encoded, explain);
      if (account.type !== "smart") await requireGas(client, at, account, encoded, settings.gas);
      await check?.(at);
      // Logs from before this block are not this call's, so one lagging answer must not decide it.
      const again = account.type === "local" ? 0n : await newestBlock(client, reading);
      const blockNumber = max(at.blockNumber, again);
      at.signal?.throwIfAborted();
      const sending = { client, options, at, account, settings, invocation, encoded };
      const { hash, nonce } = await send(sending).catch(async (error) => {
        throw await explain(revealCause(hideSecrets(client, hideSecrets(nodeOf(client), error))));
      });
      const effect = effectOf(encoded.to, account.address, invocation);
      const trace = walletFilter(encoded.to, effect.wallet, [eventNameOf(effect)]);
      rememberWrite(client, {
        hash,
        from: account.address,
        nonce,
        isOpenToAll: functionName.endsWith("WithSignature"),
        blockNumber,
        trace,
        effect,
        call: encoded,
        functionName,
      });
      return hash;
    }

    const picksNonce = account.type === "local" && settings.nonce === undefined;
    return picksNonce ? enqueue(client, options, account.address, run) : run();
  });
}

interface Sending {
  client: Client;
  options: TransactionOptions;
  at: Before;
  account: Account;
  settings: Settings;
  invocation: Invocation;
  encoded: EncodedCall;
}

async function send({
  client,
  options,
  at,
  account,
  settings,
  invocation,
  encoded,
}: Sending): Promise<Pick<Sent, "hash" | "nonce">> {
  const { functionName, args } = invocation;
  const { to, value } = encoded;
  const chain = options.chain === undefined ? (client.chain ?? null) : options.chain;
  const request = { abi, address: to, functionName, args, value, chain, account, ...settings };
  const submit = (fields?: object): Promise<Hash> =>
    getAction(client, writeContract, "writeContract")({ ...request, ...fields } as never);
  const { dataSuffix = "0x", ...fields } = settings;
  const suffixed = { ...encoded, data: concat([encoded.data, dataSuffix]) };

  if (account.type === "local") {
    const { accessList, authorizationList } = settings;
    const estimated = { ...suffixed, from: account.address, accessList, authorizationList };
    const gas = settings.gas ?? (await estimateGasLimit(client, at, estimated as never));
    const isNonceGiven = settings.nonce !== undefined;
    return sendOnce(client, { ...at, account, isNonceGiven }, (signer) =>
      submit({ account: signer, ...(gas && { gas }) }),
    );
  }
  if (account.type !== "smart") return { hash: await askWallet(submit(), at) };

  // A smart client's own writeContract knows its paymaster, but may drop a user operation's options.
  const mayDropOptions = "sendUserOperation" in client && Object.keys(settings).length > 0;
  if ("writeContract" in client && !mayDropOptions) {
    try {
      return { hash: await askWallet(submit(), at) };
    } catch (error) {
      // viem's plain writeContract turns a smart account away before it sends anything.
      if (!unwrapError(error).some(({ name }) => name === "AccountTypeNotSupportedError"))
        throw error;
    }
  }
  const { gas, ...others } = fields;
  const operation = { account, ...(gas !== undefined && { callGasLimit: gas }), ...others };
  const userOperation = await askWallet(submitUserOperation(client, suffixed, operation), at);
  return { hash: await waitForUserOperation(client, options, userOperation) };
}

/** A wallet that signs and sends by itself tells no hash when it fails, so it is asked only once. */
function askWallet(answer: Promise<Hash>, { signal }: WaitOptions): Promise<Hash> {
  return abortable(answer, signal).catch((error) => {
    if (!signal?.aborted) throw error;
    const message = "The action ended before the wallet answered. It may still send the call.";
    throw new RegistryError("Unconfirmed", message, {}, error);
  });
}
