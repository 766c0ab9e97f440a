// Runs cgo and the C compilers for one package, for the driver and for Bazel alike. No shell sees any flag.

import { readFileSync } from "node:fs";
import { basename, extname, join } from "node:path";
import { withoutMovedMark } from "../../host/byte-strings.ts";
import { digestOf } from "../../host/files.ts";
import { splitQuoted } from "../../host/flags.ts";
import { type Environment, type Origin, runTool } from "../../host/process/process.ts";
import { UserError } from "../../host/user-error.ts";
import { toolPath } from "../toolchain.ts";
import type { FlagRules } from "./flag-rules.ts";
import type { CFlags } from "./flags.ts";

export const exportHeader = "_cgo_export.h";
export const linkProbe = "_cgo_main.c";

const c = { variable: "CC", fallback: "gcc", flags: "CFLAGS", title: "C" } as const;
const cxx = { variable: "CXX", fallback: "g++", flags: "CXXFLAGS", title: "C++" } as const;
const fortran = { variable: "FC", fallback: "gfortran", flags: "FFLAGS", title: "Fortran" } as const;
export const languages = { c, cxx, fortran };
export type Language = (typeof languages)[keyof typeof languages];

/** Assembly and Objective-C go to the C compiler. */
export function languageOf(file: string): Language {
  if (/^\.(cc|cpp|cxx)$/.test(extname(file))) return cxx;
  return /^\.(f|F|for|f90)$/.test(extname(file)) ? fortran : c;
}

export function compilerFor({ variable, fallback }: Language, settings: Environment): string[] {
  return splitQuoted(settings[variable] || fallback);
}

export function remedyFor({ variable, title }: Language): string {
  return `cgo needs a ${title} compiler: install one, or name it in ${variable}`;
}

export interface CgoSetting {
  readonly goRoot: string;
  /** CC and its like. */
  readonly settings: Environment;
  /** The tools run in its folder. */
  readonly origin: Origin;
  readonly flags: CFlags;
  /** Where generated files lie. */
  readonly work: string;
  /** Searched for headers, before all that the flags name. */
  readonly includes: readonly string[];
  /** How folders are named in objects. The last that fits wins. */
  readonly recordedFolders: readonly (readonly [folder: string, name: string])[];
}

export interface ToolOutput {
  readonly files: Map<string, Buffer>;
  /** Warnings. */
  readonly output: string;
}

function targetFlags({ GOOS, GOARCH }: Environment): string[] {
  const machine = GOOS === "darwin" ? ["-arch", "arm64", "-fno-common"] : GOARCH === "amd64" ? ["-m64"] : [];
  return ["-fPIC", ...machine, "-pthread", "-fmessage-length=0"];
}

