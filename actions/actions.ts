// The actions that the worker runs, and their command lines. docs/worker.md is the reference.

import { basename } from "node:path";
import * as z from "zod/mini";
import type { ImportReads } from "../compiler/export/reads.ts";
import type { Part } from "../compiler/reuse/sharing.ts";
import { sdkLanguage } from "../compiler/sdk/release.ts";
import { type FlagTable, type FlagValues, parseFlags, splitFlag, takeFlag, usageError } from "../host/flags.ts";

const ignored = "accepted for go tool compile's sake; has no effect";

const packageFlags = {
  p: { kind: "text", help: "the package's import path, or main" },
  o: { kind: "text", help: "the file to write" },
  importcfg: { kind: "list", help: "a file of packagefile and importmap lines" },
} as const satisfies FlagTable;

export const compileFlags = {
  ...packageFlags,
  interface: { kind: "text", help: "also write the interface file, for importers" },
  lang: { kind: "text", help: `the language version (default ${sdkLanguage})` },
  I: { kind: "list", help: "a folder to search for PATH.a, and for the assembler's includes" },
  D: { kind: "text", help: "the path that relative imports start from" },
  trimpath: { kind: "text", help: "rewrites of recorded file names: FROM=>TO;FROM=>TO" },
  embedcfg: { kind: "text", help: "a JSON file that resolves //go:embed patterns" },
  coveragecfg: { kind: "text", help: "the JSON file that go tool cover wrote for these sources" },
  symabis: { kind: "text", help: "the output of go tool asm -gensymabis" },
  asmhdr: { kind: "text", help: "write go_asm.h to this file" },
  complete: { kind: "switch", help: "the package has no assembly, so every function needs a body" },
  goroot: { kind: "text", help: "the SDK (default: ask the go command)" },
  objectheader: { kind: "text", help: "the first line of the SDK's objects (default: read it from one)" },
  target: { kind: "text", help: "the build target to name when an import is missing" },
  targethints: { kind: "text", help: "a file of PATH=TARGET lines, from which to suggest the missing dependency" },
  select: { kind: "text", help: "apply build constraints, and compile: package, internal, external or testmain" },
  tags: { kind: "text", help: "build tags for -select, separated by commas" },
  tested: { kind: "text", help: "for -select=testmain: the path of the package under test" },
  embedsrc: { kind: "list", help: "with -select: a file that //go:embed may name" },
  generated: { kind: "list", help: "with -select: a bundle of files from the prepare action" },
  objects: { kind: "list", help: "an archive of C objects from the prepare action" },
  covermode: { kind: "text", help: "for -select=testmain: have the test report coverage in this mode" },
  unusedinputs: { kind: "text", help: "write the names of the importcfg's files that were not read" },
  O: { kind: "switch", help: "optimise across packages: let importers inline the small functions" },
  m: { kind: "switch", help: "print escape decisions" },
  e: { kind: "switch", help: "print every error, not only the first ten" },
  S: { kind: "switch", help: "print each function's intermediate form" },
  verify: { kind: "switch", help: "check the intermediate form and the register allocation" },
  checkreuse: { kind: "switch", help: "compile each reused function again, and fail if one differs" },
  N: { kind: "switch", help: "for debugging: keep every variable in the frame, and optimise nothing" },
  stripped: { kind: "switch", help: "write no DWARF; the program must then be linked with -w" },
  l: { kind: "switch", help: "inline nothing" },
  pack: { kind: "switch", help: ignored },
  nolocalimports: { kind: "switch", help: ignored },
  dwarf: { kind: "switch", help: ignored },
  c: { kind: "text", help: ignored },
  buildid: { kind: "text", help: ignored },
  goversion: { kind: "text", help: ignored },
  race: { kind: "switch", help: "not supported" },
} as const satisfies FlagTable;

const standardFlags = {
  ...packageFlags,
  archive: { kind: "text", help: "gc's archive of the package" },
} as const satisfies FlagTable;

