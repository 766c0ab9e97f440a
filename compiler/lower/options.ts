// What lowering needs to know beyond the checked package.

import type { DwarfVersion } from "../sdk/dwarf-format.ts";
import type { Release } from "../sdk/release.ts";
import type { Func } from "../types/entities.ts";

export interface LinkedImport {
  readonly path: string;
  /** The 8 bytes that the linker compares: real for the standard library, zero for Simmer's packages. */
  readonly fingerprint: Uint8Array;
  /** Whether the package defines `PATH..inittask`. */
  readonly hasInitTask: boolean;
}

export interface EmbeddedFiles {
  /** The files that a `//go:embed` pattern matched, as slash-separated names relative to the package. */
  match(pattern: string): readonly string[] | undefined;
  sizeOf(name: string): number;
  /** Its SHA-256. */
  digestOf(name: string): Uint8Array;
}

/** What `go tool cover` writes for `-coveragecfg`. */
export interface CoverageConfig {
  readonly MetaVar: string;
  readonly MetaLen: number;
  readonly MetaHash: string;
  readonly CounterPrefix: string;
  readonly PkgIdVar: string;
  readonly CounterMode: string;
  readonly CounterGranularity: string;
}

/** What the code does beside its own work. */
export interface Instrumentation {
  /** As gc's `-race`. */
  readonly detectsRaces: boolean;
  /** As `-d=checkptr`. */
  readonly checksPointers: boolean;
  /** As `-d=libfuzzer`: counts the branches taken, to guide the fuzzer. */
  readonly countsEdges: boolean;
}

export interface LoweringOptions extends Instrumentation {
  readonly release: Release;
  /** The package's path in symbol names: "main" for a command. */
  readonly packagePath: string;
  /** Every direct import but "unsafe", sorted by path. */
  readonly imports: readonly LinkedImport[];
  /** Sets `declaration` on an imported generic function, or on a method of an imported generic type. */
  readonly loadBody: (generic: Func) => void;
  /** The same for any other imported function, if its package exports the body. Null turns inlining off. */
  readonly loadInlineBody: ((func: Func) => void) | null;
  /** Otherwise, outside loops only the smallest functions are inlined, which saves compiling. */
  readonly inlinesEverywhere: boolean;
  /** The name of a source file as tracebacks show it. */
  readonly recordedFileName: (fileName: string) => string;
  readonly embeddedFiles: EmbeddedFiles | null;
  readonly coverage?: CoverageConfig;
  /** The output of `go tool asm -gensymabis`, for a package with assembly. */
  readonly symbolAbis: string | null;
  /** Receives each escape decision, for `-m`. */
  readonly onEscapeDecision: ((position: number, message: string) => void) | null;
  /** Leaves out all DWARF. */
  readonly isStripped: boolean;
  readonly dwarfVersion: DwarfVersion;
  /** Keeps every variable in the frame, and runs no optional pass. */
  readonly isUnoptimized: boolean;
  readonly isPositionIndependent: boolean;
  readonly fusesMultiplyAdd: boolean;
}
