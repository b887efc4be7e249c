import { spawn } from "node:child_process";
import { createInterface } from "node:readline";
import { devnetBinary } from "./paths.js";

/** Starts a devnet on a free port. */
export function startDevnet(chainId?: number) {
  return serve(...(chainId ? ["--chain-id", `${chainId}`] : []));
}

/** Runs `stylus-devnet` on a free port. */
export async function serve(...args: string[]) {
  const child = spawn(devnetBinary, [...args, "--port", "0"], {
    stdio: ["ignore", "pipe", "inherit"],
  });
  const stop = () => void child.kill();
  const url = await new Promise<string>((resolve, reject) => {
    child.on("error", reject);
    child.on("exit", (code) => reject(new Error(`stylus-devnet exited with ${code}`)));
    createInterface(child.stdout).on("line", (line) => {
      const match = line.match(/^Listening on (\S+)/);
      if (match) resolve(match[1]);
    });
  });
  return { url, stop };
}
