// What the tests and the benchmark need to drive the page.
import { spawn } from "node:child_process";
import { existsSync } from "node:fs";
import { delimiter, join, resolve } from "node:path";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";

const here = fileURLToPath(new URL(".", import.meta.url));

/** This list replaces Playwright's own, so it repeats what keeps the browser off the network. */
const FEATURES_OFF = [
  "AimEnabled",
  "MediaRouter",
  "NetworkTimeServiceQuerying",
  "OptimizationHints",
  "PreconnectToSearch",
  "Translate",
  // Each new window would start a process to draw its address bar's popups.
  "WebUIOmniboxAimPopup",
  "WebUIOmniboxPopup",
];

/** @returns {import("playwright-core").LaunchOptions} */
export function launchOptions() {
  const args = ["--disable-gpu", `--disable-features=${FEATURES_OFF.join(",")}`];
  return { executablePath: findBrowser("CHROMIUM", ["chromium", "chromium-browser"]), args };
}

/**
 * @param {string} variable The environment variable that may give the browser's path.
 * @param {string[]} names Its names on PATH, Debian's first.
 * @returns {string}
 */
export function findBrowser(variable, names) {
  const onPath = (process.env.PATH ?? "")
    .split(delimiter)
    .flatMap((folder) => names.map((name) => join(folder, name)));
  const found = (process.env[variable] ? [process.env[variable]] : onPath).find(existsSync);
  if (found) return found;
  throw new Error(`${names[0]} was not found. Install it, or set ${variable} to its path.`);
}

/**
 * Runs what scripts/console runs, on free ports.
 * @returns {Promise<{ links: string[], stop: () => void }>}
 */
export async function startConsole() {
  const binaries = resolve(here, "../../..", process.env.CARGO_TARGET_DIR || "target", "debug");
  const args = [join(here, "start.mjs"), binaries, "0", "0"];
  const child = spawn(process.execPath, args, { stdio: ["ignore", "pipe", "inherit"] });
  const links = [];
  for await (const line of createInterface(child.stdout)) {
    if (line.startsWith("http")) links.push(line);
    if (line.includes("Ctrl-C")) return { links, stop: () => void child.kill() };
  }
  throw new Error("start.mjs ended before it was ready");
}
