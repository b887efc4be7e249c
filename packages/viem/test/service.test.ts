// examples/service against the real wasm, with deletions signed by the Synapse SDK's own code.
import { DeleteDataSetPermission } from "@filoz/synapse-core/session-key";
import { getStorageDomain, signDeleteDataSet } from "@filoz/synapse-core/typed-data";
import {
  concat,
  decodeAbiParameters,
  encodeDeployData,
  getContract,
  parseEventLogs,
  slice,
  toHex,
  zeroAddress,
} from "viem";
import { beforeAll, expect, test } from "vitest";
import { revoke } from "../src/index.js";
import { compile, deploy } from "./support/deploy.js";
import { SYNAPSE_CHAIN_ID, useNode } from "./support/node.js";
import { newScene } from "./support/scene.js";
import { revertOf, withHighS } from "./support/signatures.js";
import { synapseChain } from "./support/synapse.js";

const node = useNode({ devnet: true, chainId: SYNAPSE_CHAIN_ID });
const RenameDataSet = [
  { name: "dataSetId", type: "uint256" },
  { name: "name", type: "string" },
  { name: "nonce", type: "uint256" },
  { name: "deadline", type: "uint256" },
];
let service: ReturnType<typeof getContract>;

beforeAll(async () => {
  const { abi, bytecode } = await compile("examples/service/DataSetService.sol", "DataSetService");
  const address = await deploy(node, encodeDeployData({ abi, bytecode, args: [node.registry] }));
  service = getContract({ abi, address, client: { public: node.reader, wallet: node.faucet } });
});

/** A wallet with a data set, and a key that may delete it for an hour of the chain's time. */
async function setUp(permissions = [DeleteDataSetPermission]) {
  const scene = await newScene(node);
  const { wallet, key, keyClient } = scene;
  await node.mined(service.write.createDataSet({ account: wallet.account }));
  const dataSetId = await service.read.lastDataSetId();
  const expiry = (await node.reader.getBlock()).timestamp + 3600n;
  await scene.grant(permissions, { expiry });
  return {
    ...scene,
    dataSetId,
    expiry,
    sign: async ({ by = keyClient, fwss = service.address } = {}) => {
      const client = { ...by, chain: synapseChain(node, { fwss }) };
      const extraData = await signDeleteDataSet(client, { dataSetId });
      return decodeAbiParameters([{ type: "bytes" }], extraData)[0];
    },
    remove: (signature) => node.mined(service.write.deleteDataSet([dataSetId, signature])),
    owner: async () => (await service.read.dataSets([dataSetId]))[0],
    notGranted: [
      "PermissionNotGranted",
      key.address,
      key.sessionKeyAddress,
      DeleteDataSetPermission,
    ],
  };
}

test("a session key's signature is accepted, once", async () => {
  const { key, dataSetId, sign, remove, owner } = await setUp();
  const signature = await sign();
  const [event] = parseEventLogs({ abi: service.abi, logs: (await remove(signature)).logs });
  expect(event.args).toEqual({ dataSetId, signer: key.sessionKeyAddress });
  expect(await owner()).toBe(zeroAddress);
  expect(await revertOf(remove(signature))).toEqual(["UnknownDataSet", dataSetId]);
});

test("the wallet's own signature needs no grant", async () => {
  const { wallet, sign, remove, owner } = await setUp();
  await remove(await sign({ by: wallet }));
  expect(await owner()).toBe(zeroAddress);
});

test("a key is accepted in the very second of its expiry", async () => {
  const { expiry, sign, remove, owner } = await setUp();
  await node.rpc("evm_setNextBlockTimestamp", Number(expiry));
  const { blockNumber } = await remove(await sign());
  expect((await node.reader.getBlock({ blockNumber })).timestamp).toBe(expiry);
  expect(await owner()).toBe(zeroAddress);
});

test("a key is refused one second later", async () => {
  const { key, dataSetId, expiry, sign, remove, owner, notGranted } = await setUp();
  const signature = await sign();
  await node.rpc("evm_setNextBlockTimestamp", Number(expiry) + 1);
  const hash = await service.write.deleteDataSet([dataSetId, signature], { gas: 500_000n });
  const { status, blockNumber } = await node.reader.waitForTransactionReceipt({ hash });
  expect((await node.reader.getBlock({ blockNumber })).timestamp).toBe(expiry + 1n);
  expect([status, await owner()]).toEqual(["reverted", key.address]);
  const [, ...whose] = notGranted;
  expect(await revertOf(remove(signature))).toEqual(["SessionKeyExpired", ...whose, expiry]);
});

test("a key with another permission is refused", async () => {
  const { sign, remove, notGranted } = await setUp([await service.read.RENAME_TYPEHASH()]);
  expect(await revertOf(remove(await sign()))).toEqual(notGranted);
});

test("a revoked key is refused, though it signed before", async () => {
  const { wallet, key, sign, remove, notGranted } = await setUp();
  const signature = await sign();
  await node.mined(revoke(wallet, key));
  expect(await revertOf(remove(signature))).toEqual(notGranted);
});

test("a signature is no good for another service, or another wallet with the same key", async () => {
  const [ours, theirs] = [await setUp(), await setUp()];
  const { sessionKeyAddress } = ours.key;
  await theirs.grant([DeleteDataSetPermission], { sessionKeyAddress, expiry: theirs.expiry });
  expect((await revertOf(theirs.remove(await ours.sign())))[0]).toBe("PermissionNotGranted");
  expect((await revertOf(ours.remove(await ours.sign({ fwss: node.registry }))))[0]).toBe(
    "PermissionNotGranted",
  );
});

test("high s, a wrong length and garbage are refused, even if the zero address is logged in", async () => {
  const { expiry, grant, sign, remove } = await setUp();
  await grant([DeleteDataSetPermission], { sessionKeyAddress: zeroAddress, expiry });
  const good = await sign();
  for (const bad of [
    withHighS(good),
    slice(good, 0, 63),
    concat([good, "0x00"]),
    toHex(27, { size: 65 }),
  ]) {
    expect(await revertOf(remove(bad))).toEqual(["MalformedSignature"]);
  }
});

test("a renaming is good once, and only until its deadline", async () => {
  const { key, keyClient, dataSetId, expiry } = await setUp([await service.read.RENAME_TYPEHASH()]);
  const domain = getStorageDomain({ chain: node.chain, verifyingContract: service.address });
  const rename = async (name, nonce, deadline = expiry) => {
    const message = { dataSetId, name, nonce, deadline };
    const signature = await keyClient.signTypedData({
      domain,
      types: { RenameDataSet },
      primaryType: "RenameDataSet",
      message,
    });
    return node.mined(service.write.renameDataSet([dataSetId, name, deadline, signature]));
  };
  await rename("first", 0n);
  await rename("second", 1n);
  expect((await revertOf(rename("first", 0n)))[0]).toBe("PermissionNotGranted");
  expect(await revertOf(rename("late", 2n, 1n))).toEqual(["DeadlinePassed", 1n]);
  expect(await service.read.dataSets([dataSetId])).toEqual([key.address, 2n, "second"]);
});
