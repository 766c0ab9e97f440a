// Bundles Simmer into dist/, or into the folder given as an argument.

import { join, resolve } from "node:path";
import { bundle } from "./bundle.ts";
import { buildNativeClient } from "./native-client.ts";

const outdir = resolve(process.argv[2] ?? join(import.meta.dirname, "../dist"));
await bundle(outdir);
buildNativeClient(outdir);
