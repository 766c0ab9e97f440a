// Runs `go tool cover`, which adds counters to a package's source, and writes what a test's main package needs.

import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { quote } from "../compiler/base/text.ts";
import { toByteString, withoutMovedMark } from "../host/byte-strings.ts";
import { digestOf } from "../host/files.ts";
import { type Origin, runTool } from "../host/process/process.ts";
import { UserError } from "../host/user-error.ts";
import { toolPath } from "./toolchain.ts";

export const coverModes = ["set", "count", "atomic"] as const;
export const counterFile = "_covervars.go";

export interface CoverRequest {
  readonly goRoot: string;
  readonly origin: Origin;
  readonly mode: string;
  readonly importPath: string;
  readonly packageName: string;
  readonly modulePath: string;
  /** Whether profiles name the files as `sources` does, and not by the import path. */
  readonly keepsFileNames: boolean;
  readonly sources: readonly string[];
}

export interface Instrumented {
  /** In the order of the request's. */
  readonly sources: Buffer[];
  /** The Go file that declares the counters. */
  readonly counters: Buffer;
  /** For the compiler's `-coveragecfg`. */
  readonly config: Buffer;
  /** Describes the package to a test that does not link it. Empty if it has no statements. */
  readonly metaData: Buffer;
}

export async function instrument(request: CoverRequest, scratch: string): Promise<Instrumented> {
  const { importPath, sources } = request;
  const [settings, list, config, metaData] = ["settings", "list", "config", "meta"].map((name) => join(scratch, name));
  const outputs = [counterFile, ...sources.map((_, index) => `${index}.go`)].map((name) => join(scratch, name));
  writeFileSync(list, outputs.map((file) => `${file}\n`).join(""));
  writeFileSync(
    settings,
    JSON.stringify({
      PkgPath: importPath,
      PkgName: request.packageName,
      ModulePath: request.modulePath,
      Granularity: "perblock",
      Local: request.keepsFileNames,
      OutConfig: config,
      EmitMetaFile: metaData,
    }),
  );
  const prefix = `goCover_${digestOf(importPath).slice(0, 12)}_`;
  const flags = ["-pkgcfg", settings, "-mode", request.mode, "-var", prefix, "-outfilelist", list];
  const command = [toolPath(request.goRoot, "cover"), ...flags, "--", ...sources];
  await runTool(command, { origin: request.origin }).catch((error: unknown) => {
    if (!(error instanceof UserError)) throw error;
    // The tool logs a syntax error behind the time and the file's name, where editors would not find it.
    throw new UserError(error.message.replace(/^[\d/]+ [\d:]+ cover: (.*): (?=\1:)/, ""));
  });
  const [counters, ...rewritten] = outputs.map((file) => readFileSync(file));
  return {
    sources: rewritten.map(withoutMovedMark),
    counters,
    config: readFileSync(config),
    metaData: existsSync(metaData) ? readFileSync(metaData) : Buffer.alloc(0),
  };
}

/** The `-coveragecfg` of a test's main package, which has no counters of its own. */
export const testMainConfig = JSON.stringify({
  MetaVar: "",
  MetaLen: 0,
  MetaHash: "0".repeat(32),
  CounterPrefix: "",
  PkgIdVar: "",
  CounterMode: "testmain",
  CounterGranularity: "perblock",
});

/** A further file for a test's main package. `selected` are the packages to report, or null for all. `remark` ends the summary. */
export function testMainHooks(mode: string, selected: readonly string[] | null, remark: string): Buffer {
  const quoted = (text: string): string => quote(toByteString(text));
  const source = `package main

import (
	"internal/coverage/cfile"
	_ "runtime/coverage"
	"testing/internal/testdeps"
)

func init() {
	testdeps.CoverMode = ${quoted(mode)}
	testdeps.Covered = ${quoted(remark)}
	testdeps.CoverSelectedPackages = ${selected === null ? "nil" : `[]string{${selected.map(quoted).join(", ")}}`}
	testdeps.CoverSnapshotFunc = cfile.Snapshot
	testdeps.CoverProcessTestDirFunc = cfile.ProcessCoverTestDir
	testdeps.CoverMarkProfileEmittedFunc = cfile.MarkProfileEmitted
}
`;
  return Buffer.from(source, "latin1");
}
