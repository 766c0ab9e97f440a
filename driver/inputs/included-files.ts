// Finds the files that a source includes, where its tool does not say: Go's assembler, GNU's, and Fortran's.
// The search is by text, so it errs towards too many.

import { isAbsolute } from "node:path";
import type { FileStateCache } from "./file-state-cache.ts";
import { unquoted } from "./quoted.ts";

const blanks = String.raw`(?:\s|\\[nt\n]|/\*.*?\*/)*`;
/** A GNU directive may lie in a string of C, where its quotes are escaped. */
const inclusion = new RegExp(
  String.raw`#${blanks}include${blanks}(?<go>"(?:\\.|[^"\\\n])+")|` +
    String.raw`(?:\.inc(?:lude|bin)|^\s*include)${blanks}\\?["'](?<other>[^"'\\\n\0]+)`,
  "gim",
);

/** The names that a file includes, one a line. */
export function inclusionsIn(text: string): string {
  const names = Array.from(text.matchAll(inclusion), ({ groups }) => groups?.other ?? unquoted(groups?.go ?? ""));
  return names.join("\n");
}

/** Every place where one of the names that `sources` include could be found, directly or not. */
export function includeCandidates(
  sources: readonly string[],
  folders: readonly string[],
  files: FileStateCache,
): string[] {
  const candidates = new Set<string>();
  const visit = (file: string): void => {
    for (const name of files.look(file, "inclusions").value.split("\n")) {
      if (name === "" || name.includes("\0")) continue;
      // A path is not cleaned, since `..` may follow a link.
      for (const place of isAbsolute(name) ? [name] : folders.map((folder) => `${folder}/${name}`)) {
        if (candidates.has(place)) continue;
        candidates.add(place);
        visit(place);
      }
    }
  };
  for (const source of sources) visit(source);
  return [...candidates];
}
