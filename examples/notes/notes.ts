// What the app and the HTTP service both know of the Notes contract.
import { type Address, type Chain, parseAbi } from "viem";

/** Where everything is. The server gives it to the app as /config.json. */
export interface Config {
  chain: Chain;
  /** The Notes contract. */
  notes: Address;
  /** A link to the page on which a wallet sees and revokes its keys. */
  keysPage: string;
}

export const notesAbi = parseAbi([
  "function setNote(address wallet, string note, uint256 deadline, bytes signature) returns (address)",
  "function noteOf(address wallet) view returns (string)",
  "function nonceOf(address wallet) view returns (uint256)",
]);

/** `SetNote`, in this one service. */
export function setNotePermission({ notes }: Config): string {
  return `SetNote(address wallet,string note,uint256 nonce,uint256 deadline)@${notes}`;
}

export type SetNote = { wallet: Address; note: string; nonce: bigint; deadline: bigint };

const SetNote = [
  { name: "wallet", type: "address" },
  { name: "note", type: "string" },
  { name: "nonce", type: "uint256" },
  { name: "deadline", type: "uint256" },
] as const;

export function setNoteTypedData({ chain, notes }: Config, message: SetNote) {
  const domain = { name: "Notes", chainId: chain.id, verifyingContract: notes };
  return { domain, types: { SetNote }, primaryType: "SetNote", message } as const;
}
