// The few things that the app draws.
import type { SessionState, SessionStatus } from "session-key-viem/session";

const WORDS: Record<SessionStatus, string> = {
  none: "You are not logged in.",
  active: "You are logged in.",
  expiring: "Your session ends soon. Log in again to renew it.",
  expired: "Your session has expired.",
  revoked: "Your session was revoked.",
  unknown: "Your session can't be checked just now.",
};

export function element<Kind extends HTMLElement>(id: string): Kind {
  return document.getElementById(id) as Kind;
}

export function showState({ status, sessionKeyAddress }: SessionState): void {
  element("status").textContent = WORDS[status];
  element("key").textContent = sessionKeyAddress ?? "";
  element("editor").hidden = status !== "active" && status !== "expiring";
  element("login").hidden = status === "active";
  element("logout").hidden = status === "none";
}

/** Runs `action` at a click, with the button disabled meanwhile, and shows why it failed. */
export function onClick(id: string, action: () => Promise<unknown>): void {
  const button = element<HTMLButtonElement>(id);
  button.onclick = async () => {
    button.disabled = true;
    element("problem").textContent = "";
    await action().catch((error) => {
      element("problem").textContent = error.shortMessage ?? error.message;
    });
    button.disabled = false;
  };
}
