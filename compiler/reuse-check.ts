// The check of reuse: says how a compilation that used a function cache differs from one that did not.

import type { CompiledPackage, CompileErrors } from "./compile.ts";
import { type Entry, type Index, readCacheFile } from "./reuse/cache-file.ts";
import { differingSymbols, type WrittenObject } from "./reuse/compare-objects.ts";

export interface Compilation {
  readonly compiled: CompiledPackage;
  readonly object: WrittenObject;
}

const mostNamedSymbols = 10;

/** Null if they agree. */
export function describeDifference(
  warm: Compilation | CompileErrors,
  cold: Compilation | CompileErrors,
): string | null {
  if ("errors" in warm || "errors" in cold) {
    const [found, expected] = [warm, cold].map((result) => ("errors" in result ? result.errors.join("\n\t") : "none"));
    return found === expected ? null : `the errors from\n\t${expected}\nto\n\t${found}`;
  }
  if (Buffer.compare(warm.object.bytes, cold.object.bytes) !== 0) {
    const names = differingSymbols(warm.object, cold.object);
    const rest = names.length > mostNamedSymbols ? ` and ${names.length - mostNamedSymbols} more` : "";
    return names.length === 0 ? "the object's layout" : names.slice(0, mostNamedSymbols).join(", ") + rest;
  }
  const member = warm.compiled.members.find(({ data }, at) => Buffer.compare(data, cold.compiled.members[at].data));
  if (member !== undefined) return `the archive's ${member.name}`;
  const [found, expected] = [warm, cold].map(
    ({ compiled }) => compiled.functionCache && readCacheFile(compiled.functionCache),
  );
  return found && expected && outdatedFact(found.index, expected.index);
}

function includesAll(found: readonly string[], expected: readonly string[]): boolean {
  const present = new Set(found);
  return expected.every((item) => present.has(item));
}

/** A wrong fact gives wrong code only after some later edit. A dependency too many does no harm. */
function outdatedFact(found: Index, expected: Index): string | null {
  const entries = new Map(found.entries);
  for (const [id, { callees, ...facts }] of expected.entries) {
    const entry = entries.get(id) as Entry;
    if (!includesAll(entry.callees, callees)) return `the recorded callees of ${id}`;
    for (const fact of ["key", "lines", "notes", "isSmall", "affectsInlining"] as const)
      if (JSON.stringify(entry[fact]) !== JSON.stringify(facts[fact])) return `the recorded ${fact} of ${id}`;
  }
  if (!includesAll(found.calledByGenerics, expected.calledByGenerics)) return "the recorded callees of generic code";
  return includesAll(found.bodySources.map(String), expected.bodySources.map(String))
    ? null
    : "the recorded sources of bodies";
}
