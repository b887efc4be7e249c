// The connected wallet, and the chain, node and registry that the page reads.
import type { JSX } from "preact";
import { chainName } from "../settings.js";
import { shortHex } from "../text.js";
import type { Wallets } from "../wallets.js";
import { Badge, Button, FullAddress } from "./parts.js";
import type { Scene } from "./scene.js";

export function Header(props: {
  scene: Scene | undefined;
  wallets: Wallets;
  connect: () => void;
}): JSX.Element {
  const { connection } = props.wallets;
  return (
    <header>
      <div class="bar">
        <span class="brand">
          <svg width="30" height="30" viewBox="0 0 24 24" aria-hidden="true">
            <g fill="none" stroke="currentColor" stroke-width="2.5" stroke-linecap="round">
              <circle cx="8" cy="15" r="4.5" />
              <path d="M11.5 11.5 20 3m-3.5 3.5 3 3" />
            </g>
          </svg>
          Session keys
        </span>
        <Button kind={connection ? undefined : "primary"} onPress={props.connect}>
          {connection ? <code>{shortHex(connection.account)}</code> : "Connect wallet"}
        </Button>
      </div>
      {props.scene && <Context scene={props.scene} />}
    </header>
  );
}

function Context({ scene }: { scene: Scene }): JSX.Element {
  const { settings, source } = scene;
  return (
    <dl class="context">
      <div>
        <dt>Chain</dt>
        <dd>{chainName(settings.chainId)}</dd>
      </div>
      <div>
        <dt>Node</dt>
        <dd>{source?.rpc ? <Host rpc={source.rpc} /> : source ? "Through your wallet" : "None"}</dd>
      </div>
      <div>
        <dt>Registry</dt>
        <dd>
          <FullAddress address={settings.contractAddress} />
        </dd>
      </div>
      <div>
        <dt>Code</dt>
        <dd>
          <Verdict scene={scene} />
        </dd>
      </div>
    </dl>
  );
}

/** The rest of the URL may be an API key. Of a long host, it is the end that says whose it is. */
function Host({ rpc }: { rpc: string }): JSX.Element {
  const { host } = new URL(rpc);
  return <code>{host.length > 48 ? `…${host.slice(-48)}` : host}</code>;
}

function Verdict({ scene }: { scene: Scene }): JSX.Element {
  const { registry } = scene.reading;
  if (!registry) return <Badge tone="info">Not checked</Badge>;
  const { release } = registry;
  if (!release) return <Badge tone="bad">Unknown code</Badge>;
  const what = registry.isStandard
    ? `Standard registry, ${release}`
    : `Release ${release}${registry.kind === "front" ? " with front" : ""}`;
  if (scene.source?.rpc) return <Badge tone="info">{what}, says the node</Badge>;
  return <Badge tone={registry.isStandard ? "good" : "info"}>{what}</Badge>;
}
