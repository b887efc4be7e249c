import { spawn } from "node:child_process";
import { FWSSAddPiecesPermission } from "session-key-viem";
import { expect, inject, onTestFinished, test } from "vitest";
import { newAddress, useNode } from "../../viem/test/support/node.js";
import { commandLine } from "./support/registries.js";
import { Visit } from "./support/visit.js";

const node = useNode({ devnet: true });

test("session-keys request waits until its link is approved on the page", async () => {
  const visit = await Visit.start(node);
  const key = newAddress();
  const transfer = `${node.registry}:transfer(address,uint256)`;
  const asked = ["-p", "AddPieces", "-p", transfer, "--expires", "1d", "--origin", "a b&c"];
  const command = spawn(
    commandLine,
    ["request", key, ...asked, "--page", inject("page"), "--interval", "0.1"],
    { env: { ETH_RPC_URL: node.url, SESSION_KEY_REGISTRY: node.registry } },
  );
  onTestFinished(() => void command.kill());
  let output = "";
  for (const stream of [command.stdout, command.stderr]) {
    stream.on("data", (text) => {
      output += text;
    });
  }
  const link = /http\S+#\S+(?=\n)/;
  await expect.poll(() => output).toMatch(link);

  await visit.page.goto(output.match(link)[0]);
  for (const shown of ["a b&c", "AddPieces", "transfer(address,uint256)"]) await visit.sees(shown);
  await visit.connect();
  expect(command.exitCode).toBeNull();
  await visit.button("Approve 2 permissions").click();
  await expect.poll(() => command.exitCode).toBe(0);
  expect(await visit.grants(key)).toHaveProperty(FWSSAddPiecesPermission);
});
