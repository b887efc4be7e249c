// Sending what someone else signed. The fields go as signed: nothing is reordered or left out.
import type { Hash, Hex } from "viem";
import { parseHex, parseOrigin, parseSeconds } from "./input.js";
import { parsePermissions } from "./permissions.js";
import { type AccountClient, parseKey, type RegistryOptions } from "./registry.js";
import type { SignedLogin, SignedRevocation } from "./signing.js";
import { write } from "./write.js";

/** Sends a signed login. The client's account pays for the gas and gains nothing. */
export async function loginWithSignature(
  client: AccountClient,
  options: SignedLogin & RegistryOptions,
): Promise<Hash> {
  return write(client, options, "loginWithSignature", [
    ...parseKey(options),
    parseSeconds("expiry", options.expiry),
    parsePermissions(options.permissions),
    ...parseTail(options),
  ]);
}

/** Sends a signed revocation. The client's account pays for the gas. */
export async function revokeKeyWithSignature(
  client: AccountClient,
  options: SignedRevocation & RegistryOptions,
): Promise<Hash> {
  const args = [...parseKey(options), ...parseTail(options)] as const;
  return write(client, options, "revokeKeyWithSignature", args);
}

function parseTail(signed: SignedRevocation): [origin: string, deadline: bigint, signature: Hex] {
  return [
    parseOrigin(signed.origin),
    parseSeconds("deadline", signed.deadline),
    parseHex("signature", signed.signature),
  ];
}
