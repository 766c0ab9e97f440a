// The actions that the worker runs, and their command lines. docs/worker.md is the reference.

import { basename } from "node:path";
import * as z from "zod/mini";
import type { ImportReads } from "../compiler/export/reads.ts";
import type { Part } from "../compiler/reuse/sharing.ts";
import { type FlagTable, type FlagValues, parseFlags, splitFlag, takeFlag, usageError } from "../host/flags.ts";
import type { Recording } from "../linker/footprint/footprint.ts";
import { checkedText, fieldsOf, list, required, text, textOrEmpty, toggle } from "./action-flags.ts";

const language = z.optional(z.string().check(z.regex(/^go1(\.(0|[1-9]\d*))?$/, "-lang must look like go1.22")));
const packagePart = z.enum(
  ["package", "internal", "external", "testmain"],
  "-select must be package, internal, external or testmain",
);
const coverMode = z.optional(z.enum(["set", "count", "atomic"], "-covermode must be set, count or atomic"));

const debugSetting = "(checkptr|libfuzzer)(=[01])?";
const debugSettings = z._default(
  z.array(
    z
      .string()
      .check(
        z.regex(
          new RegExp(`^${debugSetting}(,${debugSetting})*$`),
          "-d takes only checkptr and libfuzzer, each with =0 or =1",
        ),
      ),
  ),
  [],
);

const packageFlags = {
  p: checkedText(required("-p PATH"), "the package's import path, or main"),
  o: checkedText(required("-o FILE"), "the file to write"),
};
const importcfg = list("a file of packagefile and importmap lines");

const effectiveCompileFlags = {
  ...packageFlags,
  importcfg,
  interface: text("also write the interface file, for importers"),
  lang: checkedText(language, "the language version (default: the SDK's)"),
  I: list("a folder to search for PATH.a, and for the assembler's includes"),
  D: text("the path that relative imports start from"),
  trimpath: textOrEmpty("rewrites of recorded file names: FROM=>TO;FROM=>TO"),
  embedcfg: text("a JSON file that resolves //go:embed patterns"),
  coveragecfg: text("the JSON file that go tool cover wrote for these sources"),
  symabis: text("the output of go tool asm -gensymabis"),
  asmhdr: text("write go_asm.h to this file"),
  complete: toggle("the package has no assembly, so every function needs a body"),
  goroot: text("the SDK (default: ask the go command)"),
  objectheader: text("the first line of the SDK's objects (default: read it from one)"),
  target: text("the build target to name when an import is missing"),
  targethints: text("a file of PATH=TARGET lines, from which to suggest the missing dependency"),
  select: checkedText(
    z.optional(packagePart),
    "apply build constraints, and compile: package, internal, external or testmain",
  ),
  tags: textOrEmpty("build tags for -select, separated by commas"),
  tested: textOrEmpty("for -select=testmain: the path of the package under test"),
  embedsrc: list("with -select: a file that //go:embed may name"),
  generated: list("with -select: a bundle of files from the prepare action"),
  objects: list("an archive of C objects from the prepare action"),
  covermode: checkedText(coverMode, "for -select=testmain: have the test report coverage in this mode"),
  unusedinputs: text("write the names of the importcfg's files that were not read"),
  O: toggle("optimise across packages: let importers inline the small functions"),
  l: toggle("inline nothing"),
  N: toggle("for debugging: keep every variable in the frame, and optimise nothing"),
  stripped: toggle("write no DWARF; the program must then be linked with -w"),
  m: toggle("print escape decisions"),
  e: toggle("print every error, not only the first ten"),
  S: toggle("print each function's intermediate form"),
  dump: text("print each function's intermediate form after this stage, such as lower or ssa"),
  verify: toggle("check the intermediate form and the register allocation"),
  checkreuse: toggle("compile each reused function again, and fail if one differs"),
  race: toggle("instrument for the race detector; implies -d=checkptr"),
  d: { ...list("gc's debug settings, of which there are checkptr[=0|1] and libfuzzer[=0|1]"), schema: debugSettings },
  shared: toggle("for a position-independent program or a C library"),
  asmflag: list("a flag for the assembler"),
} as const;

const ignored = "accepted for go tool compile's sake; has no effect";

export const compileFlags = {
  ...effectiveCompileFlags,
  pack: { kind: "switch", help: ignored },
  nolocalimports: { kind: "switch", help: ignored },
  dwarf: { kind: "switch", help: ignored },
  c: { kind: "text", help: ignored },
  buildid: { kind: "text", help: ignored },
  goversion: { kind: "text", help: ignored },
} as const satisfies FlagTable;

const standardFlags = {
  ...packageFlags,
  importcfg,
  archive: checkedText(required("-archive FILE"), "gc's archive of the package"),
};

/** Private to the rules, and so without help. */
const prepareFlags = {
  ...packageFlags,
  step: checkedText(z.enum(["select", "translate", "compile"], "-step must be select, translate or compile")),
  goroot: checkedText(required("-goroot FOLDER")),
  objectheader: checkedText(required("-objectheader LINE")),
  tags: textOrEmpty(),
  covermode: checkedText(coverMode),
  cc: text(),
  cxx: text(),
  pkgconfig: text(),
  ignorecgolines: toggle(""),
  target: textOrEmpty(),
  cflags: text(),
  cgosources: text(),
  csources: text(),
  exportheader: text(),
  unusedinputs: text(),
  cppflag: list(),
  cppopt: list(),
  copt: list(),
  cxxopt: list(),
  linkopt: list(),
  I: list(),
  header: list(),
};

/** The link action's own flags. All others are those of the SDK's linker. */
export const linkFlags = {
  o: checkedText(z._default(required("-o FILE"), "a.out"), "the program to write (default a.out)"),
  importcfg: list("a file of packagefile and modinfo lines"),
  goroot: text("the SDK (default: ask the go command)"),
  defines: text("a JSON object of values for string variables, as -X sets them"),
  stamp: list("a file of KEY VALUE lines, for each {KEY} in -defines"),
};

const strings = z.array(z.string());
/** What a work request says of its inputs, by name. */
const digests = z.optional(z.custom<ReadonlyMap<string, string>>());

const compileSchema = z
  .object({
    kind: z.literal("compile"),
    ...fieldsOf(effectiveCompileFlags),
    digests,
    files: strings,
  })
  .check(z.refine(({ files, select }) => select !== undefined || files.some(isGoFile), "no Go files to compile"));
const standardSchema = z.object({ kind: z.literal("standard"), ...fieldsOf(standardFlags), files: strings });
const prepareSchema = z.object({ kind: z.literal("prepare"), ...fieldsOf(prepareFlags), files: strings });
const linkSchema = z.object({
  kind: z.literal("link"),
  ...fieldsOf(linkFlags),
  digests,
  linkerFlags: strings,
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
    readonly importCacheHits: number;
  };
  /** Set by Simmer's linker if it succeeded. Only the driver gets a digest. */
  readonly linked?: { readonly bytesWritten: number; readonly digest: string | undefined };
  /** Set by Simmer's linker when it was asked about a test binary. */
  readonly recording?: Recording;
  readonly differences?: readonly (string | null)[];
  /** Set by Simmer's linker, to the reason why it cannot link the program. */
  readonly needsSdkLinker?: string;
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
