// What real wallets do between the click and the chain.
import { expect, test } from "vitest";
import { A, newAddress, useNode } from "../../viem/test/support/node.js";
import { DAY, Visit } from "./support/visit.js";

const node = useNode({ devnet: true });

async function isPending(visit: Visit): Promise<void> {
  await expect.poll(() => visit.wallet.pending).toBeDefined();
  await visit.sees("Waiting for the chain");
}

async function openRequest(visit: Visit) {
  const key = newAddress();
  await visit.openConnected({ key, permission: A, expiry: await visit.after(DAY) });
  return key;
}

test("a revocation that is sped up is followed by the next step", async () => {
  const visit = await Visit.start(node);
  const key = await visit.grant([A], DAY);
  await visit.openConnected();
  visit.wallet.underpays = true;
  await visit.button("Revoke all").click();
  await visit.button("Revoke 1 key").click();
  await isPending(visit);
  expect(await visit.dialog.innerText()).not.toContain("Revoked");
  visit.wallet.underpays = false;
  await visit.wallet.speedUp();
  await visit.seesLater(/Revoked 1 key\s+Signed logins are void/);
  expect(visit.wallet.sent).toHaveLength(2);
  expect(await visit.grants(key)).toEqual({});
});

test("a login that is cancelled is not approved, and one that is sped up is", async () => {
  const visit = await Visit.start(node);
  const key = await openRequest(visit);
  visit.wallet.underpays = true;
  await visit.button("Approve 1 permission").click();
  await isPending(visit);
  await expect.poll(() => visit.wallet.methods).toContain("eth_getTransactionByHash");
  await visit.wallet.cancel();
  await visit.seesLater("Your wallet cancelled the transaction");
  expect(await visit.grants(key)).toEqual({});

  await visit.button("Approve 1 permission").click();
  await isPending(visit);
  await visit.wallet.speedUp();
  await visit.seesLater("Approved");
});

test("a wallet with no ether is told so, before its prompt and after", async () => {
  const visit = await Visit.start(node);
  visit.wallet.client = node.wallet();
  await openRequest(visit);
  await visit.sees("This wallet has no ether");
  const everSaid = await visit.record();
  const gateway = await visit.walletGateway();
  const vague = { error: { code: -32603, message: "Internal error" } };
  for (const [sends, reply] of [undefined, vague].entries()) {
    gateway.script = ({ method }) => (method === "eth_sendRawTransaction" ? reply : undefined);
    await visit.button("Approve 1 permission").click();
    await expect.poll(() => gateway.count("eth_sendRawTransaction")).toBe(sends + 1);
    await visit.sees("This wallet has too little ether for the fee");
  }
  expect(await everSaid()).not.toContain("on its way");
});

test("only a wallet that lost its node while sending may have a transaction on its way", async () => {
  const visit = await Visit.start(node);
  const gateway = await visit.walletGateway();
  await openRequest(visit);
  const whenSending = (reply) => (call) =>
    call.method === "eth_sendRawTransaction" ? reply : undefined;
  const message = "max fee per gas less than block base fee";
  gateway.script = whenSending({ error: { code: -32000, message } });
  await visit.button("Approve 1 permission").click();
  await visit.sees(new RegExp(`The transaction failed.*${message}`, "s"));
  gateway.script = whenSending({ drop: true });
  await visit.button("Approve 1 permission").click();
  await visit.sees("A transaction may be on its way");
  expect(visit.wallet.sent).toHaveLength(2);
});

test("a wallet that locks is named, whether it tells the page or not", async () => {
  const visit = await Visit.start(node);
  const key = await visit.grant([A], DAY);
  await visit.openConnected();
  await visit.wallet.lock({ silently: true });
  await visit.button(`Revoke ${key}`).click();
  await visit.button("Revoke 1 key").click();
  await visit.sees("Your wallet is locked", visit.dialog);

  await visit.wallet.lock();
  await visit.sees("Your wallet is locked", visit.page.getByRole("main"));
  expect(await visit.dialog.count()).toBe(0);
  await visit.button("Connect to revoke").click();
  await visit.button("Test Wallet").click();
  await visit.button(`Revoke ${key}`).waitFor();
  await expect.poll(() => visit.focused()).toBe("Your keys");
  expect(await visit.text()).not.toContain("locked");
});

test("a prompt that is open already is named", async () => {
  const visit = await Visit.start(node);
  await visit.open();
  visit.wallet.hesitates = true;
  await visit.button("Connect wallet").click();
  await visit.button("Test Wallet").click();
  await visit.sees("Confirm in your wallet");
  await visit.button("Test Wallet").click();
  await visit.sees("Your wallet has a prompt open already");
});
