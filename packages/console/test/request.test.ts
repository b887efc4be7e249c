import {
  createLink,
  createRequestLink,
  FWSSAddPiecesPermission,
  FWSSCreateDataSetPermission,
  revoke,
} from "session-key-viem";
import { keccak256, maxUint256, toHex } from "viem";
import { expect, inject, test } from "vitest";
import { compile, deploy, deployCode } from "../../viem/test/support/deploy.js";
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
  for (const shown of [key, "chess.example", "AddPieces", MOVE, "at any service"]) {
    await visit.sees(shown);
  }
  await visit.button("Connect to approve").click();
  await visit.button("Test Wallet").click();
  await expect.poll(() => visit.focused()).toBe("Approve 2 permissions");
  visit.wallet.agrees = 0;
  await visit.button("Approve 2 permissions").click();
  await visit.sees("You refused in your wallet");
  expect(await visit.focused()).toBe("Approve 2 permissions");
  visit.wallet.agrees = 1;
  await visit.button("Approve 2 permissions").click();
  await visit.sees("Approved");
  expect(await visit.focused()).toBe("Approved");
  expect(await visit.grants(key)).toEqual({ [FWSSAddPiecesPermission]: expiry, [move]: expiry });
  await Promise.all([visit.page.waitForEvent("load"), visit.button("Show my keys").click()]);
  await visit.sees(/chess\.example.*Move/s, visit.row(key));
});

