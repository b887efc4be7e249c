import type { Address } from "viem";
import type { Describe } from "../chain/names.js";
import type { Reading } from "../chain/reading.js";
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
  /** The chain, the registry and that wallet, as a name for what the page keeps about them. */
  place: string;
  /** Set only when that very wallet is connected, on the right chain. */
  sender: Connection | undefined;
  reading: Reading;
  describe: Describe;
  connect: () => void;
  changeSettings: () => void;
}
