// Measures the page with 1,000 live keys, on a devnet. The binaries of scripts/console must be built.
import { chromium } from "playwright-core";
import { importSource } from "./bundle.mjs";
import { launchOptions, startConsole } from "./drive.mjs";

const KEYS = 1000;
const EXAMPLES = 3;
const RUNS = 5;

/**
 * @param {import("playwright-core").Browser} browser
 * @param {string} link
 */
async function measure(browser, link) {
  const page = await browser.newPage();
  let requests = 0;
  page.on("request", (request) => {
    if (request.method() === "POST") requests++;
  });
  const began = performance.now();
  await page.goto(link);
  await page.getByText(`${KEYS.toLocaleString("en")} live keys`).waitFor();
  const listed = performance.now() - began;
  await page.locator(".claim").first().waitFor();
  const named = performance.now() - began;
  const loadRequests = requests;
  const filtered = await page.getByLabel("Filter keys").evaluate(async (input) => {
    const began = performance.now();
    input.value = "chess";
    input.dispatchEvent(new Event("input"));
    await new Promise((resolve) => requestAnimationFrame(() => setTimeout(resolve)));
    return performance.now() - began;
  });
  await page.close();
  return {
    "list (ms)": Math.round(listed),
    "with the apps' names (ms)": Math.round(named),
    requests: loadRequests,
    "filter (ms)": Math.round(filtered),
  };
}

const { links, stop } = await startConsole();
process.on("exit", stop);
const { addMany } = await importSource("scripts/examples.ts");
await addMany(links[0], KEYS - EXAMPLES);
const browser = await chromium.launch(launchOptions());
const runs = [];
while (runs.length < RUNS) runs.push(await measure(browser, links[0]));
console.table(runs);
await browser.close();
stop();
