import type { Locator } from "playwright-core";
import { FWSSAddPiecesPermission, toPermission } from "session-key-viem";
import { describe, expect, inject, test } from "vitest";
import { A, newAddress, useNode } from "../../viem/test/support/node.js";
import { DAY, Visit } from "./support/visit.js";

const node = useNode({ devnet: true });
const PHONE = { viewport: { width: 320, height: 568 }, hasTouch: true, isMobile: true };

/** What reaches past the screen's sides, or scrolls sideways. */
function tooWide(visit: Visit): Promise<string[]> {
  return visit.page.evaluate((width) => {
    const scrolls = (element: Element) =>
      getComputedStyle(element).overflowX === "auto" && element.scrollWidth > element.clientWidth;
    const sticksOut = (element: Element) => {
      const { left, right } = element.getBoundingClientRect();
      return left < 0 || right > width + 0.5;
    };
    const wide = [...document.querySelectorAll("body *")].filter((e) => scrolls(e) || sticksOut(e));
    if (document.documentElement.scrollWidth > width) wide.push(document.documentElement);
    return wide.map((element) => element.outerHTML.slice(0, 80));
  }, PHONE.viewport.width);
}

/** Whether both its top and its bottom are on the screen, with nothing over them. */
function isInView(target: Locator): Promise<boolean> {
  return target.evaluate((element) => {
    const { left, width, top, bottom } = element.getBoundingClientRect();
    const at = (y: number) => document.elementFromPoint(left + width / 2, y);
    return element.contains(at(top + 2)) && element.contains(at(bottom - 2));
  });
}

describe.each([16, 32])("at 320 px, with text of %i px", (size) => {
  async function start(): Promise<Visit> {
    const visit = await Visit.start(node, undefined, PHONE);
    const browser = await visit.page.context().newCDPSession(visit.page);
    await browser.send("Page.setFontSizes", { fontSizes: { standard: size, fixed: size } });
    return visit;
  }

  async function fits(visit: Visit): Promise<void> {
    const root = await visit.page.evaluate(
      () => getComputedStyle(document.documentElement).fontSize,
    );
    expect(root).toBe(`${size}px`);
    expect(await tooWide(visit)).toEqual([]);
  }

  test("the list fits, hashes can be read, and a dialog's outcome and buttons are in view", async () => {
    const visit = await start();
    for (let i = 0; i < 4; i++) await visit.grant([A], DAY);
    const key = await visit.grant([FWSSAddPiecesPermission, A], DAY, "W".repeat(100));
    await visit.openConnected();
    await visit.sees(A, visit.row(key));
    await visit.row(key).getByRole("button", { name: "Show hashes" }).click();
    await visit.sees(FWSSAddPiecesPermission, visit.row(key));
    await fits(visit);

    visit.wallet.agrees = 1;
    await visit.button("Revoke all").click();
    expect(await isInView(visit.button("Revoke 5 keys"))).toBe(true);
    await fits(visit);
    await visit.button("Revoke 5 keys").click();
    await visit.sees(/Revoked 5 of 5 keys/);
    await visit.sees("You refused in your wallet");
    const outcome = visit.dialog.getByText("Revoked 5 of 5 keys");
    for (const part of [outcome, visit.button("Close"), visit.button("Void signed logins")]) {
      expect(await isInView(part), await part.innerText()).toBe(true);
    }
    await fits(visit);
  });

  test("a request, its outcome, the settings and the welcome fit", async () => {
    const visit = await start();
    const texts = [`Move(uint8 from,uint8 to)@${newAddress()}`, `${newAddress()}:approve(address)`];
    const permission = [A, ...texts.map((text) => `${toPermission(text)}:${text}`)];
    await visit.openConnected({
      key: newAddress(),
      permission,
      expiry: await visit.after(90n * DAY),
    });
    await fits(visit);
    visit.wallet.agrees = 0;
    await visit.button("Approve 3 permissions").click();
    await expect
      .poll(() => isInView(visit.page.getByText("You refused in your wallet")))
      .toBe(true);
    visit.wallet.agrees = 1;
    await visit.button("Approve 3 permissions").click();
    await expect.poll(() => isInView(visit.page.getByText("Approved"))).toBe(true);
    await fits(visit);
    await visit.button("Show my keys").click();
    await visit.button("Settings").click();
    expect(await isInView(visit.button("Show keys"))).toBe(true);
    await fits(visit);
    await visit.page.goto("about:blank");
    await visit.page.goto(`${inject("page")}#che`);
    await visit.sees("cut short");
    await fits(visit);
  });

  test("a second tap finds the same button, and makes no second prompt", async () => {
    const visit = await start();
    const key = await visit.grant([A], DAY);
    await visit.openConnected();
    visit.wallet.hesitates = true;
    await visit.button(`Revoke ${key}`).click();
    const box = await visit.button("Revoke 1 key").boundingBox();
    const tap = () => visit.page.touchscreen.tap(box.x + box.width / 2, box.y + box.height / 2);
    await tap();
    await tap();
    await visit.sees("Confirm in your wallet");
    expect(await visit.button("Revoke 1 key").boundingBox()).toEqual(box);
    await tap();
    visit.wallet.confirm();
    await visit.sees("Revoked 1 key", visit.dialog);
    expect(
      visit.wallet.methods.filter((method) => method.endsWith("_sendTransaction")),
    ).toHaveLength(1);
  });
});
