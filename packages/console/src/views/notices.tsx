// What is wrong with the wallet, the node or the registry, above whichever view is shown.
import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { numberToHex } from "viem";
import { explainWallet, type Problem } from "../problems.js";
import { chainName, showKeys } from "../settings.js";
import type { Connection } from "../wallets.js";
import { FullAddress, Notice, ProblemNotice } from "./parts.js";
import type { Scene } from "./scene.js";

export function Notices({ scene }: { scene: Scene }): JSX.Element {
  const { connection, settings } = scene;
  const { problem, registry } = scene.reading;
  return (
    <>
      {connection && connection.chainId !== settings.chainId && (
        <OtherChain connection={connection} chainId={settings.chainId} />
      )}
      {connection && connection.account !== scene.wallet && (
        <OtherWallet scene={scene} connection={connection} />
      )}
      {problem && <ProblemNotice problem={problem} />}
      {registry && !registry.code.release && (
        <Notice tone="bad" title="This registry's code is not ours">
          <p>
            It is no release that this page knows. What it reports may be false, and a transaction
            to it may do something other than the page says. Check its address with the service.
          </p>
        </Notice>
      )}
      {registry && !registry.status.running && <Stopped front={registry.status.kind === "front"} />}
    </>
  );
}

function OtherChain(props: { connection: Connection; chainId: number }): JSX.Element {
  const [problem, setProblem] = useState<Problem>();

  function switchChain(): void {
    setProblem(undefined);
    const params: [{ chainId: string }] = [{ chainId: numberToHex(props.chainId) }];
    props.connection.provider
      .request({ method: "wallet_switchEthereumChain", params })
      .catch((error) => setProblem(explainWallet(error)));
  }

  return (
    <>
      <Notice tone="warn" title="Your wallet is on another chain">
        <p>
          It is on {chainName(props.connection.chainId)}, and this registry is on{" "}
          {chainName(props.chainId)}. Nothing can be approved or revoked until you switch.
        </p>
        <button type="button" onClick={switchChain}>
          Switch chain
        </button>
      </Notice>
      {problem && <ProblemNotice problem={problem} />}
    </>
  );
}

function OtherWallet(props: { scene: Scene; connection: Connection }): JSX.Element {
  const { settings } = props.scene;
  const title = settings.request
    ? "This request is for another wallet"
    : "These are another wallet's keys";
  return (
    <Notice tone="warn" title={title}>
      <p>
        You are connected as <FullAddress address={props.connection.account} />
        <br />
        To {settings.request ? "approve" : "revoke"}, choose the account shown below in your wallet.
      </p>
      {!settings.request && (
        <button type="button" onClick={() => showKeys({ ...settings, address: undefined })}>
          Show my keys
        </button>
      )}
    </Notice>
  );
}

function Stopped({ front }: { front: boolean }): JSX.Element {
  return (
    <Notice tone={front ? "warn" : "bad"} title="The registry's program is stopped">
      <p>
        {front
          ? "Services still check keys through the front, and you can still revoke them, with one transaction for each key. No key can be approved"
          : "This registry has no front, so no key can be checked, approved or revoked"}{" "}
        until someone runs <code>session-keys activate</code>. Expiries keep running.
      </p>
    </Notice>
  );
}
