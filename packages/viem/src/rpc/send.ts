// Gets a transaction that is signed here onto the chain exactly once, whatever the node answers.
//
// A gateway may deliver a transaction twice and pass on the second answer, or lose the answer. So the
// hash is noted at signing, and looked for before a failure is reported.
import { type Address, type Client, type Hash, type Hex, keccak256, type LocalAccount } from "viem";
import { newestBlock, nodeBehind } from "./blocks.js";
import { classifyError, isTransient, nodeMessage, unwrapError } from "./classify.js";
import { withRetry } from "./client.js";
import { abortable, type WaitOptions } from "./deadline.js";
import { perClient } from "./node.js";
import { findNonceUse, nonceAt } from "./nonce.js";
import { unconfirmed } from "./receipt.js";
import { once, retry } from "./retry.js";
import { hideSecrets } from "./secrets.js";

/** For how long a hash is looked for after a refusal in words that we don't know. */
const GRACE = 3_000;
const NEVER_MINED = /less than block base fee|exceeds the configured cap|invalid (sender|chain)/i;

interface Sending extends WaitOptions {
  account: LocalAccount;
  /** The newest block before anything is signed. */
  blockNumber: bigint;
  isNonceGiven: boolean;
}

interface Signed {
  raw: Hex;
  hash: Hash;
  nonce: number;
}

/** The last write of each sender that is queued or under way. */
const queues = perClient(() => new Map<Address, Promise<unknown>>());

/** Two writes at once would pick one nonce, and two equal ones would become one transaction. */
export function enqueue<T>(
  client: Client,
  { signal }: WaitOptions,
  sender: Address,
  run: () => Promise<T>,
): Promise<T> {
  const queue = queues(client);
  const previous = queue.get(sender) ?? Promise.resolve();
  const result = abortable(previous, signal).then(run);
  // A write that gives up its place must not let the next one pass those before it.
  const done = Promise.allSettled([previous, result]).then(() => {
    if (queue.get(sender) === done) queue.delete(sender);
  });
  queue.set(sender, done);
  return result;
}

/**
 * Has `submit` sign and send with an account that notes what it signs, so that the hash is known
 * even when `submit` fails. It signs again only once a block shows another use of the nonce.
 */
export async function sendOnce(
  client: Client,
  sending: Sending,
  submit: (account: LocalAccount) => Promise<Hash>,
): Promise<{ hash: Hash; nonce: number | undefined }> {
  const { account, isNonceGiven, blockNumber, signal } = sending;
  // A node that is behind offers a used nonce. Signed with it, a repeated call could be the very
  // transaction that was mined before, and pass for done.
  let lowest = isNonceGiven ? 0 : await nonceAt(client, sending, account.address, blockNumber);
  let mayRepeat = false;
  let lastNonce: number | undefined;

  async function attempt(): Promise<Hash> {
    const signed: Signed[] = [];
    const signTransaction: LocalAccount["signTransaction"] = async (transaction, options) => {
      const nonce = Math.max(transaction.nonce ?? 0, lowest);
      // `submit` runs on after an abort, and must then have nothing to send.
      signal?.throwIfAborted();
      const raw = await account.signTransaction({ ...transaction, nonce }, options);
      signal?.throwIfAborted();
      signed.push({ raw, hash: keccak256(raw), nonce });
      lastNonce = nonce;
      return raw;
    };
    mayRepeat = false;
    try {
      return await abortable(submit({ ...account, signTransaction }), signal);
    } catch (error) {
      hideSecrets(client, error);
      const last = signed.at(-1);
      if (!last) {
        // A client's own writeContract may have signed without our account.
        mayRepeat = isTransient(error) && !isFromSending(error);
        throw error;
      }
      if (signal?.aborted) throw unconfirmed(last.hash, error);
      const hash = await findOutcome(client, sending, signed, last, error);
      if (hash) return hash;
      lowest = last.nonce + 1;
      mayRepeat = !isNonceGiven;
      throw error;
    }
  }

  return { hash: await retry(client, sending, attempt, () => mayRepeat), nonce: lastNonce };
}

/** The hash if the chain has the transaction; undefined if another one took its nonce. */
async function findOutcome(
  client: Client,
  sending: Sending,
  signed: readonly Signed[],
  last: Signed,
  firstAnswer: unknown,
): Promise<Hash | undefined> {
  const { account, blockNumber } = sending;
  const node = withRetry(client, sending);
  const undecided = nodeBehind("The node has not shown the transaction.");
  const started = performance.now();
  let answer = firstAnswer;

  async function look(): Promise<Hash | undefined> {
    for (const { hash } of signed) {
      const params: [Hash] = [hash];
      if (await node.request({ method: "eth_getTransactionReceipt", params })) return hash;
      if (await node.request({ method: "eth_getTransactionByHash", params })) return hash;
    }
    const [from, nonce] = [account.address, last.nonce];
    // Used before anything was signed here, so not by this write.
    if (sending.isNonceGiven && (await nonceAt(client, sending, from, blockNumber)) > nonce) return;
    const head = await newestBlock(client, sending);
    const user = await findNonceUse(client, sending, { from, nonce }, [blockNumber, head]);
    if (user) return signed.find(({ hash }) => hash === user)?.hash;
    if (meaningOf(answer) !== "open") throw undecided;
    try {
      // The same bytes can be mined only once, so they are safe to send again.
      const resending = withRetry(client, once(sending));
      await resending.request({ method: "eth_sendRawTransaction", params: [last.raw] });
      return last.hash;
    } catch (error) {
      if (!sending.signal?.aborted) answer = error;
      throw undecided;
    }
  }

  const isWorthWaiting = (): boolean => {
    const meaning = meaningOf(answer);
    return meaning === "open" || (meaning === "unfamiliar" && performance.now() - started < GRACE);
  };
  try {
    return await retry(client, sending, look, (error) => error === undecided && isWorthWaiting());
  } catch (error) {
    const meaning = meaningOf(answer);
    if (meaning === "final" || (meaning === "unfamiliar" && error === undecided)) throw answer;
    throw unconfirmed(last.hash, answer);
  }
}

/** `open`: it may have got through, or may yet. `final`: no node takes it. */
function meaningOf(error: unknown): "open" | "final" | "unfamiliar" {
  const [kind, words] = [classifyError(error), nodeMessage(error)];
  if (/^(transient|nonce|alreadyKnown)/.test(kind) || /nonce/i.test(words)) return "open";
  const isFinal = ["insufficientFunds", "outOfGas", "tooLarge"].includes(kind);
  return isFinal || NEVER_MINED.test(words) ? "final" : "unfamiliar";
}

/** Whether the request that failed was one that sends, as far as the error shows. */
function isFromSending(error: unknown): boolean {
  return unwrapError(error).some((link) => /"(eth|wallet)_send\w+"/.test(String(link.message)));
}
