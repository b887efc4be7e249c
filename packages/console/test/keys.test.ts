import { FWSSAddPiecesPermission, FWSSAllPermissions, revoke } from "session-key-viem";
import { expect, inject, test } from "vitest";
import { startGateway } from "../../viem/test/support/gateway.js";
import { A, B, useNode } from "../../viem/test/support/node.js";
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
    /Live.*AddPieces.*Unknown 0x.*Expires in 3 days\s+\d+ \w+ 20\d\d.*UTC/s,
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

test("a long list is drawn in parts and can be filtered", async () => {
  const visit = await Visit.start(node);
  const oldest = await visit.grant([FWSSAddPiecesPermission], DAY, "needle.example");
  for (let i = 0; i < 26; i++) await visit.grant([A], DAY);
  await visit.open();
  await visit.sees("27 live keys");
  expect(await visit.page.locator(".key").count()).toBe(25);
  await visit.button("Show more (2 keys left)").click();
  await visit.sees("needle.example", visit.row(oldest));
  await visit.page.getByLabel("Filter keys").fill(" NEEDLE ");
  await expect.poll(() => visit.page.locator(".key .address").allInnerTexts()).toEqual([oldest]);
});

test("the search for an app's name keeps to a node's log limit, and to a budget", async () => {
  const visit = await Visit.start(node);
  const key = await visit.grant([A], DAY, "old.example");
  await node.rpc("anvil_mine", 400);
  const gateway = await startGateway(node.url);
  let queries = 0;
  gateway.script = ({ method, params: [range] }) => {
    if (method !== "eth_getLogs") return;
    queries++;
    if (range.toBlock - range.fromBlock < 10) return;
    return { error: { code: -32600, message: "eth_getLogs is limited to a 10 block range" } };
  };
  await visit.open({ rpc: gateway.url });
  await visit.sees("The app's name was not found", visit.row(key));
  expect(queries).toBe(30);
  await visit.button("Search more logs for the apps' names").click();
  await visit.sees("old.example", visit.row(key));
});
