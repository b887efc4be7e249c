// Taking permissions away by a transaction from the wallet or the key.
import type { Address, Hash } from "viem";
import { invalid, parseAddress, parseList, parseOrigin } from "./input.js";
import { type Permission, parsePermissions } from "./permissions.js";
import type { AccountClient } from "./registry.js";
import { type WriteOptions, write } from "./write.js";

/** Options of `revoke`. */
export interface RevokeOptions extends WriteOptions {
  sessionKeyAddress: Address;
  /** Leave it out to revoke all that the key holds. */
  permissions?: readonly Permission[] | undefined;
}

/** Options of `revokeKeys`. */
export interface RevokeKeysOptions extends WriteOptions {
  sessionKeyAddresses: readonly Address[];
}

/** Options of `renounce`. */
export interface RenounceOptions extends WriteOptions {
  /** The wallet that granted the permissions. */
  address: Address;
}

/** Revokes a whole key, or only the listed permissions. */
export async function revoke(client: AccountClient, options: RevokeOptions): Promise<Hash> {
  const signer = parseAddress("sessionKeyAddress", options.sessionKeyAddress);
  const origin = parseOrigin(options.origin);
  if (options.permissions === undefined) {
    return write(client, options, "revokeKey", [signer, origin]);
  }
  const permissions = parsePermissions(options.permissions);
  if (permissions.length === 0) {
    throw invalid("permissions", "is empty: leave it out to revoke the whole key");
  }
  return write(client, options, "revoke", [signer, permissions, origin]);
}

/** Revokes several whole keys in one transaction. */
export async function revokeKeys(client: AccountClient, options: RevokeKeysOptions): Promise<Hash> {
  const signers = parseList("sessionKeyAddresses", options.sessionKeyAddresses, parseAddress);
  return write(client, options, "revokeKeys", [signers, parseOrigin(options.origin)]);
}

/** The client's account, a session key, gives up all that it holds from a wallet. */
export async function renounce(client: AccountClient, options: RenounceOptions): Promise<Hash> {
  const identity = parseAddress("address", options.address);
  return write(client, options, "renounce", [identity, parseOrigin(options.origin)]);
}
