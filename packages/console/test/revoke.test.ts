import { FWSSAddPiecesPermission, getNonces, isAuthorized } from "session-key-viem";
import { concat, keccak256, pad, toHex, zeroHash } from "viem";
import { expect, test } from "vitest";
import { whileStopped } from "../../viem/test/support/deploy.js";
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
  await visit.sees(new RegExp(`from 1 key.*${key} Live`, "s"), page.getByRole("dialog"));
  wallet.agrees = 0;
  await press("Revoke 1 key");
  await visit.sees("You refused in your wallet");
  expect(wallet.sent).toEqual([]);
  expect(await visit.focused()).toBe("Revoke 1 key");

  wallet.agrees = 1;
  await press("Revoke 1 key");
  await visit.sees("Revoked 1 key");
  expect((await visit.row(key).allInnerTexts()).join()).not.toContain("Live");
  await expect.poll(() => visit.focused()).toBe("Revoked 1 key");
  await page.keyboard.press("Escape");
  await expect.poll(() => visit.focused()).toContain(kept);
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
  await visit.sees(/Revoked 1 key\s+Signed logins are void/);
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

test("a revocation that is left halfway says what is dead and what is not, also later", async () => {
  const visit = await Visit.start(node);
  const keys = [await visit.grant([A], DAY), await visit.grant([B], DAY)];
  await visit.openConnected();
  visit.wallet.agrees = 1;
  await visit.button("Revoke all").click();
  await visit.button("Revoke 2 keys").click();
  await visit.sees("You refused in your wallet");

  async function isHalfway(where): Promise<void> {
    await visit.sees("Revoked 2 of 2 keys. Signed logins are not yet void.", where);
    for (const key of keys) await visit.sees(`${key} Revoked\n`, where);
    expect(await visit.text()).not.toMatch(/Live|[1-9] live key|Expires in/);
  }
  await isHalfway(visit.dialog);
  await visit.button("Close").click();
  await isHalfway(visit.page.getByRole("main"));
  await visit.page.reload();
  await isHalfway(visit.page.getByRole("main"));

  visit.wallet.agrees = 1;
  await visit.button("Revoke all").click();
  await visit.button("Void signed logins").click();
  await visit.sees("Signed logins are void.");
  await visit.button("Close").click();
  await visit.dialog.waitFor({ state: "detached" });
  expect(await visit.text()).not.toContain("not finished");
});

test("closing the dialog while the wallet's prompt is open leaves a word of what is left", async () => {
  const visit = await Visit.start(node);
  await visit.grant([A], DAY);
  await visit.openConnected();
  visit.wallet.hesitates = true;
  await visit.button("Revoke all").click();
  await visit.button("Revoke 1 key").click();
  await visit.sees("Confirm in your wallet");
  await visit.button("Close").click();
  await visit.sees("Revoked 0 of 1 key.");
  visit.wallet.confirm();
  await visit.seesLater("Revoked 1 of 1 key. Signed logins are not yet void.");
  await visit.button("Dismiss").click();
  await expect.poll(() => visit.focused()).toBe("Your keys");
  expect(visit.wallet.sent).toHaveLength(1);
});

test("a key that is renewed while “Revoke expired” is open is left alone", async () => {
  const visit = await Visit.start(node);
  const [renewed, expired] = [await visit.grant([A], -DAY), await visit.grant([A], -DAY)];
  await visit.openConnected();
  await visit.page.getByText("2 expired keys").click();
  await visit.button("Revoke expired").click();
  await visit.sees(renewed, visit.dialog);
  await visit.grant([A], DAY, "app", renewed);
  await visit.dialog.getByRole("button", { name: /^Revoke/ }).click();
  await visit.sees("Revoked 1 key");
  expect(await visit.grants(expired)).toEqual({});
  expect(await visit.grants(renewed)).toHaveProperty(A);
  expect(await visit.dialog.innerText()).not.toContain(renewed);
});

test("a key that arrives during “Revoke all” is not passed over", async () => {
  const visit = await Visit.start(node);
  await visit.openConnected();
  visit.wallet.hesitates = true;
  await visit.button("Revoke all").click();
  await visit.button("Void signed logins").click();
  await visit.sees("Confirm in your wallet");
  const late = await visit.grant([A], DAY);
  visit.wallet.hesitates = false;
  visit.wallet.confirm();
  await visit.sees("Revoked 0 of 1 key. Signed logins are void.");
  await visit.sees(`${late} Live`, visit.dialog);
  await visit.button("Revoke 1 key").click();
  await visit.sees("Revoked 1 key");
  expect(await visit.grants(late)).toEqual({});
});

