// Sends a call to the registry, once a simulation has shown that it would succeed.
import { type Account, type Address, type Client, type Hash, toHex } from "viem";
import { writeContract } from "viem/actions";
import { getAction } from "viem/utils";
import { sessionKeyRegistryAbi as abi } from "../core/abi.js";
import { hasCode, RegistryError } from "../core/errors.js";
import { type EncodedCall, encode, type Invocation } from "../core/invocation.js";
import {
  accountOf,
  parseSettings,
  readOptions,
  type TransactionOptions,
  transactionNonce,
} from "../core/options.js";
import type { ReadOptions } from "../core/registry.js";
import { blockOf, call } from "../rpc/call.js";
import { headerOf, max, min, newestBlock, noteWrite } from "../rpc/clock.js";
import { isRevert, sortFailure } from "../rpc/failures.js";
import { nodeOf, patient } from "../rpc/node.js";
import { hideSecrets } from "../rpc/secrets.js";
import { sendOnce } from "../rpc/send.js";
import { diagnose } from "./diagnose.js";
import { sendAsSmartAccount } from "./smart-account.js";
import { requireCode } from "./status.js";

/** The write under way for each account of each client, by the client's transport. */
const turns = new WeakMap<object, Map<Address, Promise<unknown>>>();

/** Simulates a call, so that a refusal is decoded before any wallet prompt, then sends it. */
export async function write(
  client: Client,
  options: TransactionOptions,
  invocation: Invocation,
): Promise<Hash> {
  const reading = readOptions(client, options);
  const account = accountOf(client, options);
  const isNonceGiven = transactionNonce(options) !== undefined;
  const encoded = encode(reading, invocation);
  const { functionName, args } = invocation;
  const { to: address, value } = encoded;
  const chain = options.chain === undefined ? (client.chain ?? null) : options.chain;
  const request = { abi, address, functionName, args, value, chain, ...parseSettings(options) };
  const submit = (fields: object): Promise<Hash> =>
    getAction(client, writeContract, "writeContract")({ ...request, ...fields } as never);

  async function send(at: ReadOptions & { blockNumber: bigint }): Promise<Hash> {
    if (account.type === "smart") {
      return sendAsSmartAccount(client, account, options, encoded, submit);
    }
    // A wallet that signs and sends by itself tells no hash when it fails, so it is asked once.
    if (account.type !== "local") return submit({ account });
    const estimate = options.gas === undefined && options.accessList === undefined;
    const gas = estimate ? await gasLimit(client, at, account, encoded) : undefined;
    return sendOnce(client, { ...at, account, isNonceGiven }, (signer) =>
      submit({ account: signer, ...(gas && { gas }) }),
    );
  }

  async function run(): Promise<Hash> {
    const at = { ...reading, blockNumber: await newestBlock(client, reading) };
    const explain = (error: unknown) => diagnose(client, at, { address, functionName }, error);
    // A transaction to an empty address succeeds, and would pass for a revocation.
    await requireCode(client, address, at);
    await simulate(client, at, account, encoded, explain);
    at.signal?.throwIfAborted();
    const hash = await send(at).catch(async (error) => {
      throw await explain(hideSecrets(client, hideSecrets(nodeOf(client), error)));
    });
    noteWrite(client, hash);
    return hash;
  }

  const picksNonce = account.type === "local" && !isNonceGiven;
  return picksNonce ? inTurn(client, account.address, run) : run();
}

/** Throws the reason for which the call would fail, if a node shows one. */
async function simulate(
  client: Client,
  at: ReadOptions,
  account: Account,
  encoded: EncodedCall,
  explain: (error: unknown) => Promise<unknown>,
): Promise<void> {
  const request = asRequest(account, encoded);
  const [atBlock, atPresent] = await Promise.allSettled([
    call(client, at, request),
    patient(client, at).request({ method: "eth_call", params: [request, "pending"] }),
  ]);
  if (atBlock.status === "rejected") {
    const cause = await explain(atBlock.reason);
    // Some nodes take no call from a contract. Such a wallet pays in its own way, so it decides.
    const isUnclear = !(cause instanceof RegistryError) && sortFailure(cause) === "refused";
    if (account.type === "local" || !isUnclear || isRevert(atBlock.reason)) throw cause;
  } else if (atPresent.status === "rejected") {
    // Only `pending` sees a program expire on an idle chain. Its other refusals may come from lag.
    const cause = await explain(atPresent.reason);
    if (hasCode(cause, "ProgramInactive")) throw cause;
  }
}

function asRequest({ address }: Account, { to, data, value }: EncodedCall) {
  return { from: address, to, data, ...(value > 0n && { value: toHex(value) }) };
}

/**
 * The estimate at the newest block, and a fifth more. viem's own estimate may come from a node that
 * has yet to see a login, and so be too low to revoke it. On Arbitrum an estimate includes the gas
 * for L1, so it is held only to the block's limit and not to the 32 million of execution.
 */
async function gasLimit(
  client: Client,
  at: ReadOptions,
  account: Account,
  encoded: EncodedCall,
): Promise<bigint | undefined> {
  const estimating = patient(client, at)
    .request({ method: "eth_estimateGas", params: [asRequest(account, encoded), blockOf(at)] })
    .catch((error) => {
      // A node that takes no block here leaves the estimate to viem.
      if (sortFailure(error) === "passing") throw error;
    });
  const [estimate, block] = await Promise.all([estimating, headerOf(client, at)]);
  if (!estimate) return undefined;
  return max(BigInt(estimate), min((BigInt(estimate) * 6n) / 5n, block.gasLimit));
}

/** Two writes at once would pick one nonce, and two equal ones would become one transaction. */
function inTurn(client: Client, sender: Address, run: () => Promise<Hash>): Promise<Hash> {
  const bySender = turns.get(client.transport) ?? new Map<Address, Promise<unknown>>();
  turns.set(client.transport, bySender);
  const turn = (bySender.get(sender) ?? Promise.resolve()).then(run, run);
  const leave = (): boolean => bySender.get(sender) === turn && bySender.delete(sender);
  bySender.set(sender, turn);
  turn.then(leave, leave);
  return turn;
}
