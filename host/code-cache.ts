// Loads one of Simmer's bundles together with the bytecode that V8 made for it when Simmer was built.
// Without that, every process and thread parses each function again. A cache that does not fit is ignored.

import { readFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { Script } from "node:vm";
import { crc32 } from "node:zlib";

export const checksumSize = 4;

/** The caches have their own folder, because their bytes depend on the machine and must not be inputs under Bazel. */
export function codeCacheFile(bundle: string, variant: string): string {
  return join(dirname(bundle), "code-cache", basename(bundle) + variant);
}

/** V8 checks its own version and flags, but neither its data nor more of the source than its length. */
export function checksumOf(source: Uint8Array, cachedData: Uint8Array): number {
  return crc32(cachedData, crc32(source));
}

/** Bundles are ASCII. */
export function scriptOf(bundle: string, source: Buffer, cachedData?: Buffer): Script {
  const text = `(function (module, require, __dirname) {${source.toString("latin1")}\n})`;
  return new Script(text, { filename: basename(bundle), cachedData });
}

function cachedDataFor(source: Buffer, file: string): Buffer | undefined {
  try {
    const stored = readFileSync(file);
    const cachedData = stored.subarray(checksumSize);
    return stored.readUInt32LE(0) === checksumOf(source, cachedData) ? cachedData : undefined;
  } catch {
    return undefined;
  }
}

/** Runs a bundle that lies beside this one, and gives its exports. */
export function loadBundle(name: string, variant = ""): unknown {
  const bundle = join(import.meta.dirname, name);
  const source = readFileSync(bundle);
  const loaded = { exports: {} };
  const script = scriptOf(bundle, source, cachedDataFor(source, codeCacheFile(bundle, variant)));
  script.runInThisContext()(loaded, require, import.meta.dirname);
  return loaded.exports;
}