/** The files that a rule of Make depends on. */
function prerequisitesOf(rule: string): string[] {
  const words = rule.replaceAll("\\\n", " ").match(/(?:\\[ #]|\S)+/g) ?? [];
  return words.filter((word) => !word.endsWith(":")).map((word) => word.replace(/\\([ #])|\$(\$)/g, "$1$2"));
}

export class CgoTools {
  constructor(private readonly setting: CgoSetting) {}

  /**
   * Rewrites the Go files that import "C", and writes the Go and the C that join the two languages.
   * `sources` has the name by which to call each file.
   */
  async translate(
    importPath: string,
    sources: ReadonlyMap<string, string>,
    rules: FlagRules,
    into: string,
  ): Promise<ToolOutput> {
    const { flags, includes } = this.setting;
    const linkFlags = flags.LDFLAGS.map((flag) => JSON.stringify(flag));
    const renamed = [...sources].filter(([file, name]) => file !== name).map((pair) => pair.join("=>"));
    const output = await this.cgo([
      `-trimpath=${renamed.join(";")}`,
      "-objdir",
      `${into}/`,
      "-importpath",
      importPath,
      `-ldflags=${linkFlags.join(" ")}`,
      "--",
      ...includes.flatMap((folder) => ["-I", folder]),
      ...flags.CPPFLAGS,
      ...flags.CFLAGS,
      ...sources.keys(),
    ]);
    const stems = Array.from(sources.keys(), (source) => basename(source, ".go"));
    const names = [
      "_cgo_gotypes.go",
      "_cgo_export.c",
      exportHeader,
      linkProbe,
      ...stems.flatMap((stem) => [`${stem}.cgo1.go`, `${stem}.cgo2.c`]),
    ];
    const texts = names.map((name) => readFileSync(join(into, name), "latin1"));
    // A comment in the source could have smuggled in a line of its own.
    const written = Array.from(texts[0].matchAll(/^[^\n/]*\/\/go:cgo_ldflag\s*"?(.*?)"?\s*$/gm), (match) => match[1]);
    rules.check("LDFLAGS", "go:cgo_ldflag", written.slice(linkFlags.length));
    // cgo names its symbols by a hash of the Go source. With one of the path alone, an edit to Go leaves the C as it is.
    const hash = /^\/\/go:cgo_(?:im|ex)port_static _cgo(?:exp)?_([0-9a-f]{12})_/m.exec(texts[0])?.[1];
    const steady = (text: string): string => (hash ? text.replaceAll(hash, digestOf(importPath).slice(0, 12)) : text);
    return {
      files: new Map(names.map((name, index) => [name, withoutMovedMark(Buffer.from(steady(texts[index]), "latin1"))])),
      output,
    };
  }

  /** Gives the object, its warnings, and the files that the compiler read. */
  async compile(source: string, into: string): Promise<{ object: Buffer; output: string; read: string[] }> {
    const { flags, includes, work, recordedFolders, origin, settings } = this.setting;
    const language = languageOf(source);
    const [object, rule] = [join(into, "object.o"), join(into, "object.d")];
    // Neither kind of file goes through the preprocessor.
    const listsHeaders = !/\.(s|f|for|f90)$/.test(source);
    const words = [
      ...[...includes, work].flatMap((folder) => ["-I", folder]),
      ...targetFlags(settings),
      "-gno-record-gcc-switches",
      ...flags.CPPFLAGS,
      ...flags[language.flags],
      ...[...recordedFolders, [work, "/_/cgo"]].map(([folder, name]) => `-ffile-prefix-map=${folder}=${name}`),
      `-frandom-seed=${basename(source)}`,
      ...(listsHeaders ? ["-MD", "-MT", "object", "-MF", rule] : []),
      "-o",
      object,
      "-c",
      /^[-@]/.test(source) ? `./${source}` : source,
    ];
    const { stdout, stderr } = await runTool([...compilerFor(language, settings), ...words], {
      origin,
      environment: { TERM: "dumb", PWD: origin.folder },
      remedy: remedyFor(language),
    });
    const read = listsHeaders ? prerequisitesOf(readFileSync(rule, "utf8")) : [source];
    return { object: readFileSync(object), output: stdout + stderr, read };
  }

  /**
   * The Go file that lists what the objects take from shared libraries, which Go's own linker needs.
   * Null if they do not link by themselves, which leaves the program to the C compiler's linker.
   */
  async dynamicImports(name: string, objects: readonly string[], as: Language, into: string): Promise<Buffer | null> {
    const { flags, origin, settings } = this.setting;
    const [program, list] = [join(into, "probe"), join(into, "imports.go")];
    const words = [...targetFlags(settings), "-Wl,--no-gc-sections", "-o", program, ...objects, ...flags.LDFLAGS];
    try {
      await runTool([...compilerFor(as, settings), ...words], { origin });
    } catch (error) {
      if (error instanceof UserError && !origin.signal?.aborted) return null;
      throw error;
    }
    await this.cgo(["-dynpackage", name, "-dynimport", program, "-dynout", list]);
    return readFileSync(list);
  }

  private async cgo(words: readonly string[]): Promise<string> {
    const { goRoot, origin, settings } = this.setting;
    const { GOOS = "", GOARCH = "" } = settings;
    const { stdout, stderr } = await runTool([toolPath(goRoot, "cgo"), ...words], {
      origin,
      environment: { TERM: "dumb", PWD: origin.folder, CC: settings.CC || c.fallback, CGO_LDFLAGS: "", GOOS, GOARCH },
    });
    return stdout + stderr;
  }
}
