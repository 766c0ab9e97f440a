// Where the bundles lie, and which build of Simmer they are. scripts/build.ts writes these files.

import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";

export const threadBundle: string = fileURLToPath(new URL("thread.js", import.meta.url));

export const commandBundle: string = fileURLToPath(new URL("simmer.js", import.meta.url));

let identity: string | undefined;

/** A digest of Simmer's own code. It is part of every cache key, so no result outlives the code that made it. */
export function compilerIdentity(): string {
  identity ??= readFileSync(new URL("identity", import.meta.url), "utf8");
  return identity;
}
