// The folders depend one way, and the node layer would serve any contract.
import { readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { inCheckout } from "./support/paths.js";

/** Each may import from itself and from those before it. */
const LAYERS = [
  "printable",
  "error",
  "rpc",
  "core",
  "actions",
  "session",
  "server",
  "deprecated",
  "index",
];
const source = inCheckout("packages/viem/src");
const files = readdirSync(source, { recursive: true }).filter((file) => file.endsWith(".ts"));
const text = (file) => readFileSync(join(source, file), "utf8");
const layerOf = (path) => LAYERS.indexOf(path.match(/^[\w-]+/)[0]);

test("no file imports from a folder above its own", () => {
  const imports = files.flatMap((file) =>
    Array.from(text(file).matchAll(/(?:from |import\(?\s*)"(\.[^"]+)"/g), ([, path]) => [
      file,
      join(dirname(file), path),
    ]),
  );
  expect(imports.length).toBeGreaterThan(files.length);
  expect(files.filter((file) => layerOf(file) < 0)).toEqual([]);
  expect(imports.filter(([file, target]) => layerOf(target) > layerOf(file))).toEqual([]);
});

test("src/rpc knows nothing of the registry", () => {
  const rpc = files.filter((file) => file.startsWith("rpc"));
  expect(rpc).not.toEqual([]);
  expect(
    rpc.filter((file) => /registry|session.?key|permission|revo[kc]/i.test(text(file))),
  ).toEqual([]);
});
