export type { SessionOptions } from "./options.js";
export { createSession, type Session } from "./session.js";
export type { SessionState, SessionStatus } from "./state.js";
export type { SessionStorage, TextStorage } from "./storage.js";
