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
export { causes, type FailureKind, sortFailure } from "./failures.js";
export { parseAddress, type Time } from "./input.js";
export type { EncodedCall, RegistryLocation } from "./invocation.js";
export {
  createLink,
  createRequestLink,
  type Link,
  type LinkOptions,
  type LoginRequest,
  parseLink,
  type RequestedPermission,
  type RequestLinkOptions,
} from "./link.js";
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
export {
  type LoginAndFundOptions,
  type LoginOptions,
  login,
  loginAndFund,
  loginAndFundCall,
  loginCall,
} from "./login.js";
export { patient, type WaitOptions } from "./node.js";
export { getDomain, getNonces, type Nonces } from "./nonces.js";
export type { TransactionOptions, WriteOptions } from "./options.js";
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
export {
  type PlanRevocationOptions,
  planRevocation,
  type RevocationPlan,
  type RevocationStep,
} from "./plan.js";
export type { AccountClient, KeyOptions, ReadOptions, RegistryOptions } from "./registry.js";
export {
  loginWithSignature,
  loginWithSignatureCall,
  revokeKeyWithSignature,
  revokeKeyWithSignatureCall,
} from "./relay.js";
export {
  cancelSignedLogins,
  cancelSignedLoginsCall,
  type RenounceOptions,
  type RevokeKeysOptions,
  type RevokeOptions,
  renounce,
  renounceCall,
  revoke,
  revokeCall,
  revokeKeys,
  revokeKeysCall,
} from "./revoke.js";
export {
  type RevocationProgress,
  type RevokeAllOptions,
  revokeAll,
  revokeExpired,
  type SendRevocationOptions,
  sendRevocation,
} from "./revoke-all.js";
export {
  type SignedLogin,
  type SignedRevocation,
  type SignLoginOptions,
  type SignRevocationOptions,
  signLogin,
  signRevocation,
} from "./signing.js";
export { getRegistryStatus, type RegistryStatus } from "./status.js";
export { printable } from "./text.js";
export {
  type Domain,
  type LoginTypedData,
  type LoginTypedDataOptions,
  loginTypedData,
  type RevocationTypedData,
  type RevocationTypedDataOptions,
  revocationTypedData,
} from "./typed-data.js";
export * from "./watch-exports.js";
