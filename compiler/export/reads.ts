// What one compilation read of its direct imports. While none of it changes, compiling again gives the same bytes,
// whatever else has changed in those packages. Indirect imports need no record: a fingerprint covers all that it reaches.

import { isExported } from "../base/text.ts";
import { list } from "./encoding.ts";
import type { ExportFile } from "./export-file.ts";
import { counted, digest } from "./fingerprints.ts";

/** Plain data, fit to be stored as JSON. */
export interface ImportReads {
  /** The import path as the source writes it. */
  readonly path: string;
  /** A digest of the package's path and name, and of what the linker is told about it. */
  readonly facts: string;
  /** Each name that was looked up, with its fingerprint, or with "" if it was not there. */
  readonly declarations: readonly (readonly [name: string, fingerprint: string])[];
  /** For a dot import: a digest of all the exported names. */
  readonly listing: string | null;
}

function printable(bytes: string): string {
  return Buffer.from(bytes, "latin1").toString("base64url");
}

function factsOf(file: ExportFile): string {
  const [{ path, packageName }] = file.tables;
  return printable(digest(`${counted(path)}${counted(packageName)}${file.hasInitTask}${file.fingerprint.join()}`));
}

function fingerprintIn(file: ExportFile, name: string): string {
  return printable(file.fingerprintOf(file.tables[0], name) ?? "");
}

function listingOf(file: ExportFile): string {
  return printable(digest(list(file.namesIn(file.tables[0]).filter(isExported), counted)));
}

export function recordReads(path: string, file: ExportFile, names: Iterable<string>, isListed: boolean): ImportReads {
  const declarations = [...names].sort().map((name) => [name, fingerprintIn(file, name)] as const);
  return { path, facts: factsOf(file), declarations, listing: isListed ? listingOf(file) : null };
}

export type ReadChange =
  | { readonly kind: "package" | "exported names" }
  | { readonly kind: "changed" | "added" | "removed"; readonly name: string };

/** The first thing that was read and is different in the package's current export data, or null. */
export function firstChange(reads: ImportReads, file: ExportFile): ReadChange | null {
  if (factsOf(file) !== reads.facts) return { kind: "package" };
  for (const [name, before] of reads.declarations) {
    const now = fingerprintIn(file, name);
    if (now !== before) return { kind: before === "" ? "added" : now === "" ? "removed" : "changed", name };
  }
  return reads.listing !== null && reads.listing !== listingOf(file) ? { kind: "exported names" } : null;
}
