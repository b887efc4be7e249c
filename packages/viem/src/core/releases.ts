// Generated from dist/releases.json by `npm run abi --workspace packages/viem`.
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
export const releases: Releases = {
  "standard": {
    "deployer": "0x4e59b44847b379578588920cA78FbF26c0B4956C",
    "salt": "0x0000000000000000000000000000000000000000000000000000000000000000",
    "program": "0x76eA74A161735Ce1BE5E2975B8A18FAE70b61Da6",
    "registry": "0x4D858eDE339EdCe8089f00C6F8F37eb56c5C293A",
    "names": "0x37584605192BDB41F5eC6355dbDad0Bb2C284Bdb"
  },
  "releases": [
    {
      "version": "0.2.0",
      "program": {
        "fingerprint": "0x433cbb75fc211d6fee7a6498355339f2bd061c2b5f91729156dedd745dc0eda0",
        "codeHash": "0x7b22acba6784fa2ccfffd36e5f71dc639f90b8bb72da1767883b98fb77fb659d"
      },
      "front": {
        "codeHash": "0x6b8a2724f10dd01b703c47b8e0d1f7e0b200c771190bd128eb7e2ddec0ccf93c",
        "programOffsets": [
          460,
          1742
        ],
        "cancelsSignedLogins": true
      }
    },
    {
      "version": "0.1.0+0c8f467",
      "program": {
        "fingerprint": "0xf4943503f212feeca066d4f4b972a80d7fa3e8736d1e078e9db72808219f29e4"
      },
      "front": {
        "codeHash": "0x1906ba43128eefac4b9b2e4064f36c1cf6e0c4f1c7a5ca5377d100e6d4b731ae",
        "programOffsets": [
          460,
          1731
        ],
        "cancelsSignedLogins": false
      }
    },
    {
      "version": "0.1.0+4fab2a6",
      "program": {
        "fingerprint": "0xd81e5c1a41522a0ddb79c2f95e3c2b1f8c2bffe38b54365f1ecbc8879983c3e8"
      },
      "front": null
    }
  ]
};
