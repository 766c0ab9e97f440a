// The prepare action: what the cover tool, cgo and the C compiler do to a Bazel target's files before it is compiled.
// Each step is an action of its own, and writes only what the next needs, so that Bazel can stop where nothing changed.

import { mkdirSync, realpathSync, writeFileSync } from "node:fs";
import { basename, dirname, isAbsolute, join, posix } from "node:path";
import * as z from "zod/mini";
import { type ArchiveMember, writeArchive } from "../compiler/object/archive.ts";
import { type ActionFiles, withScratchFolder } from "../host/files.ts";
import type { Environment, Origin } from "../host/process/process.ts";
import { ExitCode, optionally, UserError } from "../host/user-error.ts";
import { addDeclaredFlags } from "../toolchain/cgo/directives.ts";
import { FlagRules } from "../toolchain/cgo/flag-rules.ts";
import { type CFlags, resolveFlags, splitShellWords } from "../toolchain/cgo/flags.ts";
import { CgoTools, exportHeader, linkProbe } from "../toolchain/cgo/tools.ts";
import { counterFile, instrument } from "../toolchain/cover-tool.ts";
import { allowedSources } from "../toolchain/sources/allowed-sources.ts";
import { satisfiedTags } from "../toolchain/sources/constraints.ts";
import { environmentFor } from "../toolchain/toolchain.ts";
import type { Outcome, PrepareAction } from "./actions.ts";
import { type Bundle, coverageConfigName, readBundle, writeBundle } from "./bundle.ts";

const words = z.array(z.string());
/** Null for a package in which no selected file imports "C". */
const flagsSchema = z.nullable(
  z.object({ CPPFLAGS: words, CFLAGS: words, CXXFLAGS: words, FFLAGS: words, LDFLAGS: words }),
);
const defaultFlags = "-O2 -g";

class Preparation {
  private readonly goRoot: string;
  private readonly origin: Origin;
  private readonly settings: Environment;
  private warnings = "";

  constructor(
    private readonly action: PrepareAction,
    private readonly files: ActionFiles,
    private readonly work: string,
  ) {
    this.goRoot = files.resolve(action.goroot);
    this.origin = { folder: files.folder, environment: process.env };
    const tool = (name: string | undefined): string | undefined => name && `"${files.resolve(name)}"`;
    this.settings = {
      ...environmentFor(action.objectheader),
      CGO_CFLAGS: defaultFlags,
      CGO_CXXFLAGS: defaultFlags,
      CGO_LDFLAGS: defaultFlags,
      CC: tool(action.cc),
      CXX: tool(action.cxx),
      PKG_CONFIG: tool(action.pkgconfig),
    };
  }

  /** Applies the build constraints, adds counters if asked to, and sets aside what cgo needs. */
  async select(): Promise<string> {
    const { action, files } = this;
    const allowed = allowedSources(action, files, action.objectheader);
    const sources = allowed.filter(({ name }) => name.endsWith(".go") && !name.endsWith("_test.go"));
    const bundle: Bundle = new Map();
    if (action.covermode !== undefined && sources.length > 0) {
      const request = {
        goRoot: this.goRoot,
        origin: this.origin,
        mode: action.covermode,
        importPath: action.p,
        modulePath: "",
        packageName: sources[0].packageName,
        keepsFileNames: true,
        sources: sources.map(({ name }) => name),
      };
      const made = await instrument(request, this.work);
      for (const [index, { name }] of sources.entries()) bundle.set(name, made.sources[index]);
      bundle.set(counterFile, made.counters).set(coverageConfigName, made.config);
    }
    if (action.cgosources !== undefined) {
      const cgoSources = sources.filter(({ importsC }) => importsC);
      files.write(
        this.required("cflags"),
        JSON.stringify(cgoSources.length === 0 ? null : await this.flagsOf(cgoSources)),
      );
      writeBundle(
        action.cgosources,
        cgoSources.map(({ name, bytes }) => [name, bundle.get(name) ?? bytes]),
        files,
      );
      for (const { name } of cgoSources) bundle.delete(name);
    }
    writeBundle(action.o, bundle, files);
    return this.warnings;
  }

  /** Runs cgo. Each Go file that it rewrites keeps its name. */
  async translate(): Promise<string> {
    const { action, files, work } = this;
    const flags = this.readFlags();
    const sources = readBundle(this.required("cgosources"), files);
    const names = new Map(Array.from(sources.keys(), (name) => [basename(name, ".go"), name]));
    if (names.size < sources.size)
      throw new UserError(`two files that import "C" have one name: ${[...sources.keys()]}`);
    const copies = new Map(Array.from(sources.keys(), (name) => [join(work, basename(name)), name]));
    for (const [copy, name] of copies) writeFileSync(copy, sources.get(name) as Buffer);
    const rules = new FlagRules(this.goRoot, this.settings);
    const made = flags && (await this.tools(flags).translate(action.p, copies, rules, work));
    const entries = Array.from(made?.files ?? [], ([name, bytes]): [string, Buffer] => [
      names.get(basename(name, ".cgo1.go")) ?? name,
      bytes,
    ]);
    const ending = (suffix: string): [string, Buffer][] =>
      entries.filter(([name]) => name.endsWith(suffix) && name !== linkProbe);
    writeBundle(action.o, ending(".go"), files);
    writeBundle(this.required("csources"), ending(".c"), files);
    files.write(this.required("exportheader"), ending(exportHeader)[0]?.[1] ?? "");
    return made?.output ?? "";
  }

