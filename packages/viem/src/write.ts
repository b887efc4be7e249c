// Sends a call to the registry.
import type { Abi, Account, ContractFunctionArgs, ContractFunctionName, Hash } from "viem";
import { simulateContract, writeContract } from "viem/actions";
import { sessionKeyRegistryAbi } from "./abi.js";
import { diagnose, requireCode } from "./diagnose.js";
import { invalid } from "./input.js";
import { type AccountClient, type RegistryOptions, registryAddress } from "./registry.js";

type RegistryAbi = typeof sessionKeyRegistryAbi;
type Writing = "nonpayable" | "payable";

/** Options of every action that changes a key. */
export interface WriteOptions extends RegistryOptions {
  /** The app's name, for the event log. Defaults to `session-key-viem`. */
  origin?: string | undefined;
}

/** The client's account, which JavaScript callers can forget. */
export function accountOf(client: AccountClient): Account {
  if (!client.account) throw invalid("client", "has no account to sign with");
  return client.account;
}

/** Simulates a call, so that a refusal is decoded before any wallet prompt, then sends it. */
export async function write<Name extends ContractFunctionName<RegistryAbi, Writing>>(
  client: AccountClient,
  options: RegistryOptions,
  name: Name,
  args: ContractFunctionArgs<RegistryAbi, Writing, Name>,
  value = 0n,
): Promise<Hash> {
  const address = registryAddress(client.chain, options);
  const abi: Abi = sessionKeyRegistryAbi;
  const call = { abi, address, functionName: name as string, args: args as unknown[] };
  const request = { ...call, value, account: accountOf(client) };
  await requireCode(client, address, options);
  try {
    await simulateContract(client, request);
    return await writeContract(client, { ...request, chain: client.chain ?? null });
  } catch (error) {
    throw await diagnose(client, options, call, error);
  }
}
