// A call of one of the registry's writing functions, before and after encoding.

import {
  type Abi,
  type Address,
  type ContractFunctionArgs,
  type ContractFunctionName,
  encodeFunctionData,
  type Hex,
} from "viem";
import { sessionKeyRegistryAbi } from "./abi.js";
import { givenRegistryAddress, type RegistryLocation } from "./registry.js";

type RegistryAbi = typeof sessionKeyRegistryAbi;
type Writing = "nonpayable" | "payable";

/** A function's name with its arguments, and the wei to send along. */
export type Invocation = {
  [Name in ContractFunctionName<RegistryAbi, Writing>]: {
    functionName: Name;
    args: ContractFunctionArgs<RegistryAbi, Writing, Name>;
    value?: bigint;
  };
}[ContractFunctionName<RegistryAbi, Writing>];

/** A call as `sendCalls`, `sendUserOperation` and a Safe take it. */
export interface EncodedCall {
  to: Address;
  data: Hex;
  value: bigint;
}

/** Encodes a call to the registry. */
export function encode(location: RegistryLocation, invocation: Invocation): EncodedCall {
  const { functionName, args, value = 0n } = invocation;
  const data = encodeFunctionData({ abi: sessionKeyRegistryAbi as Abi, functionName, args });
  return { to: givenRegistryAddress(location), data, value };
}
