// Bundles Simmer. The result needs nothing but Node.
// The bundles are CommonJS, since Node 20 has no code cache for modules, and is slower to start one.

import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { readdirSync, rmSync } from "node:fs";
import { basename, join, resolve } from "node:path";
import { type BuildOptions, build, type Plugin } from "esbuild";
import { launcher } from "../cli/launcher.ts";
import { writeAtomically } from "../host/files.ts";

const root = resolve(import.meta.dirname, "..");

const shared: BuildOptions = {
  absWorkingDir: root,
  bundle: true,
  platform: "node",
  target: "node20",
  format: "cjs",
  supported: { "dynamic-import": false },
  // Piscina uses this optional native module only to set thread priorities.
  external: ["@napi-rs/nice"],
  write: false,
  logLevel: "warning",
  // yargs asks for the last two only to find its translations and configuration files, which Simmer does not use.
  define: { "import.meta.dirname": "__dirname", "import.meta.url": '"file:///"', "import.meta.resolve": "undefined" },
  banner: { js: '"use strict";' },
};

/** Keeps the client's bundle small: what it imports on demand is the bundle of that name. */
const lazyPartsApart: Plugin = {
  name: "lazy parts apart",
  setup: ({ onResolve, onLoad }) => {
    onResolve({ filter: /\.ts$/ }, ({ kind, path }) =>
      kind === "dynamic-import" ? { path: `${basename(path, ".ts")}.js`, namespace: "bundle" } : undefined,
    );
    onLoad({ filter: /$/, namespace: "bundle" }, ({ path }) => ({
      contents: `module.exports = require("./host/code-cache.ts").loadBundle(${JSON.stringify(path)});`,
      resolveDir: root,
    }));
  },
};

export async function bundle(outdir: string, threadEntry = "actions/pool/thread.ts"): Promise<void> {
  const entryPoints = {
    main: "cli/main.ts",
    building: "cli/commands/building.ts",
    thread: threadEntry,
    "thread-start": "actions/pool/thread-start.ts",
    "link-thread": "actions/pool/link-thread.ts",
    "link-thread-start": "actions/pool/link-thread-start.ts",
    // Piscina looks for this file beside itself.
    worker: "node_modules/piscina/dist/worker.js",
    "write-code-caches": "scripts/write-code-caches.ts",
  };
  const results = await Promise.all([
    build({
      ...shared,
      outdir,
      entryPoints: { simmer: "cli/start.ts" },
      plugins: [lazyPartsApart],
      banner: { js: launcher + shared.banner?.js },
    }),
    build({ ...shared, outdir, entryPoints }),
  ]).catch(() => process.exit(1));

  const files = new Map(
    results.flatMap((result) => result.outputFiles ?? []).map((file) => [basename(file.path), file.text]),
  );
  const cacheWriter = files.get("write-code-caches.js");
  files.delete("write-code-caches.js");
  const identity = createHash("sha256");
  for (const [name, text] of files) {
    // esbuild escapes all else, but leaves regular expressions and comments as they are.
    const ascii = text.replace(/[\u0080-\uffff]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`);
    files.set(name, ascii);
    identity.update(ascii);
  }
  files.set("identity", identity.digest("hex"));
  files.set("package.json", '{ "type": "commonjs" }\n');

  for (const [name, text] of files) writeAtomically(join(outdir, name), text, name === "simmer.js" ? 0o755 : 0o644);
  for (const name of readdirSync(outdir)) {
    if (/(-[A-Z0-9]{8}\.js|\.js\.map)$/.test(name)) rmSync(join(outdir, name));
  }
  execFileSync(process.execPath, ["--input-type=commonjs", "-", outdir], { input: cacheWriter, env: {} });
}
