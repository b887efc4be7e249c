import {
  createRequestLink,
  FWSSAddPiecesPermission,
  FWSSCreateDataSetPermission,
} from "session-key-viem";
import { keccak256, maxUint256, toHex } from "viem";
import { expect, inject, test } from "vitest";
import { A, B, newAddress, useNode } from "../../viem/test/support/node.js";
import { DAY, HOUR, Visit } from "./support/visit.js";

const node = useNode({ devnet: true });
const MOVE = "Move(uint8 from,uint8 to)";
const move = keccak256(toHex(MOVE));

test("a link from the viem package is approved exactly as asked", async () => {
  const visit = await Visit.start(node);
  const [key, expiry] = [newAddress(), await visit.after(DAY)];
  await visit.page.goto(
    createRequestLink({
      page: inject("page"),
      chainId: node.chain.id,
      contractAddress: node.registry,
      sessionKeyAddress: key,
      expiry,
      permissions: [FWSSAddPiecesPermission, MOVE],
      origin: "chess.example",
    }),
  );
  for (const shown of [key, "chess.example", "AddPieces", MOVE, "1 unknown permission"]) {
    await visit.sees(shown);
  }
  await visit.connect();
  visit.wallet.agrees = 0;
  await visit.button("Approve 2 permissions").click();
  await visit.sees("You refused in your wallet");
  visit.wallet.agrees = 1;
  await visit.button("Approve 2 permissions").click();
  await visit.sees("Approved");
  expect(await visit.grants(key)).toEqual({ [FWSSAddPiecesPermission]: expiry, [move]: expiry });
  await Promise.all([visit.page.waitForEvent("load"), visit.button("Show my keys").click()]);
  await visit.sees(/chess\.example.*Move/s, visit.row(key));
});

test("permissions can be unticked and the time shortened, but not lengthened", async () => {
  const visit = await Visit.start(node);
  const { page } = visit;
  const key = newAddress();
  const permission = [FWSSCreateDataSetPermission, A];
  await visit.open({ key, permission, expiry: await visit.after(90n * DAY) });
  await visit.connect();
  await visit.sees("would last a long time: 90 days");
  await page.getByRole("checkbox", { name: "Unknown permission" }).uncheck();
  await page.getByLabel("Expiry").selectOption("typed");
  await page.getByLabel("Your own expiry").fill("2999-01-01T00:00");
  await visit.sees("no later than the one asked for");
  expect(await visit.button("Approve 1 permission").isDisabled()).toBe(true);

  await page.getByLabel("Expiry", { exact: true }).selectOption("1 hour");
  await expect.poll(() => page.locator(".notice").count()).toBe(0);
  await visit.button("Approve 1 permission").click();
  await visit.sees("Approved");
  const grants = await visit.grants(key);
  expect(Object.keys(grants)).toEqual([FWSSCreateDataSetPermission]);
  const off = grants[FWSSCreateDataSetPermission] - (await visit.after(HOUR));
  expect(Math.abs(Number(off))).toBeLessThan(120);
});

test("a false name is not shown, and an endless expiry and a key in use are", async () => {
  const visit = await Visit.start(node);
  const key = await visit.grant([B], DAY);
  await visit.open({ key, expiry: maxUint256, permission: `${A}:Harmless(uint8 x)` });
  await visit.sees(/does not hash to it.*would never expire.*already holds permissions/s);
  expect(await visit.page.content()).not.toContain("Harmless");
});

test("a request that has run out, is emptied or is for another wallet can't be approved", async () => {
  const visit = await Visit.start(node);
  const request = { key: newAddress(), permission: A, expiry: await visit.after(DAY) };
  const approve = visit.page.getByRole("button", { name: /^Approve/ });
  await visit.open({ ...request, expiry: await visit.after(-HOUR) });
  await visit.connect();
  await visit.sees("This expiry has passed");
  expect(await approve.isDisabled()).toBe(true);

  await visit.open({ ...request, wallet: newAddress() });
  await visit.sees("This request is for another wallet");
  expect(await approve.isDisabled()).toBe(true);

  await visit.open(request);
  await expect.poll(() => approve.isEnabled()).toBe(true);
  await visit.page.getByRole("checkbox").uncheck();
  await visit.sees("Tick at least one permission");
  expect(await approve.isDisabled()).toBe(true);
});
