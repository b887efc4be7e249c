import { patient } from "session-key-viem";
import type { Client, Hash } from "viem";
import { waitForTransactionReceipt } from "viem/actions";
import { Explained } from "../problems.js";

/** The block in which a transaction did its work. Throws if it reverted or another took its place. */
export async function minedIn(client: Client, hash: Hash): Promise<bigint> {
  let replaced = false;
  const receipt = await waitForTransactionReceipt(patient(client), {
    hash,
    onReplaced: ({ reason }) => {
      replaced = reason !== "repriced";
    },
  });
  if (receipt.status === "success" && !replaced) return receipt.blockNumber;
  throw new Explained({
    title: replaced ? "Your wallet replaced the transaction" : "The transaction failed",
    advice: `Transaction ${hash} changed nothing in the registry.`,
  });
}
