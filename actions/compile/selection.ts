// `compile -select`: turns a Bazel target's files into those of one package, which `go list` does for the go command.

import { readdirSync, statSync } from "node:fs";
import { posix } from "node:path";
import { fromByteString, toByteString } from "../../host/byte-strings.ts";
import { ActionFiles } from "../../host/files.ts";
import { UserError } from "../../host/user-error.ts";
import { counterFile, testMainConfig, testMainHooks } from "../../toolchain/cover-tool.ts";
import { recordedName } from "../../toolchain/recorded-names.ts";
import { allowedSources, declarationsOf, type Source } from "../../toolchain/sources/allowed-sources.ts";
import { checkDebugDirectives } from "../../toolchain/sources/debug-directives.ts";
import { filesMatching } from "../../toolchain/sources/embed-patterns.ts";
import { testMainSource } from "../../toolchain/sources/test-main.ts";
import { type CompileAction, externalLinkMark } from "../actions.ts";
import { type Bundle, coverageConfigName, readBundle } from "../bundle.ts";
import type { EmbedLocations } from "./embedded-files.ts";

function isExternalTest({ packageName }: Source): boolean {
  return packageName.endsWith("_test");
}

function testMainFiles({ tested, covermode }: CompileAction, allowed: readonly Source[]): Bundle {
  const tests = allowed.map((source) => ({
    file: declarationsOf(source.name, source.bytes),
    isExternalTest: isExternalTest(source),
  }));
  const main: Bundle = new Map([["_testmain.go", Buffer.from(testMainSource(toByteString(tested), tests), "latin1")]]);
  if (covermode === undefined) return main;
  return main.set(counterFile, testMainHooks(covermode, null, "")).set(coverageConfigName, Buffer.from(testMainConfig));
}

function filesOfPart(action: CompileAction, files: ActionFiles, objectHeader: string): Bundle {
  const allowed = allowedSources(action, files, objectHeader);
  if (action.select === "testmain") return testMainFiles(action, allowed);
  const generated: Bundle = new Map(action.generated.flatMap((name) => [...readBundle(name, files)]));
  const usesCgo = generated.has("_cgo_gotypes.go");
  const part: Bundle = new Map();
  const goFiles: Bundle = new Map();
  for (const source of allowed) {
    const { name, bytes, importsC } = source;
    if (action.select !== "package" && isExternalTest(source) !== (action.select === "external")) continue;
    if (name.endsWith(".go")) goFiles.set(name, bytes);
    if (importsC && name.endsWith("_test.go")) throw new UserError(`${name}: use of cgo in a test is not supported`);
    if (importsC && !generated.has(name))
      throw new UserError(`${name} imports "C"\n\tset cgo = True on ${action.target ?? action.p}`);
    // Beside cgo, assembly is the C compiler's. What cgo wrote comes last, as with go, which decides the order of init.
    if (!usesCgo || !(importsC || /\.[sh]$/.test(name))) part.set(name, bytes);
  }
  checkDebugDirectives(goFiles, { objectHeader });
  // The libraries of cdeps are not at hand to find out what Go's own linker would need.
  if (usesCgo) generated.set(externalLinkMark, Buffer.alloc(0));
  return new Map([...part, ...generated]);
}

/** The action for the selected files alone, and those files in memory. */
export function selectSources(
  action: CompileAction,
  files: ActionFiles,
  objectHeader: string,
): [CompileAction, ActionFiles] {
  let part = filesOfPart(action, files, objectHeader);
  // Bazel wants its outputs even from a library for another platform, or from a test with no external part.
  if (![...part.keys()].some((name) => name.endsWith(".go"))) {
    if (action.p === "main")
      throw new UserError(`build constraints exclude all Go files of ${action.target ?? "main"}`);
    part = new Map([["_empty.go", Buffer.from("package empty\n")]]);
  }
  const names = [...part.keys()].filter((name) => name !== coverageConfigName);
  const complete = !names.some((name) => /\.(s|syso)$/.test(name) || name === externalLinkMark);
  const coveragecfg = part.has(coverageConfigName) ? coverageConfigName : action.coveragecfg;
  return [{ ...action, files: names, complete, coveragecfg }, new ActionFiles(files.folder, part)];
}

/** A label may name a whole folder of the source tree. */
function filesUnder(name: string, files: ActionFiles): string[] {
  const location = files.resolve(name);
  if (!statSync(location).isDirectory()) return [name];
  return readdirSync(location).flatMap((entry) => filesUnder(`${name}/${entry}`, files));
}

/** Matches patterns against `-embedsrc`. By their recorded names, generated files lie beside the sources. */
export function declaredEmbeds(action: CompileAction, files: ActionFiles): EmbedLocations {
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
    locate: (name) => locations?.get(fromByteString(name)) as string,
  };
}
