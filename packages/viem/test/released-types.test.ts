// A program that compiled against a release compiles against today's package. Each release's own
// source, from git, is the measure.
import { execFileSync } from "node:child_process";
import { readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { temporaryFolder, tsc } from "./support/examples.js";
import { checkout, inCheckout } from "./support/paths.js";

const HELPERS = `
import * as before from "./src/index.js";
import * as now from "./now/index.js";

type Keys<T> = T extends object ? keyof T : never;
type Argument<F, N extends number> = F extends (...all: infer A) => unknown ? NonNullable<A[N]> : never;
/** The compiler lets an unknown option pass, so a lost one must be looked for by name. */
type Lost<Before, Now> = Exclude<Keys<Before>, Keys<Now>>;
type LostOptions<Before, Now> =
  | Lost<Argument<Before, 0>, Argument<Now, 0>>
  | Lost<Argument<Before, 1>, Argument<Now, 1>>;
type None<T extends never> = T;
type Fits<Given extends Wanted, Wanted> = Given;
`;

/** Types of what a program hands in, or compares with: these may widen. The others may narrow. */
const INPUT = /Options$|Code$|^Time$|^AccountClient$/;

/** These may gain members, which plain assignment would call a break. */
const GROWING = {
  sessionKeyRegistryAbi: (before, now) => [`Fits<(${before})[number], (${now})[number]>`],
  RegistryError: (before, now) => [
    `Fits<ConstructorParameters<${before}>, ConstructorParameters<${now}>>`,
    `Fits<Omit<now.RegistryError, "code">, Omit<before.RegistryError, "code">>`,
  ],
};

function checksOf(index: string): string[] {
  const lists = [...index.matchAll(/export (type )?\{([^}]*)\}/g)];
  const entries = lists.flatMap(([, all = "", names]) =>
    names.match(/\w[\w ]*/g).map((entry) => all + entry.trim().replace(/\w+ as /, "")),
  );
  return entries.map((entry) => {
    const name = entry.replace("type ", "");
    const [before, now] = ["before", "now"].map((side) =>
      name === entry ? `typeof ${side}.${name}` : `${side}.${name}`,
    );
    const checks = {
      value: [`Fits<${now}, ${before}>`, `None<LostOptions<${before}, ${now}>>`],
      input: [`Fits<${before}, ${now}>`, `None<Lost<${before}, ${now}>>`],
      output: [`Fits<${now}, ${before}>`, `None<Lost<${before}, ${now}>>`],
    }[name === entry ? "value" : INPUT.test(name) ? "input" : "output"];
    return `type ${name} = [${(GROWING[name]?.(before, now) ?? checks).join(", ")}];`;
  });
}

test.each(["4fab2a6", "0c8f467"])(
  "every name and type of release %s is kept",
  async (commit) => {
    const folder = temporaryFolder();
    const input = execFileSync("git", ["archive", `${commit}:packages/viem`, "src"], {
      cwd: checkout,
    });
    execFileSync("tar", ["-x"], { cwd: folder, input });
    symlinkSync(inCheckout("node_modules"), join(folder, "node_modules"));
    symlinkSync(inCheckout("packages/viem/src"), join(folder, "now"));
    writeFileSync(join(folder, "package.json"), '{ "type": "module" }');

    const read = (name: string) => readFileSync(join(folder, `src/${name}.ts`), "utf8");
    const index = read("index").replace(/export \* from "(.*)\.js"/g, (_, name) => read(name));
    const checks = checksOf(index);
    expect(checks.join()).toMatch(/type RevokeOptions = .*type watchSessionKey = /);
    const source = `${HELPERS}${checks.join("\n")}`;
    writeFileSync(join(folder, "check.ts"), source);
    const strict = ["--strict", "--exactOptionalPropertyTypes", "--skipLibCheck", "--noEmit"];
    const errors = await tsc(folder, "check.ts", ...strict, "--module", "nodenext").catch((error) =>
      error.message.replace(
        /check\.ts\((\d+),\d+\)/g,
        (_, line) => source.split("\n")[line - 1].split(" =")[0],
      ),
    );
    expect(errors).toBe("");
  },
  300_000,
);
