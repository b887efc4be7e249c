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
  type GetSessionKeysOptions,
  type GetSessionKeysPageOptions,
  getSessionKeys,
  getSessionKeysPage,
  listSessionKeys,
  type SessionKeyGrants,
  type SessionKeyList,
  type SessionKeysPage,
} from "./actions/listing.js";
export {
  type LoginAndFundOptions,
  type LoginOptions,
  login,
  loginAndFund,
  loginAndFundCall,
  loginCall,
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
  renounce,
  renounceCall,
  revoke,
  revokeCall,
  revokeKeys,
  revokeKeysCall,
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
export { getRegistryStatus, type RegistryStatus } from "./actions/status.js";
export {
  type SessionKeyUpdate,
  type WatchSessionKeyOptions,
  watchSessionKey,
} from "./actions/watch.js";
export {
  sessionKeyRegistryAbi,
  sessionKeyRegistryDeployedAbi,
  sessionKeyRegistryDocumentedAbi,
} from "./core/abi.js";
export { RegistryError, type RegistryErrorArgs, type RegistryErrorCode } from "./core/errors.js";
export { parseAddress, type Time } from "./core/input.js";
export type { EncodedCall, RegistryLocation } from "./core/invocation.js";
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
export type { AccountClient, KeyOptions, ReadOptions, RegistryOptions } from "./core/registry.js";
export {
  parseSignedMessage,
  type SignedMessage,
  type SignedMessageJson,
} from "./core/signed-message.js";
export { printable } from "./core/text.js";
export {
  type Domain,
  type LoginTypedData,
  type LoginTypedDataOptions,
  loginTypedData,
  type RevocationTypedData,
  type RevocationTypedDataOptions,
  revocationTypedData,
} from "./core/typed-data.js";
export { getChainTime } from "./rpc/clock.js";
export { causes, type FailureKind, sortFailure } from "./rpc/failures.js";
export { patient, type WaitOptions } from "./rpc/node.js";
export {
  type FromSecp256k1Options,
  fromSecp256k1,
  type SessionKey,
  type SessionKeyWatchOptions,
} from "./session/session-key.js";
