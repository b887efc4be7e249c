// Names of permissions. Those of an approved request are kept, so that the list can show them too.
import { permissionName } from "session-key-viem";
import type { Hex } from "viem";
import { recall, remember } from "./memory.js";

/** `known` names are the page's own. The others hash to the permission, but a link chose them. */
export function nameOf(permission: Hex): { name: string; known: boolean } | undefined {
  const known = permissionName(permission);
  const name = known ?? recall(`name:${permission}`);
  return name === undefined ? undefined : { name, known: known !== undefined };
}

export function keepName(permission: Hex, name: string): void {
  remember(`name:${permission}`, name);
}
