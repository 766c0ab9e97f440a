// Runs the SDK's assembler on a package's `.s` files: first for the list of their symbols, which the compiler
// needs, then, once the compiler has written go_asm.h, for their objects.

import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import type { ArchiveMember } from "../compiler/object/archive.ts";
import type { CompileAction } from "./actions.ts";
import type { ActionFiles } from "./files.ts";
import { runProcess } from "./process.ts";
import { environmentFor, toolPath } from "./toolchain.ts";
import { UserError } from "./user-error.ts";

export interface AssemblerSetting {
  readonly goRoot: string;
  readonly objectHeader: string;
  readonly scratch: string;
}

export class Assembler {
  private readonly sources: string[];

  constructor(
    private readonly action: CompileAction,
    private readonly files: ActionFiles,
    private readonly setting: AssemblerSetting,
  ) {
    this.sources = action.files.filter((name) => name.endsWith(".s"));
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
    const flags = [
      ...["-p", action.p, "-o", output, "-trimpath", rewrites.join(";")],
      ...[scratch, ...action.I, join(goRoot, "pkg", "include")].flatMap((folder) => ["-I", folder]),
      ...(["GOOS", "GOARCH", "GOAMD64"] as const).flatMap((name) => ["-D", `${name}_${environment[name]}`]),
    ];
    const result = await runProcess(toolPath(goRoot, "asm"), [...flags, ...words], {
      folder: files.folder,
      environment: { ...environment, PWD: files.folder },
    });
    if (result.exitCode !== 0) throw new UserError((result.stdout + result.stderr).trimEnd());
    return readFileSync(output);
  }
}
