// The library against the real program, which forge can't run.
import { DeleteDataSetPermission } from "@filoz/synapse-core/session-key";
import { EIP712Types, getStorageDomain, signDeleteDataSet } from "@filoz/synapse-core/typed-data";
import { decodeAbiParameters, type Hex, hashTypedData, keccak256, toHex } from "viem";
import { beforeAll, expect, test } from "vitest";
import { revoke } from "../../viem/src/index.js";
import { compile, deploy } from "../../viem/test/support/deploy.js";
import { newAddress, SYNAPSE_CHAIN_ID, useNode } from "../../viem/test/support/node.js";
import { newScene } from "../../viem/test/support/scene.js";
import { revertOf } from "../../viem/test/support/signatures.js";
import { synapseChain } from "../../viem/test/support/synapse.js";

const node = useNode({ devnet: true, chainId: SYNAPSE_CHAIN_ID });
const permission = DeleteDataSetPermission;
let check: (wallet: Hex, digest: Hex, signature: Hex) => Promise<unknown>;

beforeAll(async () => {
  const file = "packages/solidity/test/support/SignerCheck.sol";
  const { abi, bytecode } = await compile(file, "SignerCheck");
  const address = await deploy(node, bytecode);
  check = (wallet, digest, signature) => {
    const args = [node.registry, wallet, permission, digest, signature];
    return node.reader.readContract({ abi, address, functionName: "check", args });
  };
});

test("a key passes in the very second of its expiry, and not in the next", async () => {
  const { key, keyClient, expiry, grant } = await newScene(node);
  await grant([permission]);
  const hash = keccak256(toHex("a message"));
  const signature = await keyClient.account.sign({ hash });
  const checkAt = async (time: bigint) => {
    await node.rpc("evm_setNextBlockTimestamp", Number(time));
    await node.rpc("evm_mine");
    return check(key.address, hash, signature);
  };
  expect(await checkAt(expiry)).toBe(key.sessionKeyAddress);
  const expired = ["SessionKeyExpired", key.address, key.sessionKeyAddress, permission, expiry];
  expect(await revertOf(checkAt(expiry + 1n))).toEqual(expired);
});

test("what the Synapse SDK signs passes until its key is revoked", async () => {
  const { wallet, key, keyClient, grant } = await newScene(node);
  await grant([permission]);
  const [chain, message] = [synapseChain(node, { fwss: newAddress() }), { dataSetId: 1n }];
  const extraData = await signDeleteDataSet({ ...keyClient, chain }, message);
  const [signature] = decodeAbiParameters([{ type: "bytes" }], extraData);
  const domain = getStorageDomain({ chain });
  const hash = hashTypedData({ domain, types: EIP712Types, primaryType: "DeleteDataSet", message });
  expect(await check(key.address, hash, signature)).toBe(key.sessionKeyAddress);

  await node.mined(revoke(wallet, key));
  const notGranted = ["PermissionNotGranted", key.address, key.sessionKeyAddress, permission];
  expect(await revertOf(check(key.address, hash, signature))).toEqual(notGranted);
});
