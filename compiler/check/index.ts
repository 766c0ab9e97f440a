// The front end's entry points: parse and check a package, or one imported generic function.

import type { Diagnostic, FileSet } from "../syntax/positions.ts";
import type { Func } from "../types/entities.ts";
import type { CheckedPackage, CheckOptions, ImportedFunctionSource, SourceInput } from "./api.ts";

export type * from "./api.ts";

export function checkPackage(_sources: readonly SourceInput[], _options: CheckOptions): CheckedPackage {
  throw new Error("the checker is not written yet");
}

/** Checks the body in the scope of its home package, and sets `func.declaration`. `func` must be its own origin. */
export function checkImportedFunction(_func: Func, _source: ImportedFunctionSource, _fileSet: FileSet): Diagnostic[] {
  throw new Error("the checker is not written yet");
}
