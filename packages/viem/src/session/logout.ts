// Ends a key on the chain.

import type { TypedDataDefinition } from "viem";
import { revokeSync } from "../actions/revoke.js";
import { toSignedMessage } from "../core/signed-message.js";
import { asRevocation, domainOf } from "../core/typed-data.js";
import { RegistryError } from "../error.js";
import type { ChainKey } from "./chain-key.js";
import { MESSAGE_LIFETIME, sendByRelay } from "./relayed.js";
import { isLive } from "./state.js";

/**
 * Resolves once the chain shows that no permission of the key is valid. With a relay the key signs
 * its own revocation. Without one the wallet is asked, unless there is nothing to take.
 */
export async function revokeKey(key: ChainKey): Promise<void> {
  const {
    client,
    settings: { relay, origin },
  } = key.context;
  const before = await key.read();
  if (!isLive(before, before.now)) return;
  if (!relay) {
    await revokeSync(client, { ...key.options, account: key.scope.address, origin });
    const after = await key.read();
    if (isLive(after, after.now)) throw new Error("Its revocation left a permission valid.");
    return;
  }
  const { chainId, contractAddress, address: identity } = key.scope;
  const typedData = asRevocation(domainOf(chainId, contractAddress), {
    identity,
    signer: key.address,
    origin,
    nonce: before.revocations,
    deadline: before.now + MESSAGE_LIFETIME,
  });
  const signature = await key.stored.account.signTypedData(typedData as TypedDataDefinition);
  await sendByRelay(
    relay,
    toSignedMessage(typedData, signature),
    key,
    (after) => !isLive(after, after.now),
  );
}

/** The error for a key that `revokeKey` could not end. `situation` is the start of a sentence. */
export function grantStands(key: ChainKey, situation: string, cause: unknown): RegistryError {
  const { shortMessage, message } = cause as { shortMessage?: string; message?: string };
  const text =
    `${situation}, but its grant still stands until it expires or the wallet revokes ${key.address}. ` +
    `${shortMessage ?? message}`;
  return new RegistryError(
    "StillAuthorized",
    text,
    { identity: key.scope.address, signer: key.address },
    cause,
  );
}