test("permissions can be unticked and the time shortened, counted from the approval", async () => {
  const visit = await Visit.start(node);
  const { page } = visit;
  const key = newAddress();
  const permission = [FWSSCreateDataSetPermission, A];
  await visit.open({ key, permission, expiry: await visit.after(90n * DAY) });
  await visit.connect();
  await visit.sees("would last a long time: 90 days");
  await visit.sees("1 unknown permission");
  await page.getByRole("checkbox", { name: "Unknown permission" }).uncheck();
  await page.getByLabel("Expiry").selectOption("typed");
  await page.getByLabel("Your own expiry").fill("2999-01-01T00:00");
  await visit.sees("no later than the one asked for");
  expect(await visit.button("Approve 1 permission").isDisabled()).toBe(true);

  await page.getByLabel("Expiry", { exact: true }).selectOption("1 hour");
  await expect.poll(() => page.locator(".card .notice").count()).toBe(0);
  await visit.wait(55n * 60n);
  await visit.seesLater("Approving sends");
  await visit.button("Approve 1 permission").click();
  await visit.sees("Approved");
  const grants = await visit.grants(key);
  expect(Object.keys(grants)).toEqual([FWSSCreateDataSetPermission]);
  const off = grants[FWSSCreateDataSetPermission] - (await visit.after(HOUR));
  expect(Math.abs(Number(off))).toBeLessThan(120);

  await page.reload();
  await visit.sees(/You have answered this.*1 of the 2 permissions/s);
  await node.mined(revoke(visit.wallet.client, { sessionKeyAddress: key }));
  await visit.seesLater(/An app asks for a key.*has revoked this key/s);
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

/** Opens a request for a new key, with the wallet connected. */
async function ask(visit: Visit, seconds = DAY) {
  const request = { key: newAddress(), permission: A, expiry: await visit.after(seconds) };
  await visit.openConnected(request);
  return request;
}

test("the old link of a revoked key warns, and takes a tick to revive it", async () => {
  const visit = await Visit.start(node);
  const key = await visit.grant([A], DAY);
  await node.mined(revoke(visit.wallet.client, { sessionKeyAddress: key }));
  await visit.openConnected({ key, permission: A, expiry: await visit.after(DAY) });
  await visit.sees("This wallet has revoked this key before");
  await visit.button("Approve 1 permission").click({ force: true });
  await visit.page.getByRole("checkbox", { name: "nobody else has a copy" }).check();
  expect(visit.wallet.sent).toEqual([]);
  await visit.button("Approve 1 permission").click();
  await visit.sees("Approved");
});

test("a renewal is not taken for answered, and one that would shorten a grant warns", async () => {
  const visit = await Visit.start(node);
  const key = await visit.grant([A], 3n * DAY);
  await visit.openConnected({ key, permission: A, expiry: await visit.after(7n * DAY) });
  await visit.sees("already holds permissions");
  expect(await visit.text()).not.toContain("would shorten");
  await visit.page.getByLabel("Expiry").selectOption("1 day");
  await visit.sees("Approving would shorten 1 grant");
  await visit.button("Decline").click();
  await visit.sees(/takes nothing away.*What this key holds.*Expires in 3 days/s);

  await visit.open({ key, permission: A, expiry: (await visit.grants(key))[A] });
  await visit.sees("You have answered this");
});

test("declining says that nothing was granted, and that the app is not told", async () => {
  const visit = await Visit.start(node);
  await ask(visit);
  await visit.button("Decline").click();
  await visit.sees("Nothing was granted. The app is not told");
  expect(await visit.focused()).toBe("You declined");
  expect(visit.wallet.sent).toEqual([]);
  await visit.button("Back to the request").click();
  await visit.sees("An app asks for a key");
});

test("a login that is confirmed after its expiry is never called approved", async () => {
  const visit = await Visit.start(node);
  const { key, expiry } = await ask(visit, HOUR);
  const everSaid = await visit.record();
  visit.wallet.hesitates = true;
  await visit.button("Approve 1 permission").click();
  await visit.sees("Confirm in your wallet");
  await node.rpc("evm_increaseTime", 7200);
  visit.wallet.confirm();
  await visit.seesLater(/The expiry has passed.*Your answer is on the chain/s);
  expect(await visit.grants(key)).toEqual({ [A]: expiry });
  expect(await everSaid()).not.toContain("Approved");
});

test("a contract that takes a login and grants nothing is never called approved", async () => {
  // It answers every call with one word of zeros.
  const visit = await Visit.start(node, await deployCode(node, "0x60205ff3"));
  await ask(visit);
  const everSaid = await visit.record();
  await visit.page.getByRole("checkbox", { name: "trust it" }).check();
  await visit.button("Approve 1 permission").click();
  await visit.seesLater("The transaction failed");
  expect(visit.wallet.sent).toHaveLength(1);
  expect(await everSaid()).not.toContain("Approved");

  const request = { key: newAddress(), permission: A, expiry: await visit.after(DAY) };
  await visit.open({ ...request, registry: await deployCode(node, "0x00") });
  await visit.seesLater("Nothing can be approved yet");
});

test("the Solidity contract, which lists nothing, takes a login once it is trusted", async () => {
  const { bytecode } = await compile("tests/solidity/Twin.sol", "Twin");
  const visit = await Visit.start(node, await deploy(node, bytecode));
  await ask(visit);
  await visit.page.getByRole("checkbox", { name: "trust it" }).check();
  await visit.button("Approve 1 permission").click();
  await visit.sees("Approved");
});

test("a login is approved once it can be read, however long the node was down", async () => {
  const visit = await Visit.start(node);
  const gateway = await visit.walletGateway();
  await ask(visit);
  const everSaid = await visit.record();
  gateway.script = ({ method }) => {
    if (method === "eth_sendRawTransaction") gateway.script = () => ({ drop: true });
  };
  await visit.button("Approve 1 permission").click();
  await visit.sees("Waiting for the chain");
  for (let minutes = 0; minutes < 5; minutes++) {
    const asked = gateway.calls.length;
    await visit.wait(60n);
    await expect.poll(() => gateway.calls.length).toBeGreaterThan(asked);
  }
  await visit.seesLater("Still trying");
  expect(await everSaid()).not.toMatch(/Approved|transaction failed|did not (work|say)/);
  gateway.script = undefined;
  await visit.seesLater("Approved");
});

test("an approved link's names, services and targets are shown in a new tab", async () => {
  const visit = await Visit.start(node);
  const [key, service, token] = [newAddress(), newAddress(), newAddress()];
  const permissions = [`${MOVE}@${service}`, `${token}:transfer(address,uint256)`];
  const asked = { sessionKeyAddress: key, expiry: await visit.after(DAY), permissions };
  const where = { page: inject("page"), chain: node.chain, rpc: node.url };
  await visit.page.goto(createRequestLink({ ...where, ...asked }));
  await visit.connect();
  await visit.button("Approve 2 permissions").click();
  await visit.sees("Approved");

  const tab = await visit.page.context().newPage();
  await tab.goto(createLink({ ...where, address: visit.wallet.address }));
  const row = tab.locator(".key");
  await visit.sees(new RegExp(`Move\\s+at ${service}`), row);
  await visit.sees(new RegExp(`Function 0xa9059cbb at ${token}, said to be\\s+transfer`), row);
});

test("a link that mail has altered is the same request, and a cut one says so", async () => {
  const visit = await Visit.start(node);
  const { page } = visit;
  const link = createRequestLink({
    ...{ page: inject("page"), chain: node.chain, rpc: node.url, address: visit.wallet.address },
    ...{ sessionKeyAddress: newAddress(), expiry: await visit.after(DAY), origin: "a&b" },
    permissions: [FWSSAddPiecesPermission, MOVE],
  });
  const open = (url: string) => page.goto("about:blank").then(() => page.goto(url));
  for (const whole of [link, link.replace(/check=[^&]+&/, "")]) {
    for (const altered of [`${whole}).`, whole.replaceAll("&", "&amp;"), encodeURI(whole)]) {
      await open(altered);
      await visit.sees(/a&b.*AddPieces.*Move\(uint8 from,uint8 to\)/s);
    }
  }
  for (const end of [link.indexOf("#") + 1, link.lastIndexOf("&"), link.indexOf("&key")]) {
    await open(link.slice(0, end));
    await visit.sees("This link was cut short");
    expect(await visit.text()).not.toMatch(/An app asks|live key/);
  }
  const fields = () => page.getByRole("textbox").evaluateAll((all) => all.map((one) => one.value));
  expect(await fields()).toEqual([
    `${node.chain.id}`,
    node.registry,
    node.url,
    visit.wallet.address,
  ]);

  await visit.open({ registry: "0x12" });
  await visit.sees("This link can't be read");
  expect(await fields()).toEqual([`${node.chain.id}`, "", node.url, visit.wallet.address]);
});
