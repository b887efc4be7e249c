// Choosing a wallet, or leaving it.
import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { explainWallet, type Problem } from "../problems.js";
import { chainName } from "../settings.js";
import { clip } from "../text.js";
import type { Announced, Wallets } from "../wallets.js";
import { Dialog, FullAddress, Notice, ProblemNotice } from "./parts.js";

export function ConnectDialog(props: { wallets: Wallets; onClose: () => void }): JSX.Element {
  const { wallets, onClose } = props;
  const { connection } = wallets;
  const [state, setState] = useState<"waiting" | Problem>();

  function connect(wallet: Announced): void {
    setState("waiting");
    wallets.connect(wallet).then(onClose, (error) => setState(explainWallet(error)));
  }

  function disconnect(): void {
    wallets.disconnect();
    onClose();
  }

  return (
    <Dialog title={connection ? "Your wallet" : "Connect a wallet"} onClose={onClose}>
      {connection ? (
        <p>
          <FullAddress address={connection.account} />
          <small>Connected, on {chainName(connection.chainId)}</small>
        </p>
      ) : (
        <p class="muted">Connecting shows the page your address. It signs and sends nothing.</p>
      )}
      {wallets.announced.length === 0 && (
        <Notice tone="info" title="No wallet was found in this browser">
          <p>
            Install or unlock a wallet extension, or open this page in your wallet's own browser.
            With a node's URL you can look at any wallet's keys without one.
          </p>
        </Notice>
      )}
      {wallets.announced
        .filter(({ provider }) => provider !== connection?.provider)
        .map((wallet) => (
          <button type="button" key={wallet.info.uuid} onClick={() => connect(wallet)}>
            {/^data:image\//.test(wallet.info.icon) && (
              <img src={wallet.info.icon} alt="" width={22} height={22} />
            )}
            <bdi>{clip(wallet.info.name, 30)}</bdi>
          </button>
        ))}
      {state === "waiting" && <Notice tone="info" title="Confirm in your wallet" />}
      {typeof state === "object" && <ProblemNotice problem={state} />}
      <div class="actions">
        {connection && (
          <button type="button" onClick={disconnect}>
            Disconnect
          </button>
        )}
        <button type="button" onClick={onClose}>
          Close
        </button>
      </div>
    </Dialog>
  );
}
