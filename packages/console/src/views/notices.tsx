// What is wrong with the wallet, the node or the registry, above whichever view is shown.
import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { numberToHex } from "viem";
import { forgetBlocks } from "../chain/highest-block.js";
import { explainWallet, NODE_BEHIND, PROGRAM_STOPPED, type Problem } from "../problems.js";
import { chainName, showKeys } from "../settings.js";
import type { Connection } from "../wallets.js";
import { Button, FullAddress, Notice, ProblemNotice } from "./parts.js";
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
      {problem === NODE_BEHIND ? (
        <Behind chainId={settings.chainId} />
      ) : (
        problem && problem !== PROGRAM_STOPPED && <ProblemNotice problem={problem} />
      )}
      {registry?.release && !registry.isStandard && (
        <Notice tone="info" title="This is not the standard registry">
          <p>
            Its code is ours, but whoever deployed it could have set its storage, and so have given
            keys that no list shows. Check its address with the service.
          </p>
        </Notice>
      )}
      {registry && !registry.release && (
        <Notice tone="bad" title="This registry's code is not ours">
          <p>
            It is no release that this page knows. What it reports may be false, and a transaction
            to it may do something other than the page says. Check its address with the service.
          </p>
        </Notice>
      )}
      {registry?.running === false && <Stopped front={registry.kind === "front"} />}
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
        <Button onPress={switchChain}>Switch chain</Button>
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
        <Button onPress={() => showKeys({ ...settings, address: undefined })}>Show my keys</Button>
      )}
    </Notice>
  );
}

function Behind({ chainId }: { chainId: number }): JSX.Element {
  return (
    <Notice tone="bad" title={NODE_BEHIND.title}>
      <p>{NODE_BEHIND.advice} The page waits for it.</p>
      <Button onPress={() => forgetBlocks(chainId)}>The chain was reset: start afresh</Button>
    </Notice>
  );
}

function Stopped({ front }: { front: boolean }): JSX.Element {
  return (
    <Notice tone={front ? "warn" : "bad"} title={PROGRAM_STOPPED.title}>
      <p>
        {front
          ? "Services still check keys through the front, and you can still revoke them, with one transaction for each key. No key can be approved"
          : "This registry has no front, so no key can be checked, approved or revoked"}{" "}
        until someone runs <code>session-keys activate</code>. Expiries keep running.
      </p>
    </Notice>
  );
}
