// The published Safe 1.4.1, with three owners of whom two must sign.
import { createRequire } from "node:module";
import { concat, encodeFunctionData, parseEventLogs, zeroAddress } from "viem";
import { deploy } from "./deploy.js";
import type { Node } from "./node.js";

const require = createRequire(import.meta.url);
const artifact = (folder, name) =>
  require(
    `@safe-global/safe-contracts/build/artifacts/contracts/${folder}${name}.sol/${name}.json`,
  );
const Safe = artifact("", "Safe");
const Factory = artifact("proxies/", "SafeProxyFactory");
const Handler = artifact("handler/", "CompatibilityFallbackHandler");

/** Deploys the contracts that Safes share, and gives a function that makes a Safe. */
export async function safeFactory(node: Node) {
  const singleton = await deploy(node, Safe.bytecode);
  const factory = await deploy(node, Factory.bytecode);
  const handler = await deploy(node, Handler.bytecode);

  return async () => {
    const owners = [node.wallet(), node.wallet(), node.wallet()].sort((a, b) =>
      BigInt(a.account.address) < BigInt(b.account.address) ? -1 : 1,
    );
    const addresses = owners.map(({ account }) => account.address);
    const args = [addresses, 2n, zeroAddress, "0x", handler, zeroAddress, 0n, zeroAddress];
    const setup = encodeFunctionData({ abi: Safe.abi, functionName: "setup", args });
    const { logs } = await node.mined(
      node.faucet.writeContract({
        abi: Factory.abi,
        address: factory,
        functionName: "createProxyWithNonce",
        args: [singleton, setup, 0n],
      }),
    );
    const address = parseEventLogs({ abi: Factory.abi, logs })[0].args.proxy;
    const read = (functionName, args = []) =>
      node.reader.readContract({ abi: Safe.abi, address, functionName, args });
    const signByTwo = async (hash) =>
      concat(await Promise.all(owners.slice(0, 2).map(({ account }) => account.sign({ hash }))));

    /** The calldata with which anyone has the Safe make a call, with only `innerGas` if given. */
    async function execution({ to, data, value = 0n }, innerGas = 0n) {
      // Only a Safe that pays its sender a refund holds the call to that gas.
      const gasPrice = innerGas && 1n;
      const fields = [to, value, data, 0, innerGas, 0n, gasPrice, zeroAddress, zeroAddress];
      const hash = await read("getTransactionHash", [...fields, await read("nonce")]);
      const args = [...fields, await signByTwo(hash)];
      return encodeFunctionData({ abi: Safe.abi, functionName: "execTransaction", args });
    }

    /** The Safe's signature of a digest, by the hash that its own handler computes. */
    async function sign(digest) {
      const call = { abi: Handler.abi, address, functionName: "getMessageHash", args: [digest] };
      return signByTwo(await node.reader.readContract(call));
    }
    return { address, owners, execution, sign };
  };
}
