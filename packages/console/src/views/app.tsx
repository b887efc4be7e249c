// Puts the page together, and chooses between the form, a request and the list of keys.
import type { JSX } from "preact";
import { useMemo, useState } from "preact/hooks";
import { useReading } from "../chain/polling.js";
import { chooseSource } from "../chain/source.js";
import type { Settings } from "../settings.js";
import { useWallets } from "../wallets.js";
import { ConnectDialog } from "./connect.js";
import { Header } from "./header.js";
import { KeysView } from "./keys.js";
import { Notices } from "./notices.js";
import { Dialog, ProblemNotice } from "./parts.js";
import { RequestView } from "./request.js";
import type { Scene } from "./scene.js";
import { SettingsForm } from "./settings-form.js";

export function App(props: {
  settings: Settings | undefined;
  badLink: string | undefined;
}): JSX.Element {
  const { settings, badLink } = props;
  const wallets = useWallets();
  const { connection } = wallets;
  const source = useMemo(
    () => settings && chooseSource(settings, connection),
    [settings, connection],
  );
  const wallet = settings?.address ?? connection?.account;
  const reading = useReading(source, wallet);
  const [dialog, setDialog] = useState<"connect" | "settings">();
  const close = (): void => setDialog(undefined);
  const connect = (): void => setDialog("connect");
  const scene: Scene | undefined = settings && {
    settings,
    connection,
    source,
    wallet,
    reading,
    writer: wallet === connection?.account ? source?.writer : undefined,
    connect,
    changeSettings: () => setDialog("settings"),
  };
  return (
    <>
      <Header scene={scene} wallets={wallets} connect={connect} />
      <main tabIndex={-1} class={scene && !settings?.request ? undefined : "narrow"}>
        {scene ? <Content scene={scene} /> : <Welcome badLink={badLink} />}
      </main>
      <footer>
        <small>
          This page never asks for a private key or a recovery phrase. It talks only to your wallet
          and to the node shown above.
        </small>
      </footer>
      {dialog === "connect" && <ConnectDialog wallets={wallets} onClose={close} />}
      {dialog === "settings" && (
        <Dialog title="Settings" onClose={close}>
          <SettingsForm settings={settings} onCancel={close} />
        </Dialog>
      )}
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

function Welcome({ badLink }: { badLink: string | undefined }): JSX.Element {
  const advice = "Ask for a new link, or fill in the form.";
  return (
    <>
      {badLink && (
        <ProblemNotice problem={{ title: "This link can't be read", advice, detail: badLink }} />
      )}
      <section class="card stack">
        <h1>See which keys can act for your wallet</h1>
        <p class="muted">
          A session key lets an app act for your wallet, with the permissions that you gave it,
          until it expires. Name a registry to see your keys there and to revoke them.
        </p>
        <SettingsForm settings={undefined} />
      </section>
    </>
  );
}
