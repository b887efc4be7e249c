// Builds dist/ for `npm pack`, as ES modules and as CommonJS.
// Writes only to stderr: npm's stdout is the tarball's name.
import { execFileSync, execSync } from "node:child_process";
import { copyFileSync, existsSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

const here = fileURLToPath(new URL("..", import.meta.url));
const checkout = join(here, "../..");
const modules = join(checkout, "node_modules");
const dist = join(here, "dist");
const stdio = ["ignore", process.stderr, process.stderr];

if (!["typescript", "viem"].every((name) => existsSync(join(modules, name)))) {
  console.error("Installing TypeScript and viem into the checkout, to build the package.");
  // The flags undo what `npm pack` hands down: its prefix, a dry run, a production install.
  const flags = "--prefix=. --dry-run=false --include=dev --no-save --ignore-scripts --no-audit";
  execSync(`npm install --workspace=packages/viem ${flags}`, { cwd: checkout, stdio });
  // The checkout's scripts would take this file to mean that everything is installed.
  rmSync(join(modules, ".package-lock.json"), { force: true });
}

rmSync(dist, { recursive: true, force: true });
const tsc = [join(modules, "typescript/bin/tsc"), "--project", here];
execFileSync(process.execPath, tsc, { stdio });
const asCommonJs = "--module commonjs --moduleResolution bundler --verbatimModuleSyntax false";
const cjs = [...asCommonJs.split(" "), "--noCheck", "--outDir", join(dist, "cjs")];
execFileSync(process.execPath, [...tsc, ...cjs], { stdio });
writeFileSync(join(dist, "cjs/package.json"), '{ "type": "commonjs", "sideEffects": false }\n');
for (const licence of readdirSync(checkout).filter((name) => name.startsWith("LICENSE"))) {
  copyFileSync(join(checkout, licence), join(dist, licence));
}
