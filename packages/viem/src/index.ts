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
} from "./actions/checks.js";
export {
  type SyncOptions,
  type SyncResult,
  type WaitForEffectOptions,
  waitForEffect,
} from "./actions/effect.js";
export {
  type GetSessionKeysOptions,
  type GetSessionKeysPageOptions,
  getSessionKeys,
  getSessionKeysPage,
  type ListSessionKeysOptions,
  listSessionKeys,
  type SessionKeyGrants,
  type SessionKeyList,
  type SessionKeysPage,
} from "./actions/listing.js";
export {
  type LoginAndFundOptions,
  type LoginOptions,
  type LoginSyncOptions,
  login,
  loginAndFund,
  loginAndFundCall,
  loginCall,
  loginSync,
} from "./actions/login.js";
export { getDomain, getNonces, type Nonces } from "./actions/nonces.js";
export {
  type GetPermissionNamesOptions,
  getPermissionNames,
  type PublishPermissionOptions,
  publishPermission,
} from "./actions/permission-names.js";
export {
  type PlanRevocationOptions,
  planRevocation,
  type RevocationPlan,
  type RevocationStep,
} from "./actions/plan.js";
export {
  loginWithSignature,
  loginWithSignatureCall,
  revokeKeyWithSignature,
  revokeKeyWithSignatureCall,
} from "./actions/relay.js";
export {
  cancelSignedLogins,
  cancelSignedLoginsCall,
  type RenounceOptions,
  type RevokeKeysOptions,
  type RevokeOptions,
  type RevokeSyncOptions,
  renounce,
  renounceCall,
  revoke,
  revokeCall,
  revokeKeys,
  revokeKeysCall,
  revokeSync,
} from "./actions/revoke.js";
export {
  type RevocationProgress,
  type RevokeAllOptions,
  revokeAll,
  revokeExpired,
  type SendRevocationOptions,
  sendRevocation,
} from "./actions/revoke-all.js";
export {
  type SignedLogin,
  type SignedRevocation,
  type SignLoginOptions,
  type SignRevocationOptions,
  signLogin,
  signRevocation,
} from "./actions/signing.js";
export {
  type GetRegistryStatusOptions,
  getRegistryStatus,
  type RegistryStatus,
} from "./actions/status.js";
export { getEpoch } from "./actions/storage.js";
export { type GetUpdatesPageOptions, getUpdatesPage, type UpdatesPage } from "./actions/updates.js";
export {
  type SignedLoginsCancellation,
  type WatchSessionKeyOptions,
  watchSessionKey,
} from "./actions/watch.js";
export {
  sessionKeyRegistryAbi,
  sessionKeyRegistryDeployedAbi,
  sessionKeyRegistryDocumentedAbi,
} from "./core/abi.js";
export type { RegistryEvent, SessionKeyUpdate } from "./core/events.js";
export { parseAddress, type Time } from "./core/input.js";
export type { EncodedCall } from "./core/invocation.js";
export {
  createLink,
  createRequestLink,
  type Link,
  type LinkOptions,
  type LoginRequest,
  parseLink,
  type RequestedPermission,
  type RequestLinkOptions,
  salvageLink,
} from "./core/link.js";
export type { TransactionOptions, WriteOptions } from "./core/options.js";
export { generateP256Key, type P256Account, p256KeyToAccount } from "./core/p256.js";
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
} from "./core/permissions.js";
export {
  describePermission,
  type PermissionDescription,
  readPreimage,
  toPermission,
} from "./core/preimage.js";
export type {
  AccountClient,
  KeyOptions,
  ReadOptions,
  RegistryLocation,
  RegistryOptions,
} from "./core/registry.js";
export { releases } from "./core/releases.js";
export {
  parseSignedMessage,
  type SignedMessage,
  type SignedMessageJson,
} from "./core/signed-message.js";
export { standardRegistryAddress } from "./core/standard.js";
export {
  type Domain,
  type LoginTypedData,
  type LoginTypedDataOptions,
  loginTypedData,
  type RevocationTypedData,
  type RevocationTypedDataOptions,
  revocationTypedData,
} from "./core/typed-data.js";
export { causes, type FailureKind, patient, sortFailure } from "./deprecated.js";
export { RegistryError, type RegistryErrorArgs, type RegistryErrorCode } from "./error.js";
export { printable } from "./printable.js";
export { classifyError, type ErrorClass, unwrapError } from "./rpc/classify.js";
export { withRetry } from "./rpc/client.js";
export { getChainTime } from "./rpc/clock.js";
export type { WaitOptions } from "./rpc/deadline.js";
export { type WatchedRead, type WatchReadOptions, watchRead } from "./rpc/watch-read.js";
export * from "./server/index.js";
export * from "./session/index.js";
export {
  type FromSecp256k1Options,
  fromSecp256k1,
  type SessionKey,
  type SessionKeyWatchOptions,
} from "./session/session-key.js";
