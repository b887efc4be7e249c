// The check that a service off the chain makes before it honours a signature.

import { type Address, type Client, type Hash, type Hex, size, zeroAddress } from "viem";
import { requireAuthorized } from "../actions/checks.js";
import { parseAddress, parseHex, requireClient, requireKnownOptions } from "../core/input.js";
import { readOptions } from "../core/options.js";
import { parsePermissionText } from "../core/preimage.js";
import type { RegistryOptions } from "../core/registry.js";
import { invalid, RegistryError } from "../error.js";
import { abortable, bounded, type WaitOptions } from "../rpc/deadline.js";
import { recoverSigner } from "./recover.js";
import { createAskWallet } from "./wallet-signatures.js";

const LONGEST_SIGNATURE = 32_768;

/** Options of `createVerifier`. `timeout` bounds each check, and `signal` all of them. */
export type VerifierOptions = RegistryOptions;

/** Options of `requireSigner`. */
export interface RequireSignerOptions extends WaitOptions {
  /** The wallet in whose name the message is signed. */
  address: Address;
  /** What a key needs: 32 bytes, or a text such as `SetNote(string note)@0xSERVICE`. */
  permission: string;
  /** What was signed, as from `hashTypedData`. It must name the wallet and be good only once. */
  hash: Hash;
  /** At most 32,768 bytes. */
  signature: Hex;
}

/** Checks signatures as Solidity's `SessionKeys` does. */
export interface Verifier {
  /**
   * Gives who signed: the wallet, by its own key or by ERC-1271, or a secp256k1 or P-256 key for
   * which the permission is valid now. It does not stop replays.
   *
   * A refusal is a `RegistryError` with the code `ZeroWallet`, `MalformedSignature`,
   * `PermissionNotGranted` or `SessionKeyExpired`, or `InvalidInput` for a malformed option. Any
   * other error means that the chain could not be read, and is no yes either.
   */
  requireSigner(options: RequireSignerOptions): Promise<Address>;
}

/**
 * Makes a verifier. It remembers no answer, so a check that starts after a revocation is mined is
 * refused. Checks that arrive together share their requests, so keep one for the whole server.
 */
export function createVerifier(client: Client, options: VerifierOptions = {}): Verifier {
  requireClient(client);
  requireKnownOptions(options, ["contractAddress", "timeout", "signal"]);
  const { contractAddress } = readOptions(client, options);
  const { timeout, signal } = options;
  const askWallet = createAskWallet(client, { timeout, signal });

  async function requireSigner(check: RequireSignerOptions): Promise<Address> {
    requireKnownOptions(check, ["address", "permission", "hash", "signature", "timeout", "signal"]);
    const address = parseAddress("address", check.address);
    const permission = parsePermissionText("permission", check.permission);
    const hash = parseHex("hash", check.hash, 32);
    const signature = parseHex("signature", check.signature);
    if (size(signature) > LONGEST_SIGNATURE)
      throw invalid("signature", `is over ${LONGEST_SIGNATURE} bytes`);
    if (address === zeroAddress) throw new RegistryError("ZeroWallet", "The wallet is address 0.");

    async function verify(wait: WaitOptions): Promise<Address> {
      const signer = await recoverSigner(client, { hash, signature });
      if (signer?.curve === "secp256k1" && signer.address === address) return address;
      // Both are asked at once. The wallet's yes comes first, and holds while the program is stopped.
      const key = signer && { address, sessionKeyAddress: signer.address, contractAddress };
      const keyCheck = key && requireAuthorized(client, { ...wait, ...key, permission });
      keyCheck?.catch(() => undefined);
      if (await askWallet(address, hash, signature)) return address;
      if (!signer) {
        const message =
          "The signature is from no key, and the wallet does not accept it by ERC-1271.";
        throw new RegistryError("MalformedSignature", message, { identity: address });
      }
      await keyCheck;
      return signer.address;
    }
    return abortable(
      bounded({ timeout: check.timeout ?? timeout, signal: check.signal }, verify),
      signal,
    );
  }
  return { requireSigner };
}
