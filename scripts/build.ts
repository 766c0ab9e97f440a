// Bundles Simmer into dist/, or into the folder given as an argument. The result needs nothing but Node.

import { createHash } from "node:crypto";
import { mkdirSync, readdirSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { basename, join, resolve } from "node:path";
import { type BuildOptions, build, type Plugin } from "esbuild";

const root = resolve(import.meta.dirname, "..");
const outdir = resolve(process.argv[2] ?? join(root, "dist"));

// Piscina is CommonJS, and looks for its worker.js beside itself.
const prelude = `import { createRequire as requireFrom } from "node:module";
const require = requireFrom(import.meta.url);`;

const shared: BuildOptions = {
  absWorkingDir: root,
  outdir,
  bundle: true,
  platform: "node",
  target: "node20",
  format: "esm",
  // Piscina uses this optional native module only to set thread priorities.
  external: ["@napi-rs/nice"],
  sourcemap: "linked",
  sourcesContent: false,
  write: false,
  logLevel: "warning",
  define: { __dirname: "import.meta.dirname" },
  banner: { js: prelude },
};

/** Keeps the client's bundle small: what it loads only on demand comes from the split bundles. */
const lazyPartsApart: Plugin = {
  name: "lazy parts apart",
  setup: ({ onResolve }) =>
    onResolve({ filter: /\.ts$/ }, ({ kind, path }) =>
      kind === "dynamic-import" ? { path: path.replace(/\.ts$/, ".js"), external: true } : undefined,
    ),
};

const results = await Promise.all([
  build({ ...shared, entryPoints: { simmer: "cli/start.ts" }, banner: {}, plugins: [lazyPartsApart] }),
  // Split, so that a command loads only its own code.
  build({ ...shared, entryPoints: { main: "cli/main.ts", building: "cli/building.ts" }, splitting: true }),
  // Not split, so that the compiler's calls never cross modules.
  build({ ...shared, entryPoints: { thread: "worker/thread.ts", worker: "node_modules/piscina/dist/worker.js" } }),
]).catch(() => process.exit(1));

const files = new Map(
  results.flatMap((result) => result.outputFiles ?? []).map((file) => [basename(file.path), file.text]),
);
const identity = createHash("sha256");
// Chunks are named by digests that depend on the output folder, so those names are left out.
const scripts = [...files]
  .filter(([name]) => name.endsWith(".js"))
  .map(([, text]) => text.replace(/-[A-Z0-9]{8}\.js/g, ""));
for (const text of scripts.sort()) identity.update(text);
files.set("identity", identity.digest("hex"));
files.set("package.json", '{ "type": "module" }\n');

mkdirSync(outdir, { recursive: true });
for (const [name, text] of files) {
  const temporary = join(outdir, `${name}.${process.pid}`);
  writeFileSync(temporary, text, { mode: name === "simmer.js" ? 0o755 : 0o644 });
  renameSync(temporary, join(outdir, name));
}
for (const name of readdirSync(outdir)) {
  if (/-[A-Z0-9]{8}\.js(\.map)?$/.test(name) && !files.has(name)) rmSync(join(outdir, name));
}
