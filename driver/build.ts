// `simmer build` and `simmer install`: decides, as the go command does, which files to write.

import { readFileSync, statSync } from "node:fs";
import { extname, isAbsolute, join, resolve } from "node:path";
import { ActionFiles, isDevice, piecesOf, writeAtomically } from "../host/files.ts";
import { UserError } from "../host/user-error.ts";
import { closureOf, type PackageNode } from "./graph/graph.ts";
import type { Build } from "./open-build.ts";
import { makesLibrary } from "./session/settings.ts";

function isFolder(name: string): boolean {
  return statSync(name, { throwIfNoEntry: false })?.isDirectory() ?? false;
}

/** Guards against `-o main.go` and the like. */
export function checkOverwrite(folder: string, output: string): void {
  const status = statSync(resolve(folder, output), { throwIfNoEntry: false });
  const problem = `build output ${JSON.stringify(output)} already exists and is`;
  if (status?.isDirectory()) throw new UserError(`${problem} a directory`);
  if (!status?.isFile() || status.size === 0) return;
  const start = new ActionFiles(folder).readStart(output).toString("latin1");
  if (!["\x7fELF", "\xcf\xfa\xed\xfe", "!<arch>\n"].some((magic) => start.startsWith(magic)))
    throw new UserError(`${problem} not an object file`);
}

/** Whether `-o` names a folder to put programs in. */
export function namesFolder(folder: string, output: string): boolean {
  return output.endsWith("/") || isFolder(resolve(folder, output));
}

/** The packages to build, each with the file to write, or null to build it only as a check. */
function targetsOf(
  folder: string,
  roots: readonly PackageNode[],
  output: string | undefined,
  suffix: string,
): [PackageNode, string | null][] {
  if (output === undefined) {
    return roots.map((node) => [node, roots.length === 1 && node.isProgram ? node.programName + suffix : null]);
  }
  if (isDevice(resolve(folder, output))) return roots.map((node) => [node, null]);
  if (namesFolder(folder, output)) {
    const programs = roots.filter((node) => node.isProgram);
    if (programs.length === 0) throw new UserError("no main packages to build");
    return programs.map((node) => [node, join(output, node.programName + suffix)]);
  }
  if (roots.length > 1) throw new UserError(`cannot write multiple packages to non-directory ${output}`);
  if (roots.length === 0) throw new UserError("no packages to build");
  return [[roots[0], output]];
}

/** A library for C comes with the declarations of what its main package exports, if it exports anything. */
async function writeExportHeader({ builder, session }: Build, main: PackageNode, library: string): Promise<true> {
  const blob = makesLibrary(session.settings.buildMode) && (await builder.archiveOf(main))?.exportHeader;
  const text = blob ? readFileSync(session.store.pathOf(blob), "latin1") : "";
  if (!/^extern "C" \{\n#endif\n\s*[^#\s]/m.test(text)) return true;
  const withoutFolders = text.replace(/^(#line \d+ ").*\//gm, "$1");
  writeAtomically(
    `${library.slice(0, library.length - extname(library).length)}.h`,
    Buffer.from(withoutFolders, "latin1"),
  );
  return true;
}

async function buildTarget(build: Build, node: PackageNode, output: string | null): Promise<boolean> {
  const { builder, linker } = build;
  if (node.isProgram) {
    if (output !== null) return (await linker.install(node, output)) && writeExportHeader(build, node, output);
    return (await linker.privateProgram(await linker.planner.plan(node, "discarded"), node.programName)) !== null;
  }
  // An import can still fail after it has given its interface.
  const archives = await Promise.all(closureOf([node]).map((member) => builder.archiveOf(member)));
  const own = archives.at(-1);
  if (!own || archives.includes(null)) return false;
  if (output !== null) writeAtomically(output, piecesOf(own.file));
  return true;
}

/** Says whether everything was built. */
export async function buildPackages(build: Build, output: string | undefined): Promise<boolean> {
  const { roots } = build.session.graph;
  const { folder } = build.session.caller;
  if (roots.length === 1 && !roots[0].hasCode) throw new UserError(`no non-test Go files in ${roots[0].listed.Dir}`);
  const withCode = roots.filter((node) => node.hasCode);
  const { buildMode } = build.session.settings;
  if (makesLibrary(buildMode) && (withCode.length !== 1 || !withCode[0].isProgram))
    throw new UserError(`-buildmode=${buildMode} requires exactly one main package`);
  return buildTargets(build, targetsOf(folder, withCode, output, buildMode === "c-archive" ? ".a" : ""));
}

function installedName({ listed, path }: PackageNode): string {
  if (isAbsolute(listed.Target)) return listed.Target;
  if (listed.Target !== "") throw new UserError("cannot install, GOBIN must be an absolute path");
  throw new UserError(`no install location for ${path}: set GOBIN`);
}

export function installPackages(build: Build): Promise<boolean> {
  const roots = build.session.graph.roots.filter((node) => node.hasCode);
  return buildTargets(
    build,
    roots.map((node) => [node, node.isProgram ? installedName(node) : null]),
  );
}

async function buildTargets(build: Build, targets: readonly [PackageNode, string | null][]): Promise<boolean> {
  const { folder } = build.session.caller;
  for (const [, file] of targets) if (file !== null) checkOverwrite(folder, file);
  if (targets.length === build.session.graph.roots.length) await build.builder.startEdited();
  const results = await Promise.all(
    targets.map(([node, file]) => buildTarget(build, node, file && resolve(folder, file))),
  );
  return !results.includes(false);
}
