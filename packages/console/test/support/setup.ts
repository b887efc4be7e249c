// Builds and serves the page, and starts one browser, for all the test files.
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { chromium } from "playwright-core";
import type { TestProject } from "vitest/node";
import { setup as requireBinaries } from "../../../viem/test/support/setup.js";
import { bundle } from "../../scripts/bundle.mjs";
import { launchOptions } from "../../scripts/drive.mjs";
import { serve } from "../../scripts/serve.mjs";

export async function setup(project: TestProject): Promise<() => Promise<void>> {
  requireBinaries();
  const options = launchOptions();
  const files = mkdtempSync(join(tmpdir(), "session-key-console-"));
  await bundle(files);
  const page = await serve(files, 0);
  const browser = await chromium.launchServer({ ...options, host: "127.0.0.1" });
  project.provide("page", page.url);
  project.provide("browser", browser.wsEndpoint());
  return async () => {
    await browser.close();
    page.stop();
    rmSync(files, { recursive: true });
  };
}
