export { createRelay, type RelayOptions } from "./relay.js";
export {
  createVerifier,
  type RequireSignerOptions,
  type Verifier,
  type VerifierOptions,
} from "./verifier.js";
