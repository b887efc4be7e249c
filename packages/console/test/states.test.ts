import { expect, inject, test } from "vitest";
import { deployCode, whileStopped } from "../../viem/test/support/deploy.js";
import { startGateway } from "../../viem/test/support/gateway.js";
import { A, newAddress, useNode } from "../../viem/test/support/node.js";
import { deployStandard } from "./support/registries.js";
import { DAY, newTab, Visit } from "./support/visit.js";

const node = useNode({ devnet: true });

test("the form takes input as typed, and keeps the node's URL out of the link", async () => {
  const visit = await Visit.start(node);
  const { page } = visit;
  await visit.grant([A], DAY);
  const gateway = await startGateway(node.url);
  await page.goto(inject("page"));
  await page.getByText("Look at another registry").click();
  await page.getByLabel("Chain id").fill(` ${node.chain.id} `);
  await page.getByLabel("Registry address").fill("0x1234");
  await page.getByLabel("Node URL").fill(`${gateway.url}/v2/secret-api-key`);
  await page.getByLabel("Wallet address").fill(` ${visit.wallet.address.slice(2).toLowerCase()}`);
  await page.keyboard.press("Enter");
  await visit.sees("The registry's address must have 40 hex digits");
  await page.getByLabel("Registry address").fill(node.registry);
  await Promise.all([page.waitForEvent("load"), page.keyboard.press("Enter")]);
  await visit.sees("1 live key");

  gateway.script = () => ({ error: { code: -32600, message: "bad key secret-api-key" } });
  await visit.seesLater("bad key");
  expect(page.url() + (await page.content())).not.toContain("secret-api-key");
});

