// The HTTP service and the relay. Both pay for their users, and so check first.
import { RegistryError, toPermission } from "session-key-viem";
import { createRelay, createVerifier } from "session-key-viem/server";
import {
  type Account,
  type Chain,
  hashTypedData,
  isAddress,
  isHex,
  publicActions,
  type Transport,
  type WalletClient,
} from "viem";
import { type Config, notesAbi, setNotePermission, setNoteTypedData } from "../notes.js";
import type { Handler } from "./http.js";

type Payer = WalletClient<Transport, Chain, Account>;

const LONGEST_NOTE = 280;
const REFUSALS = ["ZeroWallet", "MalformedSignature", "PermissionNotGranted", "SessionKeyExpired"];

/**
 * Pays for logins that ask for this app's permission and no other, and for revocations. On a public
 * chain it would also have to limit who may ask, and how often.
 */
export function createNotesRelay(payer: Payer, config: Config): Handler {
  const permission = toPermission(setNotePermission(config));
  return createRelay(payer, {
    allow: (message) =>
      message.type === "RevokeKey" || message.permissions.every((one) => one === permission),
  });
}

/** Takes a signed note, and sends it to the contract. */
export function createNotesService(payer: Payer, config: Config): Handler {
  const client = payer.extend(publicActions);
  const verifier = createVerifier(client);
  const permission = setNotePermission(config);
  const notes = { abi: notesAbi, address: config.notes };
  /** One at a time, as the transactions share the payer's nonce. */
  let turn: Promise<unknown> = Promise.resolve();

  return async (request) => {
    const {
      wallet,
      note,
      deadline: seconds,
      signature,
    } = (await request.json().catch(() => null)) ?? {};
    const isWellFormed =
      typeof wallet === "string" &&
      isAddress(wallet) &&
      typeof note === "string" &&
      note.length <= LONGEST_NOTE &&
      /^\d{1,20}$/.test(seconds) &&
      isHex(signature);
    if (!isWellFormed) {
      return new Response(
        `Send wallet, deadline, signature and a note of at most ${LONGEST_NOTE} characters.`,
        { status: 400 },
      );
    }
    // The nonce comes from the contract, so a message that was used no longer verifies.
    const nonce = await client.readContract({ ...notes, functionName: "nonceOf", args: [wallet] });
    const deadline = BigInt(seconds);
    const hash = hashTypedData(setNoteTypedData(config, { wallet, note, nonce, deadline }));
    try {
      await verifier.requireSigner({ address: wallet, permission, hash, signature });
    } catch (error) {
      if (!(error instanceof RegistryError && REFUSALS.includes(error.code))) throw error;
      return new Response(error.message, { status: 403 });
    }

    const send = async (): Promise<Response> => {
      const args = [wallet, note, deadline, signature] as const;
      const sent = await client.writeContract({ ...notes, functionName: "setNote", args });
      const { status } = await client.waitForTransactionReceipt({ hash: sent });
      return status === "success"
        ? new Response("Saved.")
        : new Response("The contract refused the note.", { status: 422 });
    };
    const answer = turn.then(send, send);
    turn = answer;
    return answer;
  };
}
