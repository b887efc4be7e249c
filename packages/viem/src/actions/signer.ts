// Gets a signature that the registry accepts for a wallet, whatever kind of wallet it is.

import {
  type Account,
  type Address,
  type Client,
  type Hex,
  hashTypedData,
  type TypedDataDefinition,
} from "viem";
import { signTypedData } from "viem/actions";
import { getAction } from "viem/utils";
import { parseAddress, parseHex, parseList } from "../core/input.js";
import { accountOf, readOptions } from "../core/options.js";
import type { RegistryOptions } from "../core/registry.js";
import type { Message } from "../core/typed-data.js";
import { hasCode, invalid } from "../error.js";
import { unlessSlow } from "../rpc/deadline.js";
import { hideSecrets } from "../rpc/secrets.js";
import { joinSignatures, type SafeOwners, safeMessage, safeOwners, shortfall } from "./safe.js";
import { regular, unwrapped } from "./signature.js";

/** Who signs, and how. */
export interface SignerOptions extends RegistryOptions {
  /** Who signs. Defaults to the client's account. */
  account?: Account | Address | undefined;
  /** Read from the registry by default. With it, and a client with a chain, signing needs no node. */
  nonce?: bigint | number | undefined;
  /** Whether `address` is a Safe for which one of its owners signs. The node is asked by default. */
  safe?: boolean | undefined;
  /** For a Safe: the `signature` that other owners got for the same options. */
  otherSignatures?: readonly Hex[] | undefined;
  /** Told why the signature may not do what is meant. It may throw. Defaults to `console.warn`. */
  onWarning?: ((message: string) => void) | undefined;
}

/** Has the account sign a message, for itself or as an owner of the wallet. */
export async function signatureOf(
  client: Client,
  options: SignerOptions,
  typedData: Message,
): Promise<Hex> {
  const { identity: address, signer: sessionKeyAddress } = typedData.message;
  const account = accountOf(client, options);
  const signer = parseAddress("account", account.address);
  if (signer === address && "source" in account && account.source === "p256") {
    throw invalid("account", "is a P-256 key, which may be a session key and never a wallet");
  }
  const others = parseList("otherSignatures", options.otherSignatures ?? [], parseHex);
  const ask = async (message: TypedDataDefinition): Promise<Hex> => {
    options.signal?.throwIfAborted();
    const action = getAction(client, signTypedData, "signTypedData");
    const answer = await action({ ...message, account } as never).catch((error) => {
      throw hideSecrets(client, error);
    });
    const signature = await unwrapIfDeployed(
      client,
      options,
      parseHex("signature", answer),
      signer,
    );
    return regular(signature, hashTypedData(message), [signer]);
  };

  const isOwn =
    signer === address || (typedData.primaryType === "RevokeKey" && signer === sessionKeyAddress);
  const safe = isOwn ? undefined : await findSafe(client, options, address);
  if (!safe) {
    if (others.length > 0) throw invalid("otherSignatures", "is only for the owners of a Safe");
    return ask(typedData as TypedDataDefinition);
  }

  const known = safe === "unread" ? undefined : safe;
  if (known && !known.owners.includes(signer)) {
    throw invalid("account", `${signer} is not an owner of the Safe ${address}`);
  }
  if (account.type === "smart") throw invalid("account", "must be an owner with a key of its own");
  const digest = hashTypedData(typedData as TypedDataDefinition);
  const message = safeMessage(typedData.domain.chainId, address, digest);
  const join = (signatures: Hex[]) =>
    joinSignatures(hashTypedData(message), signatures, known?.owners);
  // The others' are checked first, so that the owner is not asked in vain.
  const earlier = others.length > 0 ? [await join(others)] : [];
  const signature = await join([...earlier, await ask(message)]);
  const missing = known && shortfall(address, known, signature);
  if (missing) warn(options, `${missing} The next owner passes it in otherSignatures.`);
  return signature;
}

/** The Safe at the wallet's address: `unread` when the caller says so and no node can be asked. */
async function findSafe(
  client: Client,
  options: SignerOptions,
  wallet: Address,
): Promise<SafeOwners | "unread" | undefined> {
  if (options.safe === false) return undefined;
  const reading = readOptions(client, options);
  if (options.safe) {
    const owners = safeOwners(client, { ...reading, timeout: 0 }, wallet);
    return (await unlessSlow(owners, options)) ?? "unread";
  }
  return safeOwners(client, reading, wallet).catch((error) => {
    if (options.nonce === undefined || options.signal?.aborted) throw error;
    warn(
      options,
      `No node told whether ${wallet} is a Safe. If it is, sign again with safe: true.`,
    );
    return undefined;
  });
}

/** A wallet may be deployed between signing and sending, so its wrapper stays on until then. */
function unwrapIfDeployed(
  client: Client,
  options: SignerOptions,
  signature: Hex,
  signer: Address,
): Promise<Hex> {
  return unwrapped(client, readOptions(client, options), signature, [signer]).catch((error) => {
    if (hasCode(error, "InvalidInput")) throw error;
    if (hasCode(error, "WalletNotDeployed")) warn(options, error.message);
    return signature;
  });
}

/** Tells the caller why a signature may not do what is meant. */
export function warn({ onWarning = console.warn }: SignerOptions, message: string): void {
  onWarning(message);
}
