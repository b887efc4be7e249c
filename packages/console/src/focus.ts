// Keeps the focus with the task when the element that had it goes. A browser would drop it to the
// top of the page. What can take it over has `tabindex="-1"`: a heading, a row or an outcome.

const HEIR = '[tabindex="-1"]';

/** Notes where the focus is. The function that it gives puts it back there, or as near as is left. */
export function holdFocus(): () => void {
  const held = document.activeElement;
  const around: (Element | null)[] = [];
  for (let element = held; element; element = element.parentElement) {
    around.push(element);
    if (element.matches("li")) {
      around.push(element.nextElementSibling, element.previousElementSibling);
    }
  }
  return () => {
    const heirs = around
      .filter((element) => element?.isConnected)
      .map((element) => (element?.matches(HEIR) ? element : element?.querySelector(HEIR)));
    const target = held?.isConnected ? held : heirs.find(Boolean);
    if (target instanceof HTMLElement) target.focus();
  };
}

export function keepFocusIn(root: Element): void {
  let focused: EventTarget | null = null;
  let restore = (): void => {};
  root.addEventListener("focusin", (event) => {
    focused = event.target;
    restore = holdFocus();
  });
  new MutationObserver(() => {
    const isLost = focused instanceof Element && !focused.isConnected;
    if (isLost && document.activeElement === document.body) restore();
  }).observe(root, { childList: true, subtree: true });
}
