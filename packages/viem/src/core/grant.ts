// What a login grants, whether it is sent, signed or asked for in a link.

import { type Address, zeroAddress } from "viem";
import { invalid } from "../error.js";
import { parseAddress, parseOrigin, parseTime, type Time } from "./input.js";
import { LOGIN_OPTIONS, refuseUnknown } from "./options.js";
import { type Permission, parseGrantedPermissions } from "./permissions.js";

/** What a login grants. */
export interface Grant {
  sessionKeyAddress: Address;
  permissions: readonly Permission[];
  /** The last valid second. Milliseconds are refused; `maxUint256` never comes. */
  expiry: Time;
  /** The app's name, for the event log. Defaults to `session-key-viem`. */
  origin?: string | undefined;
}

/** The arguments of the contract's `login`. `others` names what else the caller's action takes. */
export function parseLogin(
  options: Grant,
  others: readonly string[] = [],
): [Address, bigint, Permission[], string] {
  const args: ReturnType<typeof parseLogin> = [
    parseAddress("sessionKeyAddress", options.sessionKeyAddress),
    parseTime("expiry", options.expiry),
    parseGrantedPermissions(options.permissions),
    parseOrigin(options.origin),
  ];
  // `ecrecover` gives address 0 for any bad signature, so a careless service would honour them all.
  if (args[0] === zeroAddress) throw invalid("sessionKeyAddress", "is 0, whose key nobody has");
  refuseUnknown(options, "grant more", [...LOGIN_OPTIONS, ...others]);
  return args;
}
