// Builds the page's three static files.
import { copyFileSync, mkdirSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";

const here = fileURLToPath(new URL("..", import.meta.url));
const checkout = join(here, "../..");

/** @type {import("esbuild").BuildOptions} */
const common = {
  absWorkingDir: here,
  bundle: true,
  format: "esm",
  target: "es2022",
  // The package does not export its stream decoder, the only one whose output can be bounded.
  alias: { "brotli/dec": join(checkout, "node_modules/brotli/dec") },
};

/**
 * Imports a module of src/ into Node.
 * @param {string} path
 */
export async function importSource(path) {
  const { outputFiles } = await build({ ...common, entryPoints: [path], write: false });
  const source = Buffer.from(outputFiles[0].contents).toString("base64");
  return import(`data:text/javascript;base64,${source}`);
}

/** @param {string} outdir */
export async function bundle(outdir) {
  mkdirSync(outdir, { recursive: true });
  copyFileSync(join(here, "static/index.html"), join(outdir, "index.html"));
  await build({
    ...common,
    entryPoints: [
      { in: "src/main.tsx", out: "page" },
      { in: "src/styles/page.css", out: "page" },
    ],
    outdir,
    format: "iife",
    minify: true,
  });
}
