// The export data that a thread has read, by the digests that Bazel gave for it, within a budget of bytes.
// Sources are never kept so: one that is edited during a build would be remembered under its old digest.

import { newByteCache } from "../byte-cache.ts";

const contents = newByteCache(64 << 20);

/** A digest is opaque, so it counts only together with the file's name. */
function keyOf(file: string, digest: string): string {
  return `${digest}\0${file}`;
}

export function cachedImport(file: string, digest: string): Uint8Array | undefined {
  return contents.get(keyOf(file, digest));
}

export function cacheImport(file: string, digest: string, content: Uint8Array): void {
  contents.set(keyOf(file, digest), content);
}
