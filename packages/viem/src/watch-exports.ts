// What the package exports for following a key.
export {
  type FromSecp256k1Options,
  fromSecp256k1,
  type SessionKey,
  type SessionKeyWatchOptions,
} from "./session-key.js";
export { type SessionKeyUpdate, type WatchSessionKeyOptions, watchSessionKey } from "./watch.js";
