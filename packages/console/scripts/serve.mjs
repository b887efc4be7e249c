// Serves the built page on the loopback address.
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";

const FILES = [
  ["/", "index.html", "text/html"],
  ["/index.html", "index.html", "text/html"],
  ["/page.js", "page.js", "text/javascript"],
  ["/page.css", "page.css", "text/css"],
];

/** The page carries the rest of its policy itself, so that it holds on any host. */
const HEADERS = {
  "Content-Security-Policy": "frame-ancestors 'none'",
  "X-Content-Type-Options": "nosniff",
  "Cache-Control": "no-cache",
};

/**
 * @param {string} directory
 * @param {number} port 0 picks a free one.
 * @returns {Promise<{ url: string, stop: () => void }>}
 */
export async function serve(directory, port) {
  const files = new Map(
    FILES.map(([path, name, type]) => [path, { type, body: readFileSync(join(directory, name)) }]),
  );
  const server = createServer((request, response) => {
    const file = files.get(request.url.split("?")[0]);
    const type = `${file?.type ?? "text/plain"}; charset=utf-8`;
    response.writeHead(file ? 200 : 404, { ...HEADERS, "Content-Type": type });
    response.end(file?.body ?? "Not found\n");
  });
  await once(server.listen(port, "127.0.0.1"), "listening");
  return {
    url: `http://127.0.0.1:${server.address().port}/`,
    stop: () => server.close().closeAllConnections(),
  };
}
