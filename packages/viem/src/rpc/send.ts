// Gets a transaction that is signed here onto the chain exactly once, whatever the node answers.
import { type Client, type Hash, type Hex, keccak256, type LocalAccount, toHex } from "viem";
import { nodeBehind } from "../core/errors.js";
import { newestBlock } from "./clock.js";
import { isFromSending, sortFailure, sortSendFailure } from "./failures.js";
import { patient, persist, type WaitOptions } from "./node.js";
import { unconfirmed } from "./receipt.js";
import { hideSecrets } from "./secrets.js";

/** For how long a hash is looked for after a refusal in words that we don't know. */
const GRACE = 3_000;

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

/**
 * Has `submit` sign and send with an account that notes what it signs, so that the hash is known
 * even when `submit` fails. It signs again only once a block shows another use of the nonce.
 */
export async function sendOnce(
  client: Client,
  sending: Sending,
  submit: (account: LocalAccount) => Promise<Hash>,
): Promise<Hash> {
  const { account, isNonceGiven } = sending;
  // A node that is behind offers a used nonce. Signed with it, a repeated call could be the very
  // transaction that was mined before, and pass for done.
  let lowest = isNonceGiven ? 0 : await nonceAt(client, sending, sending.blockNumber);
  let mayRepeat = false;

  async function attempt(): Promise<Hash> {
    const signed: Signed[] = [];
    const signTransaction: LocalAccount["signTransaction"] = async (transaction, options) => {
      const nonce = Math.max(transaction.nonce ?? 0, lowest);
      const raw = await account.signTransaction({ ...transaction, nonce }, options);
      signed.push({ raw, hash: keccak256(raw), nonce });
      return raw;
    };
    mayRepeat = false;
    try {
      return await submit({ ...account, signTransaction });
    } catch (error) {
      hideSecrets(client, error);
      const last = signed.at(-1);
      if (!last) {
        // A client's own writeContract may have signed without our account.
        mayRepeat = sortFailure(error) === "passing" && !isFromSending(error);
        throw error;
      }
      const hash = await settle(client, sending, signed, last, error);
      if (hash) return hash;
      lowest = last.nonce + 1;
      mayRepeat = !isNonceGiven;
      throw error;
    }
  }

  return persist(sending, attempt, () => mayRepeat);
}

/** The hash if the chain has the transaction; undefined if another one took its nonce. */
async function settle(
  client: Client,
  sending: Sending,
  signed: readonly Signed[],
  last: Signed,
  firstAnswer: unknown,
): Promise<Hash | undefined> {
  const undecided = nodeBehind("The node has not shown the transaction.");
  const started = performance.now();
  let answer = firstAnswer;

  async function look(): Promise<Hash | undefined> {
    for (const { hash } of signed) if (await isKnown(client, sending, hash)) return hash;
    const uses = await usesOfNonce(client, sending, last.nonce);
    if (uses) return signed.find(({ hash }) => uses.includes(hash))?.hash;
    if (sortSendFailure(answer) !== "open") throw undecided;
    // The same bytes can be mined only once, so they are safe to send again.
    return patient(client, { timeout: 0 })
      .request({ method: "eth_sendRawTransaction", params: [last.raw] })
      .then(
        () => last.hash,
        (error) => {
          answer = error;
          throw undecided;
        },
      );
  }

  const isWorthWaiting = (): boolean => {
    const kind = sortSendFailure(answer);
    return kind === "open" || (kind === "unfamiliar" && performance.now() - started < GRACE);
  };
  try {
    return await persist(sending, look, (error) => error === undecided && isWorthWaiting());
  } catch (error) {
    const kind = sortSendFailure(answer);
    if (kind === "final" || (kind === "unfamiliar" && error === undecided)) throw answer;
    throw unconfirmed(last.hash, answer);
  }
}

async function isKnown(client: Client, options: WaitOptions, hash: Hash): Promise<boolean> {
  const node = patient(client, options);
  const receipt = await node.request({ method: "eth_getTransactionReceipt", params: [hash] });
  return Boolean(
    receipt ?? (await node.request({ method: "eth_getTransactionByHash", params: [hash] })),
  );
}

/**
 * The hash of the transaction that used `nonce`, in a list; undefined while it is unused.
 * A missing receipt may only mean a node that is behind, but a block asked for by number can't.
 */
async function usesOfNonce(
  client: Client,
  sending: Sending,
  nonce: number,
): Promise<readonly unknown[] | undefined> {
  const isUsedBy = async (block: bigint) => (await nonceAt(client, sending, block)) > nonce;
  let [before, after] = [sending.blockNumber, await newestBlock(client, sending)];
  // Used before anything was signed here, so not by this write.
  if (sending.isNonceGiven && (await isUsedBy(before))) return [];
  if (after <= before || !(await isUsedBy(after))) return undefined;
  while (after - before > 1n) {
    const middle = (before + after) / 2n;
    if (await isUsedBy(middle)) after = middle;
    else before = middle;
  }
  const block = await patient(client, sending).request({
    method: "eth_getBlockByNumber",
    params: [toHex(after), true],
  });
  // Only a block that shows the nonce's use is proof: the chain may have been reorganised meanwhile.
  const sender = sending.account.address.toLowerCase();
  const uses = (block?.transactions ?? []).flatMap((sent) =>
    typeof sent === "object" && sent.from.toLowerCase() === sender && Number(sent.nonce) === nonce
      ? [sent.hash]
      : [],
  );
  return uses.length > 0 ? uses : undefined;
}

async function nonceAt(client: Client, sending: Sending, block: bigint): Promise<number> {
  const count = await patient(client, sending).request({
    method: "eth_getTransactionCount",
    params: [sending.account.address, toHex(block)],
  });
  return Number(count);
}
