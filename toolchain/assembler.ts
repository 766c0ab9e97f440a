// Runs the SDK's assembler on a package's `.s` files: first for the list of their symbols, which the compiler
// needs, then, once the compiler has written go_asm.h, for their objects.

import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { basename, dirname, isAbsolute, join } from "node:path";
import type { ArchiveMember } from "../compiler/object/archive.ts";
import { systemPath } from "../host/byte-strings.ts";
import { type ActionFiles, writeAtomically } from "../host/files.ts";
import { runProcess } from "../host/process/process.ts";
import { UserError } from "../host/user-error.ts";
import { recordedName } from "./recorded-names.ts";
import { environmentFor, toolPath } from "./toolchain.ts";

/** The assembler's share of a compile action's command line. */
export interface AssemblerArguments {
  readonly p: string;
  readonly trimpath: string;
  readonly I: readonly string[];
  readonly shared: boolean;
  readonly asmflag: readonly string[];
  readonly files: readonly string[];
}

export interface AssemblerSetting {
  readonly goRoot: string;
  readonly objectHeader: string;
  readonly scratch: string;
}

export class SdkAssembler {
  private readonly sources: string[];

  constructor(
    private readonly action: AssemblerArguments,
    private readonly files: ActionFiles,
    private readonly setting: AssemblerSetting,
  ) {
    const names = action.files.filter((name) => /\.[sh]$/.test(name));
    const isOnDisk = (name: string): boolean => {
      const path = systemPath(files.resolve(name));
      return existsSync(path) && readFileSync(path).equals(files.read(name));
    };
    // The assembler reads from disk, so under an overlay it gets copies.
    const copies = join(setting.scratch, "copies");
    const placeOf = names.every(isOnDisk) ? null : (name: string): string => join(copies, basename(name));
    if (placeOf !== null) {
      for (const name of names) writeAtomically(placeOf(name), files.read(name));
      const folder = dirname(files.resolve(names[0]));
      const trimpath = `${copies}=>${recordedName(folder, folder, action.trimpath)};${action.trimpath}`;
      this.action = { ...action, trimpath, I: [...action.I, folder] };
    }
    this.sources = names.filter((name) => name.endsWith(".s")).map((name) => placeOf?.(name) ?? name);
  }

  async symbolAbis(): Promise<string> {
    this.writeHeader("");
    return (await this.run("symabis", ["-gensymabis", ...this.sources])).toString("latin1");
  }

  async objects(assemblyHeader: string): Promise<ArchiveMember[]> {
    this.writeHeader(assemblyHeader);
    const members: ArchiveMember[] = [];
    for (const [index, source] of this.sources.entries()) {
      const name = `assembly${index}.o`;
      members.push({ name, data: await this.run(name, [source]) });
    }
    return members;
  }

  private writeHeader(text: string): void {
    writeFileSync(join(this.setting.scratch, "go_asm.h"), text, "latin1");
  }

  private async run(outputName: string, words: string[]): Promise<Buffer> {
    const { goRoot, objectHeader, scratch } = this.setting;
    const { action, files } = this;
    const environment = environmentFor(objectHeader);
    const output = join(scratch, outputName);
    // The assembler makes every name absolute, so the action's folder must be trimmed again.
    const rewrites = [action.trimpath, `${scratch}=>`, `${goRoot}=>$GOROOT`, `${files.folder}=>`];
    // It looks for a header in its own folder first, and that must not be wherever the user happens to be.
    const folder = this.sources.every((name) => isAbsolute(name)) ? dirname(this.sources[0]) : files.folder;
    const includes = [scratch, ...action.I.map((name) => files.resolve(name)), join(goRoot, "pkg", "include")];
    const flags = [
      "-p",
      action.p,
      "-o",
      output,
      "-trimpath",
      rewrites.join(";"),
      ...includes.flatMap((include) => ["-I", include]),
      ...["GOOS", "GOARCH", "GOAMD64"].flatMap((name) =>
        name in environment ? ["-D", `${name}_${environment[name]}`] : [],
      ),
      ...(/^(?!v8\.0)v|,lse/.test(environment.GOARM64 ?? "") ? ["-D", "GOARM64_LSE"] : []),
      ...(action.shared ? ["-shared"] : []),
      ...action.asmflag,
    ];
    const result = await runProcess(toolPath(goRoot, "asm"), [...flags, ...words], {
      folder,
      environment: { ...environment, PWD: folder },
    });
    if (result.exitCode !== 0) throw new UserError((result.stdout + result.stderr).trimEnd());
    return readFileSync(output);
  }
}
