// Where the bundles lie, and which build of Simmer they are. scripts/bundle.ts writes these files.

import { readFileSync } from "node:fs";
import { join } from "node:path";

export const threadBundle: string = join(import.meta.dirname, "thread-start.js");

export const linkThreadBundle: string = join(import.meta.dirname, "link-thread-start.js");

export const commandBundle: string = join(import.meta.dirname, "simmer.js");

let identity: string | undefined;

/** A digest of Simmer's own code. It is part of every cache key, so no result outlives the code that made it. */
export function compilerIdentity(): string {
  identity ??= readFileSync(join(import.meta.dirname, "identity"), "utf8");
  return identity;
}
