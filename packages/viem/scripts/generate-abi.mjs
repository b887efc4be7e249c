// Writes the ABIs, the releases and the classes of errors as source files, because TypeScript infers
// no literal types from JSON.
import { readFileSync, writeFileSync } from "node:fs";

const ABIS = [
  [
    "sessionKeyRegistryAbi",
    "ISessionKeyRegistry",
    "The whole ABI. Of its two `AuthorizationsUpdated` events, the deployed form comes first.",
  ],
  [
    "sessionKeyRegistryDeployedAbi",
    "SessionKeyRegistry",
    "The ABI to use for events by name: `AuthorizationsUpdated` in its deployed form alone.",
  ],
  [
    "sessionKeyRegistryDocumentedAbi",
    "SessionKeyRegistryDocumented",
    "The ABI with `AuthorizationsUpdated` in its documented form alone, which indexes the key.",
  ],
];

function declaration([name, file, comment]) {
  const items = JSON.parse(readFileSync(new URL(`../../../abi/${file}.json`, import.meta.url)));
  return `
/** ${comment} */
// biome-ignore format: one item a line
export const ${name} = [
${items.map((item) => `  ${JSON.stringify(item)},`).join("\n")}
] as const;
`;
}

writeFileSync(
  new URL("../src/core/abi.ts", import.meta.url),
  `// Generated from abi/*.json by \`npm run abi --workspace packages/viem\`.
${ABIS.map(declaration).join("")}`,
);

const releases = readFileSync(new URL("../../../dist/releases.json", import.meta.url), "utf8");
writeFileSync(
  new URL("../src/core/releases.ts", import.meta.url),
  `// Generated from dist/releases.json by \`npm run abi --workspace packages/viem\`.
import type { Address, Hex } from "viem";

interface Releases {
  standard: Record<"deployer" | "program" | "registry" | "names", Address> & { salt: Hex };
  releases: readonly {
    version: string;
    program: { fingerprint: Hex; codeHash?: Hex };
    front: { codeHash: Hex; programOffsets: number[]; cancelsSignedLogins: boolean } | null;
  }[];
}

/** The standard addresses, and the hashes of every release, the newest first. */
// biome-ignore format: as in the JSON file
export const releases: Releases = ${releases.trim()};
`,
);

const rules = readFileSync(
  new URL("../../../crates/rpc/src/error-classes.json", import.meta.url),
  "utf8",
);
writeFileSync(
  new URL("../src/rpc/error-classes.ts", import.meta.url),
  `// Generated from crates/rpc/src/error-classes.json by \`npm run abi --workspace packages/viem\`.

// biome-ignore format: as in the JSON file
export const rules = ${rules.trim()} as const;
`,
);
