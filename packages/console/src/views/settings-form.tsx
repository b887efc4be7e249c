// The form for the chain, the registry, the node and the wallet to look at.
import type { JSX } from "preact";
import { useId, useState } from "preact/hooks";
import { parseAddress, standardRegistryAddress } from "session-key-viem";
import { type Settings, showKeys } from "../settings.js";
import { Dialog } from "./dialog.js";
import { Button, Check, InView, Notice } from "./parts.js";

export function SettingsForm(props: {
  given: Partial<Settings> | undefined;
  /** With it, the form is a dialog. */
  onClose?: () => void;
}): JSX.Element {
  const { given, onClose } = props;
  const id = useId();
  const [chain, setChain] = useState(`${given?.chainId ?? ""}`);
  const [registry, setRegistry] = useState<string>(given?.contractAddress ?? "");
  const [rpc, setRpc] = useState(given?.rpc ?? "");
  const [wallet, setWallet] = useState<string>(given?.address ?? "");
  const [inLink, setInLink] = useState(given?.privateRpc === false);
  const [mistake, setMistake] = useState<string>();

  function submit(event: Event): void {
    event.preventDefault();
    try {
      showKeys({
        chainId: parseChain(chain.trim()),
        contractAddress: parseAddress(
          "The registry's address",
          registry.trim() || standardRegistryAddress,
        ),
        rpc: rpc.trim() ? parseRpc(rpc.trim()) : undefined,
        address: wallet.trim() ? parseAddress("The wallet's address", wallet) : undefined,
        privateRpc: !inLink || !rpc.trim(),
      });
    } catch (error) {
      setMistake((error as Error).message);
    }
  }

  function changeRpc(value: string): void {
    setRpc(value);
    // Leave to publish one URL is no leave to publish the next.
    setInLink(false);
  }

  const form = (
    <form id={id} class="stack" onSubmit={submit}>
      <Field label="Chain id" value={chain} onInput={setChain}>
        Arbitrum One is 42161, and a local development chain is 412346.
      </Field>
      <Field label="Registry address (optional)" value={registry} onInput={setRegistry}>
        The service that accepts your keys publishes it. Leave it empty for the standard one.
      </Field>
      <Field label="Node URL (optional)" value={rpc} onInput={changeRpc}>
        Used while no wallet is connected on this chain.
      </Field>
      {rpc.trim() && (
        <Check checked={inLink} onChange={setInLink}>
          Put this URL in the page's link
          <small>Leave this off if it holds an API key. It then stays in this tab.</small>
        </Check>
      )}
      <Field label="Wallet address (optional)" value={wallet} onInput={setWallet}>
        Any wallet to look at. Leave it empty for the one that you connect.
      </Field>
    </form>
  );
  const outcome = mistake && <Notice tone="bad" title={mistake} />;
  const buttons = (
    <>
      {onClose && <Button onPress={onClose}>Cancel</Button>}
      <button type="submit" form={id} class="primary">
        Show keys
      </button>
    </>
  );
  return onClose ? (
    <Dialog title="Settings" {...{ outcome, buttons, onClose }}>
      {form}
    </Dialog>
  ) : (
    <div class="stack">
      {form}
      <div class="actions">{buttons}</div>
      <InView when={mistake}>{outcome}</InView>
    </div>
  );
}

function Field(props: {
  label: string;
  value: string;
  onInput: (value: string) => void;
  children: string;
}): JSX.Element {
  const id = useId();
  return (
    <div class="field">
      <label for={id}>{props.label}</label>
      <input
        id={id}
        value={props.value}
        onInput={(event) => props.onInput(event.currentTarget.value)}
        aria-describedby={`${id}-hint`}
        autocomplete="off"
        autocapitalize="off"
        spellcheck={false}
      />
      <small id={`${id}-hint`}>{props.children}</small>
    </div>
  );
}

function parseChain(text: string): number {
  const id = /^(\d+|0x[0-9a-f]+)$/i.test(text) ? Number(text) : 0;
  if (id > 0 && Number.isSafeInteger(id)) return id;
  throw new Error("The chain id must be a whole number, such as 42161.");
}

function parseRpc(text: string): string {
  if (/^https?:\/\//i.test(text) && URL.canParse(text)) return text;
  throw new Error("The node's URL must be a web address that begins with https:// or http://.");
}
