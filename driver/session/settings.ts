// The flags that `build`, `run` and `test` share, and what they come to.

import { type FlagTable, type FlagValues, usageError } from "../../host/flags.ts";
import { workingFolder } from "../../host/process/caller.ts";
import type { Origin } from "../../host/process/process.ts";
import { usableProcessors } from "../../host/processors.ts";
import { NeedsGoCommand, UserError } from "../../host/user-error.ts";
import { coverModes } from "../../toolchain/cover-tool.ts";
import type { Toolchain } from "../../toolchain/toolchain.ts";
import { type Overlay, readOverlay } from "../graph/overlay.ts";
import { PackageFlags } from "./package-flags.ts";
import { refusedFlags, refuseUnsupported } from "./refused-flags.ts";

export const buildFlags = {
  C: { kind: "text", help: "change to this folder first" },
  a: { kind: "switch", help: "compile every package outside the standard library again" },
  p: { kind: "text", help: "use this many threads (default: GOMAXPROCS, or one for each processor)" },
  tags: { kind: "text", help: "build tags, separated by commas" },
  gcflags: { kind: "list", help: "[PATTERN=]FLAGS for the compiler, such as -m or -lang=go1.22" },
  ldflags: { kind: "list", help: "[PATTERN=]FLAGS for the linker, such as -X main.version=1" },
  asmflags: { kind: "list", help: "[PATTERN=]FLAGS for the assembler" },
  race: { kind: "switch", help: "detect data races" },
  buildmode: { kind: "text", help: "exe (the default), pie, c-archive or c-shared" },
  trimpath: { kind: "switch", help: "name source files by package path (default for build) or, if false, by folder" },
  buildvcs: { kind: "switch", help: "record the Git revision in the program (default auto)", undecided: "auto" },
  mod: { kind: "text", help: "readonly, vendor or mod" },
  modfile: { kind: "text", help: "read this file instead of go.mod" },
  modcacherw: { kind: "switch", help: "leave new folders in the module cache writable" },
  v: { kind: "switch", help: "print the packages as they are compiled" },
  report: { kind: "text", help: "write what was compiled to this file, as JSON" },
  trace: { kind: "text", help: "write a timeline of the threads to this file, for Perfetto" },
  "debug-trace": { kind: "text", help: "write that timeline under test too, where -trace is the test's flag" },
  O: { kind: "switch", help: "optimise across packages: faster programs, and more to compile after some edits" },
  pgo: { kind: "text", help: "" },
  x: { kind: "switch", help: "print the commands as they run" },
  overlay: { kind: "text", help: "a JSON file that names files to read in place of others" },
  cover: { kind: "switch", help: "count the statements that run" },
  covermode: { kind: "text", help: "set (the default), count or atomic; sets -cover" },
  coverpkg: { kind: "text", help: "the package patterns to cover, separated by commas; sets -cover" },
  installsuffix: { kind: "text", help: "" },
  compiler: { kind: "text", help: "" },
  ...refusedFlags,
} as const satisfies FlagTable;

export type BuildFlags = FlagValues<typeof buildFlags> & { readonly fuzz?: string };

const buildModes = ["exe", "pie", "c-archive", "c-shared"] as const;
export type BuildMode = (typeof buildModes)[number];

/** They run beside the function that is being fuzzed, so their counters would be noise. */
const unfuzzedPackages = [
  "context",
  "internal/fuzz",
  "internal/godebug",
  "internal/runtime/...",
  "internal/sync",
  "reflect",
  "runtime",
  "sync/...",
  "syscall",
  "testing",
  "time",
];

export interface CoverageSettings {
  readonly mode: string;
  /** Those of -coverpkg. */
  readonly patterns: readonly string[] | null;
}

export interface Settings {
  readonly coverage: CoverageSettings | null;
  readonly overlay: Overlay;
  readonly rebuildAll: boolean;
  readonly optimizesAcrossPackages: boolean;
  readonly tags: string;
  readonly gcflags: PackageFlags;
  readonly asmflags: PackageFlags;
  readonly ldflags: PackageFlags;
  readonly buildMode: BuildMode;
  readonly detectsRaces: boolean;
  readonly fuzzes: boolean;
  /** No program will have DWARF, so no package needs any. */
  readonly isStripped: boolean;
  /** Then every program needs runtime/cgo. */
  readonly linksExternally: boolean;
  readonly trimpath: boolean;
  /** Undefined for `-buildvcs=auto`. */
  readonly stampRevision: boolean | undefined;
  /** The flags that decide the package graph, for `go list`. */
  readonly listFlags: string[];
  /** Those with which gc compiles the standard library. */
  readonly standardFlags: string[];
}

