// The main path in Firefox. Playwright drives only its own build, so this uses Puppeteer.
import puppeteer from "puppeteer-core";
import { createRequestLink, getChainTime, getGrants } from "session-key-viem";
import { expect, inject, onTestFinished, test } from "vitest";
import { A, newAddress, useNode } from "../../viem/test/support/node.js";
import { findBrowser } from "../scripts/drive.mjs";
import { TestWallet } from "./support/wallet.js";

const node = useNode({ devnet: true });

test("in Firefox, a request is read, approved, listed and revoked", {
  timeout: 240_000,
}, async () => {
  const executablePath = findBrowser("FIREFOX", ["firefox-esr", "firefox"]);
  const browser = await puppeteer.launch({ browser: "firefox", executablePath, timeout: 120_000 });
  onTestFinished(() => browser.close());
  const page = await browser.newPage();
  const errors: unknown[] = [];
  page.on("pageerror", (error) => errors.push(error));
  const wallet = new TestWallet(node, await node.fundedWallet());
  await wallet.install(page);
  const sees = (text: RegExp) =>
    expect.poll(() => page.evaluate(() => document.body.textContent)).toMatch(text);
  const press = (name: string) => page.locator(`button::-p-text(${name})`).click();

  const key = { address: wallet.address, sessionKeyAddress: newAddress() };
  const expiry = (await getChainTime(node.reader)) + 3600n;
  const where = { page: inject("page"), chain: node.chain, rpc: node.url };
  await page.goto(createRequestLink({ ...where, ...key, expiry, permissions: [A], origin: "fox" }));
  await sees(/says the node.*An app asks for a key/s);
  await press("Connect to approve");
  await press("Test Wallet");
  await sees(/Approving sends/);
  await press("Approve 1 permission");
  await sees(/Approved/);
  expect(await page.evaluate(() => document.activeElement.textContent)).toBe("Approved");
  expect(await getGrants(node.reader, key)).toEqual({ [A]: expiry });

  await press("Show my keys");
  await sees(/Your keys.*1 live key.*fox/s);
  await press("Revoke all");
  await press("Revoke 1 key");
  await sees(/Revoked 1 key.*Signed logins are void/);
  expect(await getGrants(node.reader, key)).toEqual({});
  expect(errors).toEqual([]);
});
