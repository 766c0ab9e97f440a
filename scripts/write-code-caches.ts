// Writes the code caches of the bundles in a folder. V8 accepts a cache only under the flags that it was made with,
// so scripts/bundle.ts runs this in a plain process of its own.

import { readFileSync, rmSync } from "node:fs";
import { dirname, join } from "node:path";
import { setFlagsFromString } from "node:v8";
import { checksumOf, checksumSize, codeCacheFile, scriptOf } from "../host/code-cache.ts";
import { engineVariant, tuneEngine } from "../host/engine-tuning.ts";
import { writeAtomically } from "../host/files.ts";

function writeCache(name: string, variant: string): void {
  const bundle = join(process.argv[2], name);
  const source = readFileSync(bundle);
  setFlagsFromString("--no-lazy");
  const script = scriptOf(bundle, source);
  setFlagsFromString("--lazy");
  const cachedData = script.createCachedData();
  const checksum = Buffer.alloc(checksumSize);
  checksum.writeUInt32LE(checksumOf(source, cachedData));
  writeAtomically(codeCacheFile(bundle, variant), Buffer.concat([checksum, cachedData]));
}

rmSync(dirname(codeCacheFile(join(process.argv[2], "main.js"), "")), { recursive: true, force: true });
writeCache("main.js", "");
writeCache("building.js", "");
const threadBundles = ["thread.js", "link-thread.js"];
for (const name of threadBundles) writeCache(name, engineVariant());
// For the threads that start once the first has begun to work.
for (const optimisesEarly of [false, true]) {
  tuneEngine(optimisesEarly);
  for (const name of threadBundles) writeCache(name, engineVariant());
}
