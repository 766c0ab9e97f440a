// The options of a compilation that can change a function's code. Nothing is reused across a change of them.

import type { CompileOptions } from "./compile.ts";

/** Each function's key covers what it takes from these. */
type CoveredByKeys = "files" | "findImport" | "recordedFileName" | "languageVersion";
/** These reach only the initialisers and the archive's frame, which are made anew each time. */
type NeverReused = "embeddedFiles" | "coverage";
/** These choose checks and by-products, or who does the work. */
type WithoutEffectOnCode =
  | "complete"
  | "wantAssemblyHeader"
  | "printEscapes"
  | "printedStage"
  | "verify"
  | "checksReuse"
  | "functionCache"
  | "helpers"
  | "onInterface";

/** A new option is a type error in `codeSettingsOf` until it is listed there or above. */
export type CodeSettings = Required<Omit<CompileOptions, CoveredByKeys | NeverReused | WithoutEffectOnCode>>;

export function codeSettingsOf(options: CompileOptions): CodeSettings {
  const { path, objectHeader, symbolAbis, isStripped = false, isUnoptimized = false } = options;
  const inlining = isUnoptimized ? "off" : (options.inlining ?? "on");
  const { detectsRaces = false, checksPointers = false, countsEdges = false, isPositionIndependent = false } = options;
  return {
    path,
    objectHeader,
    symbolAbis,
    inlining,
    isStripped,
    isUnoptimized,
    detectsRaces,
    checksPointers,
    countsEdges,
    isPositionIndependent,
  };
}