  /** Compiles the C that cgo wrote, and the operands that the build constraints allow, into an archive. */
  async compile(): Promise<string> {
    const { action, files, work } = this;
    const flags = this.readFlags();
    const members: ArchiveMember[] = [];
    const read = new Set<string>();
    let output = "";
    if (flags !== null) {
      const generated: Bundle = action.csources === undefined ? new Map() : readBundle(action.csources, files);
      for (const [name, bytes] of generated) writeFileSync(join(work, name), bytes);
      const own = allowedSources(action, files, action.objectheader, /\.[^.]+$/).map(({ name }) => name);
      const into = join(work, "object");
      mkdirSync(into);
      for (const source of [...Array.from(generated.keys(), (name) => join(work, name)), ...own]) {
        const made = await this.tools(flags).compile(source, into);
        members.push({ name: "c.o", data: made.object });
        output += made.output;
        for (const name of made.read) read.add(posix.normalize(name));
      }
    }
    this.checkDeclared(read);
    files.write(action.o, writeArchive(members));
    // A header may be read through a link, under another name than Bazel's. Only one whose name never came up is unused.
    const readNames = new Set([...read, ...action.files].map((name) => basename(name)));
    const unused = action.header.filter((name) => /\.\w+$/.test(name) && !readNames.has(basename(name)));
    if (action.unusedinputs !== undefined) files.write(action.unusedinputs, unused.join("\n"));
    return output;
  }

  /**
   * A worker has no sandbox, and Bazel would not notice an edit to a header that is no input. Those of the machine and
   * of the C toolchain are found by absolute paths.
   */
  private checkDeclared(read: ReadonlySet<string>): void {
    const { action, files } = this;
    const declared = new Set([...action.header, ...action.files]);
    const unknown = [...read].filter((name) => !isAbsolute(name) && !declared.has(name));
    if (unknown.length === 0) return;
    const realName = (name: string): string | undefined => optionally(() => realpathSync(files.resolve(name)));
    const realNames = new Set(Array.from(declared, realName));
    const undeclared = unknown.filter((name) => !realNames.has(realName(name)));
    if (undeclared.length === 0) return;
    throw new UserError(
      `${action.target} includes ${undeclared.join(", ")} without declaring it\n\tadd it to srcs or textual_hdrs, or its library to cdeps`,
    );
  }

  private async flagsOf(sources: readonly { name: string; bytes: Buffer }[]): Promise<CFlags> {
    const { action, settings, origin } = this;
    const tags = satisfiedTags(action.objectheader, action.tags.split(",").filter(Boolean));
    const declared = { CPPFLAGS: [], CFLAGS: [], CXXFLAGS: [], FFLAGS: [], LDFLAGS: [], pkgConfig: [] };
    for (const { name, bytes } of action.ignorecgolines ? [] : sources)
      addDeclaredFlags(name, dirname(name), bytes.toString(), tags, declared);
    const rules = new FlagRules(this.goRoot, settings);
    const flags = await resolveFlags(declared, rules, settings, origin).catch((error: unknown) => {
      if (!(error instanceof UserError) || declared.pkgConfig.length === 0) throw error;
      // rules_go never asks pkg-config, so its users supply such a library through cdeps.
      this.warnings = `${action.target}: going on without its "#cgo pkg-config" lines: ${error.message}\n`;
      return resolveFlags({ ...declared, pkgConfig: [] }, rules, settings, origin);
    });
    // As in Bazel's own rules, an option may hold several words.
    const split = (options: readonly string[]): string[] => options.flatMap((option) => splitShellWords(option, null));
    // The headers of cdeps win over any that the machine has too.
    flags.CPPFLAGS = [...action.cppflag, ...flags.CPPFLAGS, ...split(action.cppopt)];
    flags.CFLAGS.push(...split(action.copt));
    flags.CXXFLAGS.push(...split(action.cxxopt));
    flags.LDFLAGS.push(...split(action.linkopt));
    return flags;
  }

  private readFlags(): CFlags | null {
    const name = this.required("cflags");
    const flags = flagsSchema.safeParse(this.files.readJson(name));
    if (!flags.success) throw new UserError(`${name}: expected the flags that -step=select wrote`);
    return flags.data;
  }

  private tools(flags: CFlags): CgoTools {
    const { goRoot, settings, origin, work, action } = this;
    return new CgoTools({
      goRoot,
      settings,
      origin,
      flags,
      work,
      includes: action.I,
      recordedFolders: [[origin.folder, "."]],
    });
  }

  private required(flag: "cflags" | "cgosources" | "csources" | "exportheader"): string {
    const name = this.action[flag];
    if (name === undefined) throw new UserError(`prepare: -step=${this.action.step} needs -${flag}`);
    return name;
  }
}

export function runPrepare(action: PrepareAction, files: ActionFiles): Promise<Outcome> {
  return withScratchFolder(async (work) => {
    const withUserNames = (text: string): string => text.replaceAll(`${work}/`, "");
    const output = await new Preparation(action, files, work)[action.step]().catch((error: unknown) => {
      throw error instanceof UserError ? new UserError(withUserNames(error.message)) : error;
    });
    return { exitCode: ExitCode.success, output: withUserNames(output) };
  });
}
