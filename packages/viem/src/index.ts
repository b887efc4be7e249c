export {
  sessionKeyRegistryAbi,
  sessionKeyRegistryDeployedAbi,
  sessionKeyRegistryDocumentedAbi,
} from "./abi.js";
export {
  type Authorization,
  type Expirations,
  type GetExpirationsOptions,
  getAuthorization,
  getExpiration,
  getExpirations,
  getGrants,
  isAuthorized,
  type PermissionOptions,
  requireAuthorized,
} from "./checks.js";
export { getChainTime } from "./clock.js";
export { RegistryError, type RegistryErrorArgs, type RegistryErrorCode } from "./errors.js";
export { type FailureKind, sortFailure } from "./failures.js";
export { parseAddress, type Time } from "./input.js";
export {
  type GetSessionKeysOptions,
  type GetSessionKeysPageOptions,
  getSessionKeys,
  getSessionKeysPage,
  listSessionKeys,
  type SessionKeyGrants,
  type SessionKeyList,
  type SessionKeysPage,
} from "./listing.js";
export { type LoginAndFundOptions, type LoginOptions, login, loginAndFund } from "./login.js";
export type { WaitOptions } from "./node.js";
export {
  createPermission,
  FWSSAddPiecesPermission,
  FWSSAllPermissions,
  FWSSCreateDataSetPermission,
  FWSSDeleteDataSetPermission,
  FWSSRemovePiecePermission,
  FWSSTerminateDataSetPermission,
  type Permission,
  permissionName,
} from "./permissions.js";
export type { AccountClient, KeyOptions, RegistryOptions } from "./registry.js";
export { loginWithSignature, revokeKeyWithSignature } from "./relay.js";
export {
  type RenounceOptions,
  type RevokeKeysOptions,
  type RevokeOptions,
  renounce,
  revoke,
  revokeKeys,
} from "./revoke.js";
export {
  type Domain,
  getDomain,
  getNonces,
  type Nonces,
  type SignedLogin,
  type SignedRevocation,
  type SignLoginOptions,
  type SignRevocationOptions,
  signLogin,
  signRevocation,
} from "./signing.js";
export { getRegistryStatus, type RegistryStatus } from "./status.js";
export { printable } from "./text.js";
export * from "./watch-exports.js";
