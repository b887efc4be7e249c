// Starts the page. Reading order: settings, views/app, chain/reading, then the other views.
import { render } from "preact";
import { keepFocusIn } from "./focus.js";
import { allowOnly } from "./policy.js";
import { readAddressBar } from "./settings.js";
import { App } from "./views/app.js";
import { Notice } from "./views/parts.js";

function start(root: Element): void {
  // Not every host can send frame-ancestors, and a page in a frame can be clicked by trickery.
  if (window.top !== window) {
    render(<Notice tone="bad" title="Open this page in a tab of its own, not in a frame" />, root);
    return;
  }
  const opened = readAddressBar();
  allowOnly(opened.linked?.rpc);
  keepFocusIn(root);
  addEventListener("hashchange", () => location.reload());
  render(<App {...opened} />, root);
}

start(document.getElementById("page") ?? document.body);
