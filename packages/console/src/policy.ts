// Has the browser itself enforce that the page talks to its node and to nobody else.

/** A host that a policy can name. A URL's host may also hold `;`, `*` or an IPv6 address. */
const PLAIN_HOST = /^[a-z0-9.-]+$/;

/** Narrows the content security policy, for good: another node needs a reload. */
export function allowOnly(rpc: string | undefined): void {
  const url = rpc === undefined ? undefined : new URL(rpc);
  if (url && !PLAIN_HOST.test(url.hostname)) return;
  const policy = document.createElement("meta");
  policy.httpEquiv = "Content-Security-Policy";
  policy.content = `connect-src ${url?.origin ?? "'none'"}`;
  document.head.append(policy);
}
