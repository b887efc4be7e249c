// Keeps the registry's state and the wallet's holdings fresh, and says when they can't be trusted.
import { useEffect, useMemo, useState } from "preact/hooks";
import {
  getRegistryStatus,
  type LoginRequest,
  type RegistryStatus,
  watchRead,
} from "session-key-viem";
import type { Address } from "viem";
import { explainRead, NODE_BEHIND, type Problem } from "../problems.js";
import { codeFingerprint } from "./fingerprint.js";
import { highestBlock, noteBlock } from "./highest-block.js";
import { type Holdings, readHoldings } from "./holdings.js";
import type { Source } from "./source.js";

const POLL_MS = 3_000;

export interface Reading {
  /** The last that were read, however old. */
  registry?: RegistryStatus | undefined;
  holdings?: Holdings | undefined;
  problem?: Problem | undefined;
  /** Whether the chain still holds `holdings`. Without it, no view says what a key can do. */
  isCurrent: boolean;
  /** The chain's time. Undefined unless the reading is current and the node has a clock. */
  now?: bigint | undefined;
  /** Distrusts all that was read before a block that the wallet has shown, and reads again. */
  catchUp: (blockNumber: bigint) => void;
}

export function useReading(
  source: Source | undefined,
  address: Address | undefined,
  request: LoginRequest | undefined,
): Reading {
  const [, redraw] = useState({});
  const follower = useMemo(
    () => source && follow(source, address, request, () => redraw({})),
    [source, address, request],
  );
  useEffect(() => follower?.stop, [follower]);
  useEffect(() => {
    // Time passes between polls too.
    const timer = setInterval(() => redraw({}), 1_000);
    return () => clearInterval(timer);
  }, []);
  return follower?.reading() ?? { isCurrent: false, catchUp() {} };
}

function follow(
  { chainId, client, rpc }: Source,
  address: Address | undefined,
  request: LoginRequest | undefined,
  changed: () => void,
): { reading: () => Reading; stop: () => void } {
  // Kept apart from the holdings, since it explains why those can't be read.
  let registry: RegistryStatus | undefined;
  let problem: Problem | undefined;
  // A wallet that lacks a block of the link's node is still read, so that keys can be revoked.
  const highest = highestBlock(chainId, "either");
  const watch = watchRead(client, {
    pollingInterval: POLL_MS,
    minBlockNumber: rpc ? highest : highestBlock(chainId, "wallet"),
    everyPoll: true,
    isPaused: () => document.hidden,
    async read(at) {
      registry = await getRegistryStatus(client, { ...at, fingerprint: codeFingerprint });
      noteBlock(chainId, rpc ? "node" : "wallet", at.blockNumber);
      return address && readHoldings(client, { ...at, address }, registry, request);
    },
    async onChange() {
      const { error } = watch;
      changed();
      const explained = error === undefined ? undefined : await explainRead(error, rpc, !!registry);
      if (error === watch.error) problem = explained;
      changed();
    },
  });
  const refresh = (): unknown => document.hidden || watch.refresh();
  document.addEventListener("visibilitychange", refresh);

  function catchUp(blockNumber: bigint): void {
    noteBlock(chainId, "wallet", blockNumber);
    void watch.refresh(blockNumber);
    changed();
  }

  return {
    reading() {
      const holdings = watch.value;
      const isBehind = holdings && holdings.blockNumber < highest;
      const answers = registry?.running || registry?.kind === "front";
      const isCurrent = watch.isCurrent && answers && !isBehind;
      const now = isCurrent ? watch.now : undefined;
      const shown = problem ?? (isBehind ? NODE_BEHIND : undefined);
      return { registry, holdings, problem: shown, isCurrent, now, catchUp };
    },
    stop() {
      watch.stop();
      document.removeEventListener("visibilitychange", refresh);
    },
  };
}
