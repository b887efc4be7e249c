// Finds the browser's wallets by EIP-6963, and follows the connected one's account and chain.
import { useEffect, useState } from "preact/hooks";
import { type Address, type EIP1193Provider, getAddress } from "viem";
import { thisTab } from "./memory.js";

const REMEMBERED = "wallet";

/** A wallet's announcement. All of `info` is its own claim. */
export interface Announced {
  info: { uuid: string; name: string; icon: string; rdns: string };
  provider: EIP1193Provider;
}

export interface Connection {
  provider: EIP1193Provider;
  account: Address;
  chainId: number;
}

export interface Wallets {
  announced: readonly Announced[];
  connection: Connection | undefined;
  /** The chosen wallet shares no account, as when it is locked. */
  isLocked: boolean;
  /** Rejects with the wallet's refusal. */
  connect: (wallet: Announced) => Promise<void>;
  disconnect: () => void;
}

export function useWallets(): Wallets {
  const announced = useAnnounced();
  const [picked, pick] = useState<Announced>();
  // A reload goes on with the same wallet, without a prompt.
  const chosen = picked ?? announced.find(({ info }) => info.rdns === thisTab.recall(REMEMBERED));
  const [attempts, setAttempts] = useState(0);
  const shared = useShared(chosen?.provider, attempts);
  return {
    announced,
    connection: shared?.account && (shared as Connection),
    isLocked: shared !== undefined && !shared.account,
    async connect(wallet) {
      const accounts = await wallet.provider.request({ method: "eth_requestAccounts" });
      if (accounts.length === 0) throw new Error("The wallet shared no account. Unlock it first.");
      thisTab.remember(REMEMBERED, wallet.info.rdns);
      pick(wallet);
      setAttempts(attempts + 1);
    },
    disconnect() {
      thisTab.remember(REMEMBERED, undefined);
      pick(undefined);
      setAttempts(attempts + 1);
    },
  };
}

function useAnnounced(): readonly Announced[] {
  const [announced, setAnnounced] = useState<readonly Announced[]>([]);
  useEffect(() => {
    function add(event: Event): void {
      const wallet = (event as CustomEvent<Announced | undefined>).detail;
      if (typeof wallet?.provider?.request !== "function") return;
      if (typeof wallet.info?.name !== "string" || typeof wallet.info.rdns !== "string") return;
      setAnnounced((known) =>
        known.some(({ info }) => info.uuid === wallet.info.uuid) ? known : [...known, wallet],
      );
    }
    addEventListener("eip6963:announceProvider", add);
    dispatchEvent(new Event("eip6963:requestProvider"));
    return () => removeEventListener("eip6963:announceProvider", add);
  }, []);
  return announced;
}

/** What a wallet tells the page. */
type Shared = Omit<Connection, "account"> & { account: Address | undefined };

function useShared(provider: EIP1193Provider | undefined, attempts: number): Shared | undefined {
  const [shared, setShared] = useState<Shared>();
  useEffect(() => {
    if (!provider) return;
    const events = ["accountsChanged", "chainChanged", "connect", "disconnect"] as const;
    let latest = 0;
    const update = async (): Promise<void> => {
      const turn = ++latest;
      const next = await ask(provider).catch(() => undefined);
      if (turn === latest) setShared((last) => (isSame(last, next) ? last : next));
    };
    for (const event of events) provider.on?.(event, update);
    void update();
    return () => {
      latest++;
      for (const event of events) provider.removeListener?.(event, update);
    };
  }, [provider, attempts]);
  return shared?.provider === provider ? shared : undefined;
}

async function ask(provider: EIP1193Provider): Promise<Shared> {
  const [[account], chainId] = await Promise.all([
    provider.request({ method: "eth_accounts" }),
    provider.request({ method: "eth_chainId" }),
  ]);
  return { provider, account: account && getAddress(account), chainId: Number(chainId) };
}

function isSame(a: Shared | undefined, b: Shared | undefined): boolean {
  return a?.provider === b?.provider && a?.account === b?.account && a?.chainId === b?.chainId;
}
