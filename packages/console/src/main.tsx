// Starts the page. Reading order: settings, views/app, chain/polling, then the other views.
import { render } from "preact";
import { allowOnly } from "./policy.js";
import { readSettings, type Settings } from "./settings.js";
import { App } from "./views/app.js";
import { Notice } from "./views/parts.js";

function start(root: Element): void {
  // Not every host can send frame-ancestors, and a page in a frame can be clicked by trickery.
  if (window.top !== window) {
    render(<Notice tone="bad" title="Open this page in a tab of its own, not in a frame" />, root);
    return;
  }
  let settings: Settings | undefined;
  let badLink: string | undefined;
  try {
    settings = readSettings();
  } catch (error) {
    badLink = error instanceof Error ? error.message : String(error);
  }
  allowOnly(settings?.rpc);
  addEventListener("hashchange", () => location.reload());
  render(<App settings={settings} badLink={badLink} />, root);
}

start(document.getElementById("page") ?? document.body);
