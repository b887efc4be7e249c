// What an app's bundler takes from the package.
import { gzipSync } from "node:zlib";
import { build } from "esbuild";
import { expect, test } from "vitest";
import * as root from "../src/index.js";
import * as server from "../src/server/index.js";
import * as session from "../src/session/index.js";
import { inCheckout } from "./support/paths.js";

/** The package's files that end up in a bundle of these exports of its root. It prints the size. */
async function bundled(names: string) {
  const options = {
    stdin: {
      contents: `export { ${names} } from "./index.js";`,
      resolveDir: inCheckout("packages/viem/src"),
    },
    absWorkingDir: inCheckout("packages/viem/src"),
    external: ["viem"],
    bundle: true,
    format: "esm",
    minify: true,
    metafile: true,
    write: false,
  };
  const {
    metafile,
    outputFiles: [{ contents }],
  } = await build(options);
  console.log(
    `${names}: ${contents.length} bytes, ${gzipSync(contents).length} gzipped, without viem`,
  );
  const [{ inputs }] = Object.values(metafile.outputs);
  return Object.keys(inputs).filter((file) => inputs[file].bytesInOutput > 0);
}

const inFolder = (files, folder) => files.filter((file) => file.startsWith(`${folder}/`));

test("the root has all that the subpaths have", () => {
  expect(Object.keys({ ...session, ...server }).sort()).toEqual([
    "createRelay",
    "createSession",
    "createVerifier",
  ]);
  expect(root).toMatchObject({ ...session, ...server });
});

test.each(["isAuthorized", "loginSync, revokeSync, signLogin, listSessionKeys, isAuthorized"])(
  "an app that imports %s bundles no session and no server",
  async (names) => {
    const files = await bundled(names);
    expect(inFolder(files, "actions")).not.toEqual([]);
    expect([...inFolder(files, "session"), ...inFolder(files, "server")]).toEqual([]);
    expect(files).not.toContain("core/p256.ts");
  },
);

test("the session bundles no server, and the verifier no session", async () => {
  const [app, service] = [await bundled("createSession"), await bundled("createVerifier")];
  expect([app, service]).toEqual([
    expect.arrayContaining(["session/session.ts"]),
    expect.arrayContaining(["server/verifier.ts"]),
  ]);
  expect([...inFolder(app, "server"), ...inFolder(service, "session")]).toEqual([]);
});

test("the relay bundles no key storage", async () => {
  const files = await bundled("createRelay");
  expect(files).toContain("server/relay.ts");
  expect(files).not.toContain("session/storage.ts");
});
