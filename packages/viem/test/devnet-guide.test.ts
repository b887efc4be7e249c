// The examples of docs/devnet.md.
import { expect, onTestFinished, test } from "vitest";
import { serve, startDevnet } from "./support/devnet.js";
import { codeBlocks, readText } from "./support/examples.js";
import { inCheckout } from "./support/paths.js";
import { run } from "./support/run.js";

const guide = readText("docs/devnet.md");

test("its commands print what it shows", async () => {
  const devnet = await startDevnet();
  onTestFinished(devnet.stop);
  const gateway = await serve("gateway", "--node", devnet.url);
  onTestFinished(gateway.stop);

  const lines = codeBlocks(guide, "console").join("").trimEnd().split("\n");
  const isCommand = (line: string) => line.startsWith("$ ");
  const script = lines
    .filter(isCommand)
    .map((line) => line.slice(2))
    .join("\n")
    .replaceAll("http://127.0.0.1:8547", devnet.url)
    .replaceAll("http://127.0.0.1:8549", gateway.url);
  expect(script).toContain("gateway_configure");
  const PATH = `${inCheckout("node_modules/.bin")}:${process.env.PATH}`;
  const printed = await run("bash", ["-ec", script], { env: { PATH, ETH_RPC_URL: devnet.url } });
  expect(printed.trimEnd().split("\n")).toEqual(lines.filter((line) => !isCommand(line)));
});

test("its Rust is the crate's doc test", () => {
  const documented = readText("crates/devnet/src/gateway/mod.rs").replaceAll("//! ", "");
  expect(documented).toContain(codeBlocks(guide, "rust")[0]);
});
