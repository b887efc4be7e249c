// The notes app. The part between the two marks is all that it does about session keys.
import { getChainTime } from "session-key-viem";
import { createSession } from "session-key-viem/session";
import { createPublicClient, createWalletClient, custom, http, stringify } from "viem";
import {
  type Config,
  notesAbi,
  type SetNote,
  setNotePermission,
  setNoteTypedData,
} from "../notes.js";
import { element, onClick, showState } from "./view.js";
import { findWallet, useChain } from "./wallet.js";

const config: Config = await (await fetch("/config.json")).json();
const { chain } = config;
const node = createPublicClient({ chain, transport: http() });
const wallet = createWalletClient({
  chain,
  transport: custom(await findWallet()),
  pollingInterval: 1_000,
});

// The session begins.
const session = createSession(wallet, {
  permissions: [setNotePermission(config)],
  duration: 3_600,
  keyType: "p256",
  relay: "/relay",
});
session.subscribe(showState);
onClick("login", () => useChain(wallet, chain).then(session.login));
onClick("logout", session.logout);
const sign = (message: SetNote) => session.signTypedData(setNoteTypedData(config, message));
// The session ends.

const notes = { abi: notesAbi, address: config.notes };
const editor = element<HTMLTextAreaElement>("note");
element<HTMLAnchorElement>("keys").href = config.keysPage;
showState(session.getState());

onClick("save", async () => {
  const [address] = await wallet.getAddresses();
  if (!address) throw new Error("The wallet is locked.");
  const nonce = await node.readContract({ ...notes, functionName: "nonceOf", args: [address] });
  const deadline = (await getChainTime(node)) + 60n;
  const message = { wallet: address, note: editor.value, nonce, deadline };
  const body = stringify({ ...message, signature: await sign(message) });
  const response = await fetch("/notes", { method: "POST", body });
  if (!response.ok) throw new Error(await response.text());
  await showNote();
});

/** Shows what the contract holds for the connected wallet. */
async function showNote(): Promise<void> {
  const [address] = await wallet.getAddresses();
  element("saved").textContent = address
    ? await node.readContract({ ...notes, functionName: "noteOf", args: [address] })
    : "";
}

session.subscribe(() => void showNote().catch(console.error));
