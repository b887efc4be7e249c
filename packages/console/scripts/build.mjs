// Writes the page to packages/console/dist, ready for any static host.
import { fileURLToPath } from "node:url";
import { bundle } from "./bundle.mjs";

const dist = fileURLToPath(new URL("../dist", import.meta.url));
await bundle(dist);
console.log(dist);
