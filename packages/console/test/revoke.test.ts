import { getNonces } from "session-key-viem";
import { expect, test } from "vitest";
import { A, B, newAddress, useNode } from "../../viem/test/support/node.js";
import { deployFront } from "./support/registries.js";
import { DAY, Visit } from "./support/visit.js";

const node = useNode({ devnet: true });

test("a key is revoked by keyboard alone, after a preview and a refusal", async () => {
  const visit = await Visit.start(node);
  const { page, wallet } = visit;
  const kept = await visit.grant([A], DAY);
  const key = await visit.grant([A, B], DAY);

  async function press(name: string): Promise<void> {
    const button = visit.button(name);
    await button.waitFor();
    const focused = () => button.evaluate((element) => element === document.activeElement);
    for (let tabs = 0; tabs < 20 && !(await focused()); tabs++) await page.keyboard.press("Tab");
    expect(await focused(), name).toBe(true);
    await page.keyboard.press("Enter");
  }

  await visit.open();
  await press("Connect wallet");
  await press("Test Wallet");
  await press(`Revoke ${key}`);
  await visit.sees(new RegExp(`1 live key.*${key}.*1 transaction`, "s"), page.getByRole("dialog"));
  wallet.agrees = 0;
  await press("Revoke 1 key");
  await visit.sees("You refused in your wallet");
  expect(wallet.sent).toEqual([]);

  wallet.agrees = 1;
  await press("Try again");
  await press("Revoke 1 key");
  await visit.sees("Revoked 1 key");
  expect((await visit.row(key).allInnerTexts()).join()).not.toContain("Live");
  await page.keyboard.press("Escape");
  await visit.seesLater("1 live key\n");
  expect(await visit.grants(key)).toEqual({});
  expect(await visit.grants(kept)).toHaveProperty(A);
});

test("the expired keys go, then all, and signed logins with them", async () => {
  const visit = await Visit.start(node);
  const expired = [await visit.grant([A], -DAY), await visit.grant([B], -DAY)];
  const partlyLive = await visit.grant([A], -DAY);
  await visit.grant([B], DAY, "app", partlyLive);
  const unseen = { address: visit.wallet.address, sessionKeyAddress: newAddress() };
  await visit.open();
  await visit.connect();
  await visit.sees("Through your wallet");
  await visit.page.getByText("2 expired keys").click();
  await visit.button("Revoke expired").click();
  await visit.button("Revoke 2 keys").click();
  await visit.sees("Revoked 2 keys");
  for (const key of expired) expect(await visit.grants(key)).toEqual({});
  expect(await visit.grants(partlyLive)).toHaveProperty(B);
  expect((await getNonces(node.reader, unseen)).loginNonce).toBe(0n);

  await visit.button("Close").click();
  await visit.button("Revoke all").click();
  await visit.sees("voids every login that you have signed");
  await visit.button("Revoke 1 key").click();
  await visit.sees("Revoked 1 key");
  await visit.seesLater("This wallet has no keys");
  expect((await getNonces(node.reader, unseen)).loginNonce).toBeGreaterThan(0n);
});

test("another wallet's keys can't be revoked", async () => {
  const visit = await Visit.start(node);
  await visit.grant([A], DAY);
  await visit.open();
  visit.wallet.client = node.wallet();
  await visit.connect();
  await visit.sees(/These are another wallet's keys.*1 live key/s);
  expect(await visit.page.getByRole("button", { name: /^Revoke/ }).count()).toBe(0);
});

// Last, as it stops every program on the node.
test("with the program stopped, the front lists and revokes, and the page says so", async () => {
  const visit = await Visit.start(node, await deployFront(node, node.registry));
  const keys = [await visit.grant([A, B], DAY), await visit.grant([A], DAY)];
  await node.rpc("devnet_setActivationPaused", true);
  await node.rpc("devnet_bumpStylusVersion");
  await visit.open();
  await visit.connect();
  await visit.sees(/program is stopped.*you can still revoke.*2 live keys/s);
  await visit.button("Revoke all").click();
  await visit.sees("confirm 2 transactions");
  visit.wallet.agrees = 1;
  await visit.button("Revoke 2 keys").click();
  await visit.sees("1 of 2 transactions went through");
  visit.wallet.agrees = 1;
  await visit.button("Try again").click();
  await visit.button("Revoke 1 key").click();
  await visit.sees("Revoked 1 key");
  for (const key of keys) expect(await visit.grants(key)).toEqual({});

  await visit.open({ key: newAddress(), expiry: await visit.after(DAY), permission: A });
  await visit.sees("No key can be approved while the program is stopped");
  await visit.open({ registry: node.registry });
  await visit.sees("This registry has no front");
});