test("a bad link, a wrong chain and a missing registry are each named", async () => {
  const visit = await Visit.start(node);
  await visit.open({ registry: "0x12" });
  await visit.sees(/This link can't be read.*registry/s);
  await visit.open({ chain: 42161 });
  await visit.sees(/The node is on another chain.*412346/s);
  await visit.open({ registry: newAddress() });
  await visit.sees(/There is no registry at this address.*The keys could not be read/s);
  await visit.open({ registry: await deployCode(node, "0x5f5ffd") });
  await visit.sees(/This contract does not answer as a registry does.*code is not ours/s);
});

test("no key is called live while the node is dead, behind or silent", async () => {
  const visit = await Visit.start(node);
  const key = await visit.grant([A], DAY);
  const gateway = await startGateway(node.url);
  await visit.open({ rpc: gateway.url });
  await visit.sees("Live", visit.row(key));

  gateway.script = () => ({ drop: true });
  await visit.seesLater(/The node does not answer.*may be out of date/s);
  expect(await visit.row(key).innerText()).not.toMatch(/Live|Expires in/);
  gateway.script = undefined;
  await visit.seesLater("Live", visit.row(key));

  gateway.head = (await node.reader.getBlockNumber({ cacheTime: 0 })) - 1n;
  await visit.seesLater("The node is behind");
  expect(await visit.row(key).innerText()).not.toContain("Live");
  gateway.head = undefined;
  await visit.seesLater("Live", visit.row(key));

  await visit.page.route(gateway.url, () => {});
  await visit.page.clock.fastForward(31_000);
  await visit.sees("may be out of date");
  expect(await visit.row(key).innerText()).not.toContain("Live");
});

test("a node without CORS headers is named, and a connected wallet reads instead", async () => {
  const visit = await Visit.start(node);
  const key = await visit.grant([A], DAY);
  const gateway = await startGateway(node.url, { cors: false });
  await visit.open({ rpc: gateway.url });
  await visit.seesLater(/sends no CORS headers.*--http\.corsdomain/s);
  await visit.connect();
  await visit.sees("Through your wallet");
  await visit.sees("Live", visit.row(key));
  expect(await visit.page.getByRole("alert").count()).toBe(0);
});

test("a wallet can refuse to connect, be on another chain, and change its account", async () => {
  const visit = await Visit.start(node);
  const { wallet } = visit;
  await visit.grant([A], DAY);
  await visit.open({ wallet: undefined, rpc: undefined });
  await visit.sees("Whose keys?");
  wallet.agrees = 0;
  await visit.button("Connect wallet").click();
  await visit.button("Test Wallet").click();
  await visit.sees("You refused in your wallet");

  Object.assign(wallet, { agrees: 2, chainId: 1 });
  await visit.button("Test Wallet").click();
  await visit.sees("Your wallet is on another chain");
  expect(wallet.methods).not.toContain("eth_call");
  await visit.button("Switch chain").click();
  await visit.sees(/Your keys.*1 live key/s);
  await visit.page.reload();
  await visit.sees(/Your keys.*1 live key/s);

  wallet.client = node.wallet();
  await wallet.emit("accountsChanged");
  await visit.sees(new RegExp(`${wallet.address}.*This wallet has no keys`, "s"));
});

test("a browser with no wallet is told so", async () => {
  const page = await newTab();
  await page.goto(inject("page"));
  await page.getByRole("button", { name: "Connect wallet" }).click();
  expect(await page.getByRole("dialog").innerText()).toContain("No wallet was found");
});

test("a revoked key stays dead behind a lagging node, whatever the wallet does next", async () => {
  const visit = await Visit.start(node);
  const { wallet } = visit;
  const owner = wallet.client;
  const key = await visit.grant([A], DAY);
  const head = await node.reader.getBlockNumber({ cacheTime: 0 });
  const [linked, own] = [await startGateway(node.url, { head }), await visit.walletGateway()];
  await visit.openConnected({ rpc: linked.url });
  await visit.button(`Revoke ${key}`).click();
  await visit.button("Revoke 1 key").click();
  await visit.sees("Revoked 1 key");
  await visit.button("Close").click();

  async function staysDeadAfter(change: () => Promise<unknown>, node: string): Promise<void> {
    await change();
    await visit.sees(node, visit.page.getByRole("banner"));
    await visit.seesLater("The node is behind");
    expect(await visit.text()).not.toMatch(/Live|live key/);
  }
  await staysDeadAfter(() => wallet.switchChain(1), new URL(linked.url).host);
  own.head = head;
  await staysDeadAfter(() => wallet.switchChain(node.chain.id), "Through your wallet");
  for (const client of [node.wallet(), owner]) {
    wallet.client = client;
    await staysDeadAfter(() => wallet.emit("accountsChanged"), wallet.address.slice(0, 8));
  }
  await visit.page.getByRole("banner").getByRole("button").click();
  await staysDeadAfter(() => visit.button("Disconnect").click(), "Connect wallet");
  await staysDeadAfter(() => visit.page.reload(), "Connect wallet");

  await visit.button("The chain was reset: start afresh").click();
  await visit.sees("Live", visit.row(key));
});

test("a link's node that is ahead of the wallet's casts doubt, but can't stop a revocation", async () => {
  const visit = await Visit.start(node);
  const key = await visit.grant([A], DAY);
  const own = await visit.walletGateway();
  own.head = await node.reader.getBlockNumber({ cacheTime: 0 });
  await node.rpc("anvil_mine", 3);
  await visit.open();
  await visit.sees("Live", visit.row(key));
  await visit.connect();
  await visit.seesLater(/Through your wallet.*The node is behind/s);
  await visit.sees(/Unknown\n.*Revoke/s, visit.row(key));
});

test("no key is live once the program stops with no front", async () => {
  const visit = await Visit.start(node);
  const key = await visit.grant([A], DAY);
  await visit.open();
  await visit.sees("Live", visit.row(key));
  await whileStopped(node, async () => {
    await visit.seesLater("This registry has no front");
    expect(await visit.text()).not.toMatch(/Live|live key|Expires in/);
  });
  await visit.seesLater("Live", visit.row(key));
});

test("the bare page needs only a wallet, on a chain that has the standard registry", async () => {
  const bare = await Visit.start(node);
  await bare.page.goto(inject("page"));
  expect(await bare.page.locator("input:visible").count()).toBe(0);
  await bare.connect();
  await bare.seesLater("has no standard registry");
  expect(await bare.page.getByLabel("Chain id").inputValue()).toBe(`${node.chain.id}`);

  const visit = await Visit.start(node, deployStandard(node));
  const key = await visit.grant([A], DAY);
  await visit.page.goto(inject("page"));
  await visit.button("Choose a wallet").click();
  await visit.button("Test Wallet").click();
  await visit.sees("Live", visit.row(key));
  expect(await visit.page.locator("form").count()).toBe(0);
  expect(await visit.focused()).toBe("Your keys");
});
