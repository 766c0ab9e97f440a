// The flags that `build`, `run` and `test` share, and what they come to.

import { availableParallelism } from "node:os";
import { type FlagTable, type FlagValues, splitFlag, splitQuoted, takeFlag, usageError } from "../worker/flags.ts";
import { UserError } from "../worker/user-error.ts";
import { PackageFlags } from "./package-flags.ts";

const unsupported = { kind: "switch", help: "" } as const;

export const buildFlags = {
  C: { kind: "text", help: "change to this folder first" },
  a: { kind: "switch", help: "compile every package outside the standard library again" },
  p: { kind: "text", help: "use this many threads (default: one for each processor)" },
  tags: { kind: "text", help: "build tags, separated by commas" },
  gcflags: { kind: "list", help: "[PATTERN=]FLAGS for the compiler, such as -m or -lang=go1.22" },
  ldflags: { kind: "list", help: "[PATTERN=]FLAGS for the linker, such as -X main.version=1" },
  trimpath: { kind: "switch", help: "name source files by package path (default for build) or, if false, by folder" },
  buildvcs: { kind: "switch", help: "record the Git revision in the program (default true)", alsoTrue: "auto" },
  mod: { kind: "text", help: "readonly, vendor or mod" },
  modfile: { kind: "text", help: "read this file instead of go.mod" },
  modcacherw: { kind: "switch", help: "leave new folders in the module cache writable" },
  v: { kind: "switch", help: "print the packages as they are compiled" },
  report: { kind: "text", help: "write what was compiled to this file, as JSON" },
  trace: { kind: "text", help: "write a timeline of the threads to this file, for Perfetto" },
  "debug-trace": { kind: "text", help: "write that timeline under test too, where -trace is the test's flag" },
  O: { kind: "switch", help: "optimise across packages (no effect yet)" },
  pgo: { kind: "text", help: "" },
  buildmode: { kind: "text", help: "" },
  overlay: { kind: "text", help: "" },
  race: unsupported,
  msan: unsupported,
  asan: unsupported,
  cover: unsupported,
} as const satisfies FlagTable;

export type BuildFlags = FlagValues<typeof buildFlags>;

export interface Settings {
  readonly rebuildAll: boolean;
  readonly tags: string;
  readonly gcflags: PackageFlags;
  readonly ldflags: PackageFlags;
  /** Then every program needs runtime/cgo. */
  readonly linksExternally: boolean;
  readonly trimpath: boolean;
  readonly stampRevision: boolean;
  /** The flags that shape the package graph, for `go list`. */
  readonly listFlags: string[];
}

export const mostThreads = 256;

export function threadCount({ p }: BuildFlags): number {
  if (p === undefined) return availableParallelism();
  if (!/^[1-9]\d*$/.test(p))
    throw usageError(`invalid value ${JSON.stringify(p)} for flag -p: expected a positive integer`);
  return Math.min(Number(p), mostThreads);
}

/** As with the go command, GOFLAGS supplies defaults, and may hold flags that are meant for other commands. */
function flagsFromEnvironment(goflags: string): BuildFlags {
  const flags: BuildFlags = {};
  for (const word of splitQuoted(goflags)) {
    const flag = splitFlag(word);
    if (flag && Object.hasOwn(buildFlags, flag.name)) takeFlag(buildFlags, flag, [], flags);
  }
  return flags;
}

function refuseUnsupported(flags: BuildFlags): void {
  for (const name of ["race", "msan", "asan", "cover", "overlay"] as const) {
    if (flags[name]) throw new UserError(`-${name} is not supported: use the go command for such a build`);
  }
  if (![undefined, "default", "exe"].includes(flags.buildmode)) {
    throw new UserError(`-buildmode=${flags.buildmode} is not supported: use the go command for such a build`);
  }
}

export function resolveSettings(given: BuildFlags, goflags: string, trimByDefault: boolean, folder: string): Settings {
  const defaults = flagsFromEnvironment(goflags);
  const flags = { ...defaults, ...given };
  refuseUnsupported(flags);
  const tags = (flags.tags ?? "")
    .split(/[ ,]+/)
    .filter((tag) => tag !== "")
    .join(",");
  const passedOn = (["mod", "modfile", "modcacherw"] as const).filter((name) => flags[name] !== undefined);
  const ldflags = new PackageFlags("ldflags", [...(defaults.ldflags ?? []), ...(given.ldflags ?? [])], folder);
  const linksExternally = ldflags.includes("linkmode", "external");
  return {
    linksExternally,
    rebuildAll: flags.a ?? false,
    tags,
    gcflags: new PackageFlags("gcflags", [...(defaults.gcflags ?? []), ...(given.gcflags ?? [])], folder),
    ldflags,
    trimpath: flags.trimpath ?? trimByDefault,
    stampRevision: flags.buildvcs ?? true,
    // A profile would make `go list` copy packages for each program, and Simmer has no use for one.
    listFlags: [
      "-pgo=off",
      `-tags=${tags}`,
      ...(linksExternally ? ["-ldflags=all=-linkmode=external"] : []),
      ...passedOn.map((name) => `-${name}=${flags[name]}`),
    ],
  };
}