const [text, repeated] = [
  { kind: "text", help: "" },
  { kind: "list", help: "" },
] as const;
const prepareFlags = {
  ...{ p: text, o: text, step: text, goroot: text, objectheader: text, tags: text, covermode: text },
  ...{ cc: text, cxx: text, pkgconfig: text, cflags: text, cgosources: text, csources: text, exportheader: text },
  ...{ cppflag: repeated, cppopt: repeated, copt: repeated, cxxopt: repeated, linkopt: repeated },
  ...{ I: repeated, header: repeated, unusedinputs: text },
} as const satisfies FlagTable;

/** The flags that the link action reads. All others go to the SDK's linker as they are. */
export const linkFlags = {
  o: { kind: "text", help: "the program to write (default a.out)" },
  importcfg: { kind: "list", help: "a file of packagefile and modinfo lines" },
  defines: { kind: "text", help: "a JSON object of values for string variables, as -X sets them" },
  stamp: { kind: "list", help: "a file of KEY VALUE lines, for each {KEY} in -defines" },
  goroot: { kind: "text", help: "the SDK (default: ask the go command)" },
} as const satisfies FlagTable;

const required = (what: string): z.ZodMiniString<string> =>
  z.string(`missing ${what}`).check(z.minLength(1, `missing ${what}`));
const list = z._default(z.array(z.string()), []);
const optionalText = z.optional(z.string());
const off = z._default(z.boolean(), false);

const coverMode = z.optional(z.enum(["set", "count", "atomic"], "-covermode must be set, count or atomic"));

const packageFields = { p: required("-p PATH"), o: required("-o FILE"), importcfg: list };

const compileSchema = z
  .object({
    kind: z.literal("compile"),
    ...packageFields,
    interface: optionalText,
    lang: z._default(
      z.string().check(
        z.regex(/^go1(\.(0|[1-9]\d*))?$/, { error: "-lang must look like go1.22", abort: true }),
        z.refine(
          (lang) => Number(lang.slice(4)) <= Number(sdkLanguage.slice(4)),
          `-lang may be at most ${sdkLanguage}`,
        ),
      ),
      sdkLanguage,
    ),
    I: list,
    D: optionalText,
    trimpath: z._default(z.string(), ""),
    embedcfg: optionalText,
    coveragecfg: optionalText,
    symabis: optionalText,
    asmhdr: optionalText,
    complete: off,
    goroot: optionalText,
    objectheader: optionalText,
    target: optionalText,
    targethints: optionalText,
    select: z.optional(
      z.enum(
        ["package", "internal", "external", "testmain"],
        "-select must be package, internal, external or testmain",
      ),
    ),
    tags: z._default(z.string(), ""),
    tested: z._default(z.string(), ""),
    embedsrc: list,
    generated: list,
    objects: list,
    covermode: coverMode,
    unusedinputs: optionalText,
    /** What a work request says of its inputs, by name. */
    digests: z.optional(z.custom<ReadonlyMap<string, string>>()),
    O: off,
    l: off,
    N: off,
    stripped: off,
    m: off,
    e: off,
    S: off,
    verify: off,
    checkreuse: off,
    race: z.optional(z.literal(false, "-race is not supported: use the go command for the race detector")),
    files: z.array(z.string()),
  })
  .check(z.refine(({ files, select }) => select !== undefined || files.some(isGoFile), "no Go files to compile"));

const standardSchema = z.object({
  kind: z.literal("standard"),
  ...packageFields,
  archive: required("-archive FILE"),
  files: z.array(z.string()),
});

const prepareSchema = z.object({
  kind: z.literal("prepare"),
  ...packageFields,
  step: z.enum(["select", "translate", "compile"], "-step must be select, translate or compile"),
  goroot: required("-goroot FOLDER"),
  objectheader: required("-objectheader LINE"),
  tags: z._default(z.string(), ""),
  covermode: coverMode,
  ...{ cc: optionalText, cxx: optionalText, pkgconfig: optionalText, cflags: optionalText },
  ...{ cgosources: optionalText, csources: optionalText, exportheader: optionalText, unusedinputs: optionalText },
  ...{ cppflag: list, cppopt: list, copt: list, cxxopt: list, linkopt: list, I: list, header: list },
  files: z.array(z.string()),
});

