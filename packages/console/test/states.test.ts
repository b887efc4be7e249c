import { toHex } from "viem";
import { expect, inject, test } from "vitest";
import { deployCode } from "../../viem/test/support/deploy.js";
import { startGateway } from "../../viem/test/support/gateway.js";
import { A, newAddress, useNode } from "../../viem/test/support/node.js";
import { DAY, newTab, Visit } from "./support/visit.js";

const node = useNode({ devnet: true });

test("the form takes input as typed, and keeps the node's URL out of the link", async () => {
  const visit = await Visit.start(node);
  const { page } = visit;
  await visit.grant([A], DAY);
  const gateway = await startGateway(node.url);
  await page.goto(inject("page"));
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
  await visit.sees(/The node is on another chain.*412346.*Arbitrum One/s);
  await visit.open({ registry: newAddress() });
  await visit.sees(/There is no registry at this address.*The keys could not be read/s);
  await visit.open({ registry: await deployCode(node, "0x5f5ffd") });
  await visit.sees(/This contract does not list keys.*code is not ours/s);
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

  const head = await node.reader.getBlockNumber({ cacheTime: 0 });
  const older = await node.rpc("eth_getBlockByNumber", toHex(head - 1n), false);
  gateway.script = ({ method, params: [block] }) =>
    method === "eth_getBlockByNumber" ? { result: block === "latest" ? older : null } : undefined;
  await visit.seesLater("The node is behind");
  expect(await visit.row(key).innerText()).not.toContain("Live");
  gateway.script = () => undefined;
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
