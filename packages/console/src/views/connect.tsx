// Choosing a wallet, or leaving it.
import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { explainWallet, type Problem } from "../problems.js";
import { chainName } from "../settings.js";
import { clip } from "../text.js";
import type { Announced, Wallets } from "../wallets.js";
import { Dialog } from "./dialog.js";
import { Button, FullAddress, Notice, ProblemNotice } from "./parts.js";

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

  const outcome =
    state === "waiting" ? (
      <Notice tone="info" title="Confirm in your wallet" />
    ) : (
      state && <ProblemNotice problem={state} />
    );
  const buttons = (
    <>
      {connection && <Button onPress={disconnect}>Disconnect</Button>}
      <Button onPress={onClose}>Close</Button>
    </>
  );
  return (
    <Dialog
      title={connection ? "Your wallet" : "Connect a wallet"}
      {...{ outcome, buttons, onClose }}
    >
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
          <Button key={wallet.info.uuid} onPress={() => connect(wallet)}>
            {/^data:image\//.test(wallet.info.icon) && (
              <img src={wallet.info.icon} alt="" width={22} height={22} />
            )}
            <bdi>{clip(wallet.info.name, 30)}</bdi>
          </Button>
        ))}
    </Dialog>
  );
}