const linkSchema = z.object({
  kind: z.literal("link"),
  o: z._default(required("-o FILE"), "a.out"),
  importcfg: list,
  goroot: optionalText,
  defines: optionalText,
  stamp: list,
  linkerFlags: z.array(z.string()),
  main: required("the main package's archive"),
});

export type CompileAction = z.infer<typeof compileSchema>;
export type StandardAction = z.infer<typeof standardSchema>;
export type LinkAction = z.infer<typeof linkSchema>;
export type PrepareAction = z.infer<typeof prepareSchema>;
export type Action = CompileAction | PrepareAction | StandardAction | LinkAction;

export interface Outcome {
  readonly exitCode: number;
  readonly output: string;
  /** Set by a helper that has compiled something. */
  readonly part?: Part;
  /** Set by a compile action that succeeded. */
  readonly compiled?: {
    readonly functionsCompiled: number;
    readonly functionsReused: number;
    readonly functionCache: Uint8Array | null;
    readonly reads: readonly ImportReads[];
    /** The imports whose export data was in memory. */
    readonly importsRecalled: number;
  };
}

/** An empty member of this name tells the linker that only the C compiler's linker can link the package. */
export const externalLinkMark = "dynimportfail";

/** Whether an operand of `compile` is Go source, rather than assembly, a header or a system object. */
export function isGoFile(name: string): boolean {
  return !/\.(s|h|o|syso)$/.test(name) && basename(name) !== externalLinkMark;
}

function validated<Value>(schema: z.ZodMiniType<Value>, fields: { kind: string } & Record<string, unknown>): Value {
  const result = schema.safeParse(fields);
  if (!result.success) throw usageError(`${fields.kind}: ${result.error.issues[0].message}`);
  return result.data;
}

function parseLink(words: readonly string[]): LinkAction {
  const rest = [...words];
  const flags: FlagValues<typeof linkFlags> = {};
  const linkerFlags: string[] = [];
  for (let word = rest.shift(); word !== undefined; word = rest.shift()) {
    const flag = splitFlag(word);
    if (flag && Object.hasOwn(linkFlags, flag.name)) takeFlag(linkFlags, flag, rest, flags);
    else linkerFlags.push(word);
  }
  const main = linkerFlags.at(-1)?.startsWith("-") ? undefined : linkerFlags.pop();
  return validated(linkSchema, { kind: "link", ...flags, linkerFlags, main });
}

/** Throws a UserError unless `words` is a valid action. */
export function parseAction([kind, ...words]: readonly string[]): Action {
  if (kind === "link") return parseLink(words);
  if (kind === "standard") {
    const { flags, operands } = parseFlags(standardFlags, words);
    return validated(standardSchema, { kind, ...flags, files: operands });
  }
  if (kind === "prepare") {
    const { flags, operands } = parseFlags(prepareFlags, words);
    return validated(prepareSchema, { kind, ...flags, files: operands });
  }
  if (kind === "compile") {
    // gc counts these flags, as in -m=2. Simmer has one level. Above 1, -l asks for more inlining.
    const plain = words.map((word) => word.replace(/^(--?[mNSe])=[2-9]$/, "$1").replace(/^--?l=[2-9]$/, "-l=false"));
    const remedy = 'run "simmer help compile" for the flags that Simmer has, or use the go command';
    const { flags, operands } = parseFlags(compileFlags, plain, remedy);
    return validated(compileSchema, { kind, ...flags, files: operands });
  }
  throw usageError(`unknown action ${JSON.stringify(kind ?? "")}: the arguments must start with compile or link`);
}

/** The arguments that give this action. */
export function commandOf({ kind, ...fields }: Action): string[] {
  const isOperand = (name: string): boolean => ["linkerFlags", "files", "main"].includes(name);
  const entries = Object.entries(fields).flatMap(([name, values]) => [values].flat().map((value) => [name, value]));
  const flags = entries.filter(([name, value]) => !isOperand(name as string) && value);
  return [
    kind,
    ...flags.map(([name, value]) => (value === true ? `-${name}` : `-${name}=${value}`)),
    ...entries.filter(([name]) => isOperand(name as string)).map(([, value]) => String(value)),
  ];
}
