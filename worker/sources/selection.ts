// `compile -select`: turns a Bazel target's files into those of one package, which `go list` does for the go command.

import { readdirSync, statSync } from "node:fs";
import { posix } from "node:path";
import type { EmbeddedFiles } from "../../compiler/generate-options.ts";
import type { File } from "../../compiler/syntax/ast.ts";
import { parseFile } from "../../compiler/syntax/parse.ts";
import { BodyParsing } from "../../compiler/syntax/parser.ts";
import { FileSet } from "../../compiler/syntax/positions.ts";
import type { CompileAction } from "../actions.ts";
import { fromByteString, toByteString } from "../byte-strings.ts";
import { ActionFiles } from "../files.ts";
import { recordedName } from "../recorded-names.ts";
import { UserError } from "../user-error.ts";
import { headerAllows, headerOf, nameAllows, satisfiedTags } from "./constraints.ts";
import { filesMatching } from "./embed-patterns.ts";
import { testMainSource } from "./test-main.ts";

/** Syntax errors are left for the compiler to report. */
function declarationsOf(name: string, bytes: Buffer): File {
  const options = { bodies: BodyParsing.Never, isFragment: false, firstTypeOrdinal: 1 };
  return parseFile(new FileSet().add(toByteString(name), bytes), options).file;
}

interface Source {
  readonly name: string;
  readonly bytes: Buffer;
  readonly isExternalTest: boolean;
}

function allowedSources(action: CompileAction, files: ActionFiles, objectHeader: string): Source[] {
  const tags = satisfiedTags(objectHeader, action.tags.split(",").filter(Boolean));
  return action.files.flatMap((name) => {
    if (!/\.(go|s|h|syso)$/.test(name) || !nameAllows(name, tags)) return [];
    const bytes = files.read(name);
    const text = name.endsWith(".syso") ? "" : bytes.toString().replace(/^\uFEFF/, "");
    const header = headerOf(text);
    if (!headerAllows(name, header, tags)) return [];
    const isGo = name.endsWith(".go");
    if (isGo && text.includes('"C"') && declarationsOf(name, bytes).imports.some(({ path }) => path === "C")) return [];
    const clause = text.slice(header.length + "package".length);
    const isExternalTest = isGo && /^[\p{L}\p{N}_]*_test(?![\p{L}\p{N}_])/u.test(clause.slice(headerOf(clause).length));
    return [{ name, bytes, isExternalTest }];
  });
}

function sourcesOfPart(action: CompileAction, allowed: Source[]): Pick<Source, "name" | "bytes">[] {
  if (action.select === "package") return allowed;
  if (action.select !== "testmain")
    return allowed.filter(({ isExternalTest }) => isExternalTest === (action.select === "external"));
  const tests = allowed.map(({ name, bytes, isExternalTest }) => ({
    file: declarationsOf(name, bytes),
    isExternalTest,
  }));
  return [{ name: "_testmain.go", bytes: Buffer.from(testMainSource(toByteString(action.tested), tests), "latin1") }];
}

/** The action for the selected files alone, and those files in memory. */
export function selectSources(
  action: CompileAction,
  files: ActionFiles,
  objectHeader: string,
): [CompileAction, ActionFiles] {
  let sources = sourcesOfPart(action, allowedSources(action, files, objectHeader));
  // Bazel wants its outputs even from a library for another platform, or from a test with no external part.
  if (!sources.some(({ name }) => name.endsWith(".go"))) {
    if (action.p === "main")
      throw new UserError(`build constraints exclude all Go files of ${action.target ?? "main"}`);
    sources = [{ name: "_empty.go", bytes: Buffer.from("package empty\n") }];
  }
  const names = sources.map(({ name }) => name);
  return [
    { ...action, files: names, complete: !names.some((name) => /\.(s|syso)$/.test(name)) },
    new ActionFiles(files.folder, new Map(sources.map(({ name, bytes }) => [name, bytes]))),
  ];
}

/** A label may name a whole folder of the source tree. */
function filesUnder(name: string, files: ActionFiles): string[] {
  const location = files.resolve(name);
  if (!statSync(location).isDirectory()) return [name];
  return readdirSync(location).flatMap((entry) => filesUnder(`${name}/${entry}`, files));
}

/** Matches patterns against `-embedsrc`. By their recorded names, generated files lie beside the sources. */
export function declaredEmbeds(action: CompileAction, files: ActionFiles): EmbeddedFiles {
  const recorded = (name: string): string => recordedName(name, files.resolve(name), action.trimpath);
  let locations: Map<string, string> | undefined;
  const locate = (): Map<string, string> => {
    const embedding = action.files.filter((name) => /^\s*\/\/go:embed\s/m.test(files.read(name).toString("latin1")));
    const folders = [...new Set(embedding.map((name) => posix.dirname(recorded(name))))];
    if (folders.length > 1) throw new UserError(`files with //go:embed must share a folder: ${embedding.join(", ")}`);
    const pairs = action.embedsrc
      .flatMap((name) => filesUnder(name, files))
      .map((file) => [posix.relative(`/${folders[0]}`, `/${recorded(file)}`), file] as const);
    return new Map(pairs.filter(([name]) => !name.startsWith("../")));
  };
  return {
    match: (bytes) => {
      locations ??= locate();
      const pattern = fromByteString(bytes);
      const matched = filesMatching(pattern, [...locations.keys()]);
      if (matched.length > 0) return matched.map(toByteString);
      throw new UserError(
        `//go:embed ${pattern}: no matching files\n\tadd them to the embedsrcs of ${action.target ?? action.p}`,
      );
    },
    read: (name) => files.read(locations?.get(fromByteString(name)) as string),
  };
}