test.each([
  ["hangs", () => new Promise(() => {})],
  ["fails", () => ({ error: { code: -32005, message: "request rate exceeded" } })],
])("the dialog recovers when the wallet's node %s for a moment", async (_, script) => {
  const visit = await Visit.start(node);
  const key = await visit.grant([A], DAY);
  const gateway = await visit.walletGateway();
  await visit.openConnected();
  gateway.script = script;
  await visit.button(`Revoke ${key}`).click();
  const asked = gateway.calls.length;
  await visit.button("Revoke 1 key").click();
  await visit.sees("Reading the chain…");
  await expect.poll(() => gateway.calls.length).toBeGreaterThan(asked);
  gateway.script = undefined;
  await visit.seesLater("Revoked 1 key");
  expect(await visit.grants(key)).toEqual({});
});

test("a node that refuses calls at pending still lists keys, as unknown, and revokes", async () => {
  const visit = await Visit.start(node);
  const key = await visit.grant([A], DAY);
  (await visit.walletGateway()).script = ({ params }) =>
    params.includes("pending")
      ? { error: { code: -32602, message: "the pending tag is not supported" } }
      : undefined;
  await visit.open({ rpc: undefined });
  await visit.connect();
  await visit.sees(/does not tell the chain's time.*1 key of unknown state/s);
  expect(await visit.row(key).innerText()).not.toMatch(/Live|Expires in/);
  await visit.button(`Revoke ${key}`).click();
  await visit.button("Revoke 1 key").click();
  await visit.sees("Revoked 1 key");
  expect(await visit.grants(key)).toEqual({});
});

test("the front revokes, and voids signed logins, when the program stops after the preview", async () => {
  const visit = await Visit.start(node, await deployFront(node, node.registry));
  const keys = [await visit.grant([A, B], DAY), await visit.grant([A], DAY)];
  await visit.openConnected();
  await visit.button("Revoke all").click();
  await whileStopped(node, async () => {
    await visit.button("Revoke 2 keys").click();
    await visit.sees(/Revoked 2 keys\s+Signed logins are void/);
    await visit.sees(/program is stopped.*you can still revoke/s);
    await visit.open({ key: newAddress(), expiry: await visit.after(DAY), permission: A });
    await visit.sees("No key can be approved while the program is stopped");
  });
  for (const key of keys) expect(await visit.grants(key)).toEqual({});
  const unseen = { address: visit.wallet.address, sessionKeyAddress: newAddress() };
  const nonces = await getNonces(node.reader, { ...unseen, contractAddress: visit.registry });
  expect(nonces.loginNonce).toBeGreaterThan(0n);
});

test("behind the older front, a stop leaves signed logins good, and the page says so", async () => {
  const front = await deployFront(node, node.registry, "tests/fixtures/release-2");
  const visit = await Visit.start(node, front);
  const key = await visit.grant([A], DAY);
  await visit.openConnected();
  await visit.button("Revoke all").click();
  await whileStopped(node, async () => {
    await visit.button("Revoke 1 key").click();
    await visit.sees(/can't void it while its program is stopped.*Revoked 1/s);
    expect(await visit.text()).not.toContain("are void");
    await expect.poll(() => visit.dialog.getByRole("button").allInnerTexts()).toEqual(["Close"]);
  });
  expect(await visit.grants(key)).toEqual({});
});

test("a key is not called revoked while it holds a grant that the list does not show", async () => {
  const visit = await Visit.start(node);
  const key = await visit.grant([A], DAY);
  const planted = {
    address: visit.wallet.address,
    sessionKeyAddress: key,
    permission: FWSSAddPiecesPermission,
  };
  const slot = Object.values(planted).reduce(
    (slot, part) => keccak256(concat([pad(part), slot])),
    zeroHash,
  );
  await node.rpc(
    "anvil_setStorageAt",
    node.registry,
    slot,
    toHex(await visit.after(DAY), { size: 32 }),
  );
  await node.rpc("evm_mine");
  expect(await isAuthorized(node.reader, planted)).toBe(true);
  await visit.openConnected();
  await visit.button(`Revoke ${key}`).click();
  await visit.button("Revoke 1 key").click();
  await visit.sees("Revoked 1 key");
  expect(await isAuthorized(node.reader, planted)).toBe(false);
});
