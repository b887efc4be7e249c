import { expect, onTestFinished, test } from "vitest";
import { startConsole } from "../scripts/drive.mjs";
import { newTab } from "./support/visit.js";

test("the links that scripts/console prints show the example keys and a request", async () => {
  const { links, stop } = await startConsole();
  onTestFinished(stop);
  const page = await newTab();
  const text = () => page.locator("body").innerText();
  await page.goto(links[0]);
  await expect.poll(text).toMatch(/Standard registry.*3 live keys.*3 expired keys/s);
  await Promise.all([page.waitForEvent("load"), page.goto(links[1])]);
  await expect.poll(text).toContain("An app asks for a key");

  stop();
  const rpc = new URLSearchParams(new URL(links[0]).hash.slice(1)).get("rpc");
  await expect
    .poll(() =>
      fetch(rpc).then(
        () => "running",
        () => "stopped",
      ),
    )
    .toBe("stopped");
});
