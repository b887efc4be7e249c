// The standard address, and the registries of each release.
import { concat, createWalletClient, http, pad } from "viem";
import { expect, test, vi } from "vitest";
import * as actions from "../src/index.js";
import { activate, deploy, deployRegistry } from "./support/deploy.js";
import { readText } from "./support/examples.js";
import { A, newAddress, useNode } from "./support/node.js";
import { inCheckout } from "./support/paths.js";
import { newScene, refusal } from "./support/scene.js";

const node = useNode({ devnet: true });
const json = (file) => JSON.parse(readText(file));
const { standard, releases } = json("dist/releases.json");

test("the package's copy equals dist/releases.json (npm run abi --workspace packages/viem)", () => {
  expect(actions.releases).toEqual({ standard, releases });
});

test("with no address given, the standard registry is used once it has code", async () => {
  const { wallet, key, expiry } = await newScene(node);
  const chain = { ...node.chain, contracts: undefined };
  const client = createWalletClient({ account: wallet.account, chain, transport: http() });
  const check = { ...key, permission: A };
  for (const action of [
    () => actions.isAuthorized(client, check),
    () => actions.revoke(client, key),
  ]) {
    expect(await refusal(action())).toMatchObject({
      code: "NoRegistry",
      message: expect.stringContaining("deploy --standard"),
    });
  }

  const front = concat([json("dist/front.json").initCode, pad(standard.program)]);
  for (const initCode of [json("dist/program.json").initCode, front]) {
    await node.mined(
      node.faucet.sendTransaction({
        to: standard.deployer,
        data: concat([standard.salt, initCode]),
      }),
    );
  }
  if (!(await actions.getRegistryStatus(client)).running) await activate(node, standard.program);
  await actions.loginSync(client, { ...key, permissions: [A], expiry });
  expect(await actions.isAuthorized(client, check)).toBe(true);
  const { version } = releases[0];
  expect(await actions.getRegistryStatus(client)).toMatchObject({
    address: standard.registry,
    isStandard: true,
    release: version,
    frontRelease: version,
  });

  const contractAddress = await deploy(node, front);
  expect(await actions.getRegistryStatus(client, { contractAddress })).toMatchObject({
    isStandard: false,
    release: version,
  });
  await node.rpc(
    "anvil_setCode",
    contractAddress,
    concat([await node.reader.getCode({ address: contractAddress }), "0x00"]),
  );
  await node.rpc("evm_mine");
  expect(await actions.getRegistryStatus(client, { contractAddress })).toMatchObject({
    kind: "front",
    release: undefined,
    frontRelease: undefined,
  });
});

test("the second release works behind its front, which can't cancel signed logins during a stop", async () => {
  const { wallet, key: bare, expiry } = await newScene(node);
  const program = await deployRegistry(
    node,
    inCheckout("tests/fixtures/release-2/session_key_registry.wasm"),
  );
  const contractAddress = await deploy(
    node,
    concat([json("tests/fixtures/release-2/front.json").initCode, pad(program)]),
  );
  const key = { ...bare, contractAddress };
  const { version, program: hashes } = releases.find((release) =>
    release.version.endsWith("0c8f467"),
  );
  const status = (more) => actions.getRegistryStatus(wallet, { contractAddress, ...more });
  expect(await status()).toMatchObject({ release: undefined, frontRelease: version });
  expect(await status({ fingerprint: () => hashes.fingerprint })).toMatchObject({
    release: version,
  });

  await actions.loginSync(wallet, { ...key, permissions: [A], expiry });
  expect(await actions.isAuthorized(wallet, { ...key, permission: A })).toBe(true);
  expect(await actions.revokeAll(wallet, { contractAddress })).toHaveLength(2);

  await actions.loginSync(wallet, {
    ...key,
    sessionKeyAddress: newAddress(),
    permissions: [A],
    expiry,
  });
  await node.rpc("devnet_bumpStylusVersion");
  expect((await refusal(actions.cancelSignedLogins(wallet, { contractAddress }))).code).toBe(
    "ProgramInactive",
  );
  const onWarning = vi.fn();
  expect(await actions.revokeAll(wallet, { contractAddress, onWarning })).toHaveLength(1);
  expect(onWarning).toHaveBeenCalledExactlyOnceWith(
    expect.stringContaining("can't cancel signed logins"),
  );
  expect(await actions.getSessionKeys(wallet, key)).toEqual([]);
});
