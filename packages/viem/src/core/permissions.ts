import {
  type AbiFunction,
  type Address,
  concat,
  type Hex,
  keccak256,
  parseAbiItem,
  stringToHex,
  toFunctionSelector,
} from "viem";
import { invalid } from "../error.js";
import { tooManyPermissions } from "./errors.js";
import { parseAddress, parseHex, parseList } from "./input.js";

/** Any 32 bytes. The service that checks it decides what it means. */
export type Permission = Hex;

const MAX_PERMISSIONS = 1024;
const METADATA_ENTRY = "MetadataEntry(string key,string value)";

const FWSS_TYPES = {
  CreateDataSet: `CreateDataSet(uint256 clientDataSetId,address payee,MetadataEntry[] metadata)${METADATA_ENTRY}`,
  AddPieces:
    "AddPieces(uint256 clientDataSetId,uint256 nonce,Cid[] pieceData,PieceMetadata[] pieceMetadata)" +
    `Cid(bytes data)${METADATA_ENTRY}PieceMetadata(uint256 pieceIndex,MetadataEntry[] metadata)`,
  SchedulePieceRemovals: "SchedulePieceRemovals(uint256 clientDataSetId,uint256[] pieceIds)",
  TerminateService: "TerminateService(uint256 dataSetId)",
  DeleteDataSet: "DeleteDataSet(uint256 dataSetId)",
};
const FWSS_NAMES = new Map(
  Object.entries(FWSS_TYPES).map(([name, type]) => [typeHash(type), name]),
);

/** The permission for an EIP-712 message, from its type string. */
export function typeHash(type: string): Permission {
  return keccak256(stringToHex(type));
}

/** The name of one of the Filecoin permissions below; undefined for any other. */
export function permissionName(permission: Permission): string | undefined {
  return FWSS_NAMES.get(parsePermission("permission", permission));
}

/** The Filecoin Warm Storage Service's `CreateDataSet` message. */
export const FWSSCreateDataSetPermission: Permission = typeHash(FWSS_TYPES.CreateDataSet);

/** Its `AddPieces` message. */
export const FWSSAddPiecesPermission: Permission = typeHash(FWSS_TYPES.AddPieces);

/** Its `SchedulePieceRemovals` message. */
export const FWSSRemovePiecePermission: Permission = typeHash(FWSS_TYPES.SchedulePieceRemovals);

/** Its `TerminateService` message. */
export const FWSSTerminateDataSetPermission: Permission = typeHash(FWSS_TYPES.TerminateService);

/** Its older `DeleteDataSet` message, which is not in `FWSSAllPermissions`. */
export const FWSSDeleteDataSetPermission: Permission = typeHash(FWSS_TYPES.DeleteDataSet);

/** Every permission that has a name here. */
export const KNOWN_PERMISSIONS: readonly Permission[] = [...FWSS_NAMES.keys()];

/** The service's four current permissions. */
export const FWSSAllPermissions: readonly Permission[] = Object.freeze([
  FWSSCreateDataSetPermission,
  FWSSAddPiecesPermission,
  FWSSRemovePiecePermission,
  FWSSTerminateDataSetPermission,
]);

/**
 * The permission for one function of one contract: `keccak256(abi.encodePacked(target, selector))`.
 * `selector` is four bytes of hex, or a signature such as `transfer(address,uint256)`.
 */
export function createPermission(target: Address, selector: string): Permission {
  return keccak256(concat([parseAddress("target", target), parseSelector(selector)]));
}

function parseSelector(selector: unknown): Hex {
  if (typeof selector !== "string" || !selector.includes("(")) {
    return parseHex("selector", selector, 4);
  }
  return toFunctionSelector(parseFunction(selector));
}

/** Hashing a signature as typed would turn `uint` or a typing mistake into another selector. */
export function parseFunction(text: string, name = "selector"): AbiFunction {
  const signature = text
    .trim()
    .replace(/^function\s+/, "")
    .replace(/\s+/g, " ")
    .replace(" (", "(");
  try {
    const item = parseAbiItem<string>(`function ${signature}`);
    if (item.type === "function") return item;
  } catch {
    // Reported below, under the option's name.
  }
  throw invalid(name, "is not a function signature such as transfer(address,uint256)");
}

/** One permission, in lower case. */
export function parsePermission(name: string, value: unknown): Permission {
  return parseHex(name, value, 32);
}

/** A list of permissions, in the order given. */
export function parsePermissions(value: unknown): Permission[] {
  return parseList("permissions", value, parsePermission);
}

/** The permissions of a login: at least one, each once, and no more than a key may hold. */
export function parseGrantedPermissions(value: unknown): Permission[] {
  const permissions = [...new Set(parsePermissions(value))];
  if (permissions.length === 0) throw invalid("permissions", "is empty, which would grant nothing");
  if (permissions.length > MAX_PERMISSIONS) {
    throw tooManyPermissions(BigInt(permissions.length), BigInt(MAX_PERMISSIONS));
  }
  return permissions;
}