export const mostThreads = 256;

export function threadCount({ p }: BuildFlags, { environment }: Origin): number {
  if (p === undefined) return Math.min(usableProcessors(environment), mostThreads);
  if (!/^[1-9]\d*$/.test(p))
    throw usageError(`invalid value ${JSON.stringify(p)} for flag -p: expected a positive integer`);
  return Math.min(Number(p), mostThreads);
}

function coverageOf({ cover, covermode, coverpkg, race }: BuildFlags): CoverageSettings | null {
  if (!cover && covermode === undefined && coverpkg === undefined) return null;
  const mode = covermode || (race ? "atomic" : "set");
  if (race && mode !== "atomic")
    throw new UserError(`-covermode must be "atomic", not "${mode}", when -race is enabled`);
  if (!coverModes.some((known) => known === mode))
    throw usageError(`invalid value ${JSON.stringify(mode)} for flag -covermode: expected set, count or atomic`);
  return { mode, patterns: coverpkg ? coverpkg.split(",") : null };
}

export function buildModeOf({ buildmode = "default" }: BuildFlags): BuildMode {
  const mode = buildmode === "default" ? "exe" : buildModes.find((known) => known === buildmode);
  if (mode === undefined) throw new NeedsGoCommand(`-buildmode=${buildmode} is not supported`);
  return mode;
}

/** Every program for macOS is position-independent. */
export function linkedMode({ buildMode }: Settings, { GOOS }: Toolchain): BuildMode {
  return buildMode === "exe" && GOOS === "darwin" ? "pie" : buildMode;
}

export function makesLibrary(mode: BuildMode): boolean {
  return mode === "c-archive" || mode === "c-shared";
}

function standardGcflags(gcflags: PackageFlags, fuzzes: boolean): string[] {
  const given = gcflags.forStandardLibrary;
  if (!fuzzes) return given;
  return [...["all=", ...given].map((value) => `${value} -d=libfuzzer`), ...unfuzzedPackages.map((path) => `${path}=`)];
}

export function resolveSettings(flags: BuildFlags, trimByDefault: boolean, origin: Origin): Settings {
  const folder = workingFolder(origin);
  refuseUnsupported(flags);
  const tags = (flags.tags ?? "")
    .split(/[ ,]+/)
    .filter((tag) => tag !== "")
    .join(",");
  const passedOn = (["mod", "modfile", "modcacherw", "overlay"] as const).filter((name) => flags[name] !== undefined);
  const ldflags = new PackageFlags("ldflags", flags.ldflags ?? [], folder);
  const buildMode = buildModeOf(flags);
  const linksExternally = ldflags.includes("linkmode", "external") || makesLibrary(buildMode);
  const [detectsRaces, fuzzes] = [flags.race ?? false, Boolean(flags.fuzz)];
  const variant = [
    `-tags=${tags}`,
    ...(detectsRaces ? ["-race"] : []),
    ...(buildMode === "pie" ? ["-buildmode=pie"] : []),
  ];
  const coverage = coverageOf(flags);
  const gcflags = new PackageFlags("gcflags", flags.gcflags ?? [], folder);
  return {
    coverage,
    overlay: readOverlay(flags.overlay, origin),
    linksExternally,
    rebuildAll: flags.a ?? false,
    optimizesAcrossPackages: flags.O ?? false,
    tags,
    gcflags,
    asmflags: new PackageFlags("asmflags", flags.asmflags ?? [], folder),
    ldflags,
    buildMode,
    detectsRaces,
    fuzzes,
    isStripped: ldflags.omitsDwarf,
    // -N is for a debugger, which must find the sources.
    trimpath: flags.trimpath ?? (trimByDefault && !gcflags.sets("N")),
    stampRevision: flags.buildvcs,
    // A profile would make `go list` copy packages for each program, and Simmer has no use for one.
    listFlags: [
      "-pgo=off",
      ...variant,
      ...(linksExternally ? ["-ldflags=all=-linkmode=external"] : []),
      ...(coverage ? ["-cover"] : []),
      ...passedOn.map((name) => `-${name}=${flags[name]}`),
    ],
    standardFlags: [
      ...variant,
      // Both kinds of library have the same code.
      ...(makesLibrary(buildMode) ? ["-buildmode=c-shared"] : []),
      ...standardGcflags(gcflags, fuzzes).map((value) => `-gcflags=${value}`),
    ],
  };
}
