import {
  FWSSAddPiecesPermission,
  FWSSAllPermissions,
  publishPermission,
  revoke,
  toPermission,
} from "session-key-viem";
import { expect, inject, test } from "vitest";
import { startGateway } from "../../viem/test/support/gateway.js";
import { A, B, C, newAddress, useNode } from "../../viem/test/support/node.js";
import { deployStandard } from "./support/registries.js";
import { DAY, HOUR, Visit } from "./support/visit.js";

const node = useNode({ devnet: true });

test("any wallet's keys are shown with none connected, the expired ones folded away", async () => {
  const visit = await Visit.start(node);
  const live = await visit.grant([...FWSSAllPermissions, A], 3n * DAY, "photos.example");
  const expired = await visit.grant([A], -2n * HOUR);
  await visit.open();
  const header = visit.page.getByRole("banner");
  for (const shown of ["412346", new URL(node.url).host, node.registry])
    await visit.sees(shown, header);
  await visit.sees(/The app calls itself\s+photos\.example/, visit.row(live));
  await visit.sees(
    /Live.*AddPieces.*Unknown permission\s+0x.*Expires in 3 days\s+\d+ \w+ 20\d\d.*UTC/s,
    visit.row(live),
  );
  expect(await visit.row(expired).count()).toBe(0);
  await visit.page.getByText("1 expired key").click();
  await visit.sees("Expired 2 hours ago", visit.row(expired));
  expect(await visit.page.getByRole("button", { name: /^Revoke/ }).count()).toBe(0);
});

test("the list follows logins, revocations and the clock of an idle chain", async () => {
  const visit = await Visit.start(node);
  await visit.open();
  await visit.sees("This wallet has no keys");
  const revoked = await visit.grant([A], DAY);
  const short = await visit.grant([B], HOUR, "brief.example");
  await visit.seesLater(/2 live keys.*brief\.example/s);
  await node.mined(revoke(visit.wallet.client, { sessionKeyAddress: revoked }));
  await visit.seesLater("1 live key\n");
  await visit.sees("Live", visit.row(short));
  await node.rpc("evm_increaseTime", 7200);
  await visit.seesLater(/No key is live.*1 expired key/s);
});

test("an origin stays text, in a box, and the page asks nobody but the node", async () => {
  const visit = await Visit.start(node, undefined, { viewport: { width: 360, height: 700 } });
  const origin = `<img src=x onerror=alert(1)>\u202e\n${"W".repeat(5000)}`;
  const key = await visit.grant([A], DAY, origin);
  const hosts = new Set<string>();
  visit.page.on("request", (request) => hosts.add(new URL(request.url()).host));
  await visit.open();
  const claim = visit.row(key).locator(".claim");
  await visit.sees(/^<img src=x onerror=alert\(1\)>\uFFFD\uFFFDW{50}…$/, claim);
  expect(await visit.page.evaluate("document.documentElement.scrollWidth")).toBe(360);
  expect(hosts).toEqual(new Set([inject("page"), node.url].map((url) => new URL(url).host)));

  const other = await startGateway(node.url);
  const blocked = await visit.page.evaluate((url) => {
    fetch(url).catch(() => {});
    return new Promise((resolve) =>
      addEventListener("securitypolicyviolation", (event) => resolve(event.effectiveDirective)),
    );
  }, other.url);
  expect(blocked).toBe("connect-src");
});

test("a long list is drawn in parts, and the focus goes to the first row that is added", async () => {
  const visit = await Visit.start(node);
  const oldest = await visit.grant([A], DAY, "needle.example");
  for (let i = 0; i < 25; i++) await visit.grant([A], DAY);
  await visit.open();
  await visit.sees("26 live keys");
  expect(await visit.page.locator(".key").count()).toBe(25);
  await visit.button("Show more (1 key left)").click();
  await visit.sees("needle.example", visit.row(oldest));
  expect(await visit.focused()).toContain(oldest);
});

test("the filter finds a key by a short address, a hash or a name, expired or not", async () => {
  const visit = await Visit.start(node);
  const named = await visit.grant([FWSSAddPiecesPermission], DAY, "needle.example");
  const plain = await visit.grant([A], DAY);
  const expired = await visit.grant([B], -DAY);
  await visit.open();
  await visit.sees("needle.example");
  for (const [typed, found] of [
    [`${plain.slice(0, 6)}…${plain.slice(-4)}`, [plain]],
    [`${named.slice(0, 6)}...${named.slice(-4)}`.toUpperCase(), [named]],
    [`${plain.slice(0, 6)}…${named.slice(-4)}`, []],
    [FWSSAddPiecesPermission, [named]],
    [expired, [expired]],
    [" NEEDLE ", [named]],
    [`${B.slice(0, 8)}…${B.slice(-6)}`, [expired]],
    ["addpieces", [named]],
    [C, []],
    ["app", [plain, expired]],
  ]) {
    await visit.page.getByLabel("Filter keys").fill(typed);
    const shown = visit.page.locator(".about .address:visible");
    await expect.poll(() => shown.allInnerTexts(), { message: typed }).toEqual(found);
    await visit.sees(`Showing ${found.length} of 3 keys.\n`);
  }
});

test("the search for apps' names keeps to a log limit and a budget, and the filter says so", async () => {
  const visit = await Visit.start(node);
  const key = await visit.grant([A], DAY, "old.example");
  await node.rpc("anvil_mine", 400);
  await visit.grant([A], DAY, "new.example");
  const gateway = await startGateway(node.url, { maxLogRange: 10 });
  await visit.open({ rpc: gateway.url });
  await visit.sees("The app's name was not found", visit.row(key));
  expect(gateway.count("eth_getLogs")).toBeLessThan(45);
  await visit.page.getByLabel("Filter keys").fill("old.ex");
  await visit.sees("Showing 0 of 2 keys. The app's name is not known for 1 key");
  await visit.button("Search more logs for the apps' names").click();
  await visit.sees("Showing 1 of 2 keys.\n");
  await visit.sees("old.example", visit.row(key));
});

test("a published permission has its name and its service in a browser that never saw it", async () => {
  const visit = await Visit.start(node, deployStandard(node));
  const [service, token] = [newAddress(), newAddress()];
  const texts = [`SetNote(string note)@${service}`, `${token}:transfer(address,uint256)`];
  const key = await visit.grant(texts.map(toPermission), DAY);
  await visit.open();
  await visit.sees(/Unknown permission.*Unknown permission/s, visit.row(key));
  for (const permission of texts) await publishPermission(node.faucet, { permission });
  await visit.page.clock.fastForward(20_000);
  await visit.sees(new RegExp(`SetNote\\s+at ${service}`), visit.row(key));
  await visit.sees(`Function 0xa9059cbb at ${token}`, visit.row(key));

  const permission = toPermission(texts[0]);
  await visit.open({ key: newAddress(), expiry: await visit.after(DAY), permission });
  await visit.sees(new RegExp(`SetNote\\(string note\\)\\s+at ${service}`));
  expect(await visit.text()).not.toMatch(/unknown permission/i);
});
