// Finds the browser's wallet. A real app would leave this to a library such as wagmi.
import type { Chain, EIP1193Provider, WalletClient } from "viem";

/** The first wallet that announces itself by EIP-6963. */
export function findWallet(): Promise<EIP1193Provider> {
  return new Promise((resolve) => {
    addEventListener("eip6963:announceProvider", (event) =>
      resolve((event as CustomEvent).detail.provider),
    );
    dispatchEvent(new Event("eip6963:requestProvider"));
  });
}

/** Brings the wallet to `chain`, which it may not know yet. */
export async function useChain(wallet: WalletClient, chain: Chain): Promise<void> {
  if ((await wallet.getChainId()) === chain.id) return;
  await wallet.switchChain(chain).catch((error) => {
    if (error.code !== 4902) throw error;
    return wallet.addChain({ chain });
  });
}
