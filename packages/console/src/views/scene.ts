import type { AccountClient } from "session-key-viem";
import type { Address } from "viem";
import type { Reading } from "../chain/polling.js";
import type { Source } from "../chain/source.js";
import type { Settings } from "../settings.js";
import type { Connection } from "../wallets.js";

/** All that the views share. */
export interface Scene {
  settings: Settings;
  connection: Connection | undefined;
  source: Source | undefined;
  /** The wallet that is looked at: the link's, or else the connected one. */
  wallet: Address | undefined;
  /** Set only when that very wallet is connected, on the right chain. */
  writer: AccountClient | undefined;
  reading: Reading;
  connect: () => void;
  changeSettings: () => void;
}
