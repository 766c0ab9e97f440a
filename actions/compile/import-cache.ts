// The export data that a thread has read, by the digests that Bazel gave for it, within a budget of bytes.
// Sources are never kept so: one that is edited during a build would be remembered under its old digest.

const budget = 64 << 20;

/** Oldest first. */
const contents = new Map<string, Uint8Array>();
let size = 0;

/** A digest is opaque, so it counts only together with the file's name. */
function keyOf(file: string, digest: string): string {
  return `${digest}\0${file}`;
}

export function recallImport(file: string, digest: string): Uint8Array | undefined {
  const key = keyOf(file, digest);
  const content = contents.get(key);
  if (content !== undefined) {
    contents.delete(key);
    contents.set(key, content);
  }
  return content;
}

export function rememberImport(file: string, digest: string, content: Uint8Array): void {
  contents.set(keyOf(file, digest), content);
  // A small file's buffer may be a slice of a larger one, all of which stays alive.
  size += content.buffer.byteLength;
  for (const [key, oldest] of contents) {
    if (size <= budget) break;
    contents.delete(key);
    size -= oldest.buffer.byteLength;
  }
}
