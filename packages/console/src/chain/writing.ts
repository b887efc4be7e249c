// Runs one write through the wallet, and knows whom it is waiting for. It never knows the outcome:
// a view reads that from the chain.
import { useEffect, useRef, useState } from "preact/hooks";
import type { AccountClient } from "session-key-viem";
import type { EIP1193Provider } from "viem";
import { explainWallet, type Problem } from "../problems.js";
import type { Settings } from "../settings.js";
import type { Connection } from "../wallets.js";
import { walletClient } from "./source.js";

export type Stage = "idle" | "preparing" | "prompting" | "mining" | "mined";

/** A wallet's owner may take any time over a transaction, and closing the view ends the wait. */
type Task = (
  client: AccountClient,
  options: { signal: AbortSignal; receiptTimeout: number },
) => Promise<void>;

export interface Writing {
  stage: Stage;
  problem?: Problem;
  /** Does nothing while a task runs. */
  start: (task: Task) => void;
  /** Stops waiting. It can't take back a transaction. */
  stop: () => void;
}

export function useWriting(settings: Settings, sender: Connection | undefined): Writing {
  const [state, setState] = useState<Pick<Writing, "stage" | "problem">>({ stage: "idle" });
  const running = useRef<AbortController | undefined>(undefined);
  useEffect(() => stop, [sender]);

  function stop(): void {
    running.current?.abort();
    running.current = undefined;
    setState({ stage: "idle" });
  }

  async function start(task: Task): Promise<void> {
    if (!sender || running.current) return;
    running.current = new AbortController();
    const { signal } = running.current;
    const show = (next: typeof state): unknown => signal.aborted || setState(next);
    let wasAsked = false;
    const request = async (call: { method: string }): Promise<unknown> => {
      const isPrompt = call.method.endsWith("_sendTransaction");
      wasAsked ||= isPrompt;
      if (isPrompt) show({ stage: "prompting" });
      const answer = await sender.provider.request(call as never);
      if (isPrompt) show({ stage: "mining" });
      return answer;
    };
    const provider = { request } as EIP1193Provider;
    show({ stage: "preparing" });
    try {
      const client = walletClient(settings, { ...sender, provider });
      await task(client, { signal, receiptTimeout: Number.POSITIVE_INFINITY });
      show({ stage: "mined" });
    } catch (error) {
      show({ stage: "idle", problem: explainWallet(error, wasAsked) });
    }
    if (!signal.aborted) running.current = undefined;
  }

  return { ...state, start, stop };
}
