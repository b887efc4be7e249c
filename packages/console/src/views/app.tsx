// Puts the page together, and chooses between the welcome, a request and the list of keys.
import type { JSX } from "preact";
import { useMemo, useState } from "preact/hooks";
import { useNames } from "../chain/names.js";
import { useReading } from "../chain/reading.js";
import { chooseSource } from "../chain/source.js";
import { LOCKED, NO_REGISTRY } from "../problems.js";
import { type Opened, standardSettings } from "../settings.js";
import { useWallets } from "../wallets.js";
import { ConnectDialog } from "./connect.js";
import { Header } from "./header.js";
import { KeysView } from "./keys.js";
import { Notices } from "./notices.js";
import { ProblemNotice } from "./parts.js";
import { RequestView } from "./request.js";
import type { Scene } from "./scene.js";
import { SettingsForm } from "./settings-form.js";
import { Welcome } from "./welcome.js";

export function App({ linked, badLink }: Opened): JSX.Element {
  const wallets = useWallets();
  const { connection } = wallets;
  const chainId = badLink ? undefined : connection?.chainId;
  const settings = useMemo(
    () => linked ?? (chainId === undefined ? undefined : standardSettings(chainId)),
    [linked, chainId],
  );
  const source = useMemo(
    () => settings && chooseSource(settings, connection),
    [settings, connection],
  );
  const wallet = settings?.address ?? connection?.account;
  const reading = useReading(source, wallet, settings?.request);
  const describe = useNames(source?.client, reading.holdings, settings?.request);
  const [dialog, setDialog] = useState<"connect" | "settings">();
  const close = (): void => setDialog(undefined);
  const connect = (): void => setDialog("connect");
  const lacksStandard = !linked && reading.problem === NO_REGISTRY;
  const canSend = wallet === connection?.account && connection?.chainId === settings?.chainId;
  const scene: Scene | undefined =
    settings && !lacksStandard
      ? {
          ...{ settings, connection, source, wallet, reading, describe, connect },
          place: `${settings.chainId}/${settings.contractAddress}/${wallet}`,
          sender: canSend ? connection : undefined,
          changeSettings: () => setDialog("settings"),
        }
      : undefined;
  return (
    <>
      <Header scene={scene} wallets={wallets} connect={connect} />
      <main class={scene && !settings?.request ? undefined : "narrow"}>
        {wallets.isLocked && <ProblemNotice problem={LOCKED} tone="warn" />}
        {scene ? (
          <Content scene={scene} />
        ) : (
          <Welcome key={chainId} {...{ badLink, connect }} chainWithout={chainId} />
        )}
      </main>
      <footer>
        <small>
          This page never asks for a private key or a recovery phrase. It talks only to your wallet
          and to the node shown above.
        </small>
      </footer>
      {dialog === "connect" && <ConnectDialog wallets={wallets} onClose={close} />}
      {dialog === "settings" && <SettingsForm given={settings} onClose={close} />}
    </>
  );
}

function Content({ scene }: { scene: Scene }): JSX.Element {
  const { request } = scene.settings;
  // A dialog that was opened for one account or chain is not carried over to the next.
  const key = `${scene.connection?.account}/${scene.connection?.chainId}`;
  return (
    <>
      <Notices key={`notices/${key}`} scene={scene} />
      {request ? (
        <RequestView scene={scene} request={request} />
      ) : (
        <KeysView key={key} scene={scene} />
      )}
    </>
  );
}
