// Takes a snapshot of all that `go env` and `go list` drew their answers from. docs/internals/driver.md lists it.
// The SDK and the module cache are taken not to change, as the go command takes them.

import { accessSync, constants, existsSync, lstatSync, readFileSync, realpathSync, statSync } from "node:fs";
import { basename, delimiter, dirname, isAbsolute, join, resolve } from "node:path";
import { ancestorsOf, isInside } from "../../host/paths.ts";
import { workingFolder } from "../../host/process/caller.ts";
import type { Origin } from "../../host/process/process.ts";
import { optionally, UserError } from "../../host/user-error.ts";
import type { ListedPackage } from "../../toolchain/go-list.ts";
import { type Toolchain, toolPath } from "../../toolchain/toolchain.ts";
import { namesIn } from "../inputs/file-state-cache.ts";
import { unquoted } from "../inputs/quoted.ts";
import type { Snapshot } from "../inputs/snapshot.ts";
import { readOverlay } from "./overlay.ts";

export function isEditable({ Standard, Dir }: ListedPackage, toolchain: Toolchain): boolean {
  return !Standard && Dir !== "" && !isInside(Dir, toolchain.GOMODCACHE);
}

function isExecutable(file: string): boolean {
  return optionally(() => accessSync(file, constants.X_OK) ?? statSync(file).isFile()) ?? false;
}

/** Says whether `go` is an SDK's own command. A version manager's stand-in may choose by files that are unknown here. */
export function observeGoCommand(snapshot: Snapshot, { folder, environment }: Origin): boolean {
  const searched = (environment.PATH ?? "").split(delimiter).map((entry) => resolve(folder, entry));
  const isCommand = (file: string): boolean => snapshot.add(file, "stamp") !== "" && isExecutable(file);
  const find = (name: string): string | undefined => searched.map((entry) => join(entry, name)).find(isCommand);
  // Whether there is a C compiler decides CGO_ENABLED.
  for (const compiler of ["gcc", "clang"]) find(compiler);
  const command = find("go");
  return command !== undefined && existsSync(join(realpathSync(command), "../../VERSION"));
}

export class GraphInputs {
  /** The path of each module that lies outside the module cache, by folder. */
  private readonly modules = new Map<string, string>();
  private readonly visited = new Set<string>();
  private readonly folder: string;
  private readonly startedAt = Date.now();

  /** Make it before running the go command. */
  constructor(
    private readonly snapshot: Snapshot,
    private readonly origin: Origin,
  ) {
    this.folder = workingFolder(origin);
    const ancestors = [...new Set([...ancestorsOf(this.folder), ...ancestorsOf(origin.folder)])];
    for (const ancestor of ancestors) this.workspace(join(ancestor, "go.work"));
    for (const ancestor of ancestors) this.module(ancestor);
    const { GOWORK = "" } = origin.environment;
    if (isAbsolute(GOWORK)) this.workspace(GOWORK);
  }

  toolchain({ GOROOT, GOENV, GOWORK }: Toolchain): void {
    if (isAbsolute(GOENV)) this.snapshot.add(GOENV, "content", this.startedAt);
    if (isAbsolute(GOWORK)) this.workspace(GOWORK);
    for (const file of [...["VERSION", "go.env"].map((name) => join(GOROOT, name)), toolPath(GOROOT, "compile")]) {
      this.snapshot.add(file, "stamp");
    }
  }

  /** Call it before `go list`, with its words. */
  moduleFile(words: readonly string[]): void {
    const name = words.find((word) => word.startsWith("-modfile="))?.slice("-modfile=".length);
    if (!name) return;
    this.snapshot.add(resolve(this.folder, name.replace(/\.mod$/, ".sum")), "content");
    const root = ancestorsOf(this.folder).find((folder) => this.modules.has(folder));
    this.replacements(this.textOf(resolve(this.folder, name)), root ?? this.folder);
  }

  /** Call it before `go list`, with its words. */
  overlay(words: readonly string[], { GOROOT }: Toolchain): void {
    const name = words.find((word) => word.startsWith("-overlay="))?.slice("-overlay=".length);
    if (!name) return;
    this.snapshot.add(resolve(this.origin.folder, name), "content");
    for (const [file, replacement] of readOverlay(name, this.origin)) {
      if (isInside(file, join(GOROOT, "src")))
        throw new UserError(`-overlay cannot replace ${file} in the standard library: use the go command`);
      if (replacement === "") continue;
      this.snapshot.add(replacement, "content");
      if (basename(file) === "go.mod") this.replacements(this.textOf(replacement), dirname(file));
      if (basename(file) === "go.work") this.workspace(replacement, dirname(file));
    }
  }

  /** Call it after `go list`. */
  listing(listing: readonly ListedPackage[], words: readonly string[], toolchain: Toolchain): void {
    const withTests = words.includes("-test");
    const editable = listing.filter((listed) => isEditable(listed, toolchain));
    for (const { Dir } of editable.filter((listed) => withTests && !listed.DepOnly)) this.sources(Dir, true);
    for (const pattern of words.filter((word) => !word.startsWith("-"))) this.pattern(pattern, withTests);
    for (const listed of editable) this.editablePackage(listed);
    for (const listed of listing) {
      // The go command may drop these from its caches: a module, and a test's generated main file.
      if (listed.Module?.Dir && !isEditable(listed, toolchain)) this.snapshot.add(listed.Module.Dir, "status");
      for (const name of listed.GoFiles.filter(isAbsolute)) this.snapshot.add(name, "status");
      // A new folder could make the import ambiguous.
      for (const [folder, path] of this.modules) {
        if (!isInside(listed.ImportPath, path) || listed.Module?.Path === path) continue;
        const rival = join(folder, listed.ImportPath.slice(path.length));
        if (this.snapshot.add(rival, "sources", this.startedAt) !== "") this.moduleBounds(rival, folder);
      }
    }
  }

  /** For a listing or a C compile that failed, which any file might put right. */
  everything(withTests: boolean): void {
    this.sources(this.folder, withTests);
    for (const folder of this.modules.keys()) this.tree(folder, withTests);
    for (const [path, aspect] of this.snapshot.observations) {
      if (!aspect.endsWith("summary")) continue;
      this.snapshot.add(path, "content", this.startedAt);
      // An embed pattern may be waiting for its file.
      if (optionally(() => readFileSync(path).includes("//go:embed"))) this.embedded(dirname(path), ["*"], 2);
    }
  }

  private textOf(file: string): string {
    if (this.snapshot.add(file, "content") === "") return "";
    return (optionally(() => readFileSync(file, "utf8")) ?? "").replace(
      /("(?:\\.|[^"\\\n])*"|`[^`]*`)|\/\/[^\n]*|\0/g,
      "$1",
    );
  }

  private workspace(file: string, folder = dirname(file)): void {
    const text = this.textOf(file);
    if (text === "") return;
    this.snapshot.add(`${file}.sum`, "content");
    this.vendor(folder);
    // Any word that names a module's folder is taken for a use or a replacement.
    for (const [word] of text.matchAll(/"[^"\n]*"|`[^`]*`|[^\s()]+/g)) this.module(resolve(folder, unquoted(word)));
  }

  private module(folder: string, isReplacement = false): void {
    if (isReplacement && this.modules.has(folder)) return;
    const text = this.textOf(join(folder, "go.mod"));
    if (text === "") return;
    this.modules.set(folder, unquoted(/^\s*module[\s(]+([^\s)]+)/m.exec(text)?.[1] ?? ""));
    if (isReplacement) return;
    this.snapshot.add(join(folder, "go.sum"), "content");
    this.vendor(folder);
    this.replacements(text, folder);
  }

  private replacements(text: string, folder: string): void {
    for (const [, word] of text.matchAll(/=>\s*("[^"\n]*"|`[^`]*`|\S+)/g)) {
      if (/^[./]/.test(unquoted(word))) this.module(resolve(folder, unquoted(word)), true);
    }
  }

  private vendor(folder: string): void {
    this.snapshot.add(join(folder, "vendor"), "status");
    this.snapshot.add(join(folder, "vendor/modules.txt"), "content");
  }

  /** Files that the constraints leave out count too, since an edit could bring them in. */
  private sources(folder: string, withTests: boolean): void {
    if (!this.isNew(`${withTests} ${folder}`)) return;
    for (const name of namesIn(this.snapshot.add(folder, "sources", this.startedAt))) {
      if (name.startsWith(".") || name === "go.mod") continue;
      const aspect = withTests && name.endsWith("_test.go") ? "test summary" : "summary";
      this.snapshot.add(`${folder}/${name}`, aspect, this.startedAt);
    }
  }

  private tree(folder: string, withTests: boolean): void {
    if (!this.isNew(`tree ${folder}`)) return;
    this.sources(folder, withTests);
    for (const name of namesIn(this.snapshot.add(folder, "folders", this.startedAt))) {
      if (!name.startsWith(".")) this.tree(join(folder, name), withTests);
    }
  }

  private pattern(pattern: string, withTests: boolean): void {
    const wildcard = pattern.indexOf("...");
    if (pattern.endsWith(".go")) {
      this.snapshot.add(resolve(this.folder, pattern), withTests ? "test summary" : "summary", this.startedAt);
    } else if (wildcard >= 0 && /^(\.\.?)?\//.test(pattern)) {
      this.tree(resolve(this.folder, pattern.slice(0, pattern.lastIndexOf("/", wildcard) + 1)), withTests);
    } else if (wildcard >= 0 || pattern === "all" || pattern === "work") {
      for (const folder of this.modules.keys()) this.tree(folder, withTests);
    }
  }

  private editablePackage({ Dir, Module, EmbedPatterns, TestEmbedPatterns, XTestEmbedPatterns }: ListedPackage): void {
    this.sources(Dir, false);
    this.moduleBounds(Dir, Module?.Dir ?? "");
    for (const pattern of [...EmbedPatterns, ...TestEmbedPatterns, ...XTestEmbedPatterns]) {
      this.embedded(Dir, pattern.replace(/^all:/, "").split("/"));
    }
  }

  /** A go.mod on the way takes a folder out of the module at `root`. */
  private moduleBounds(inner: string, root: string): void {
    for (const folder of ancestorsOf(inner).filter((ancestor) => isInside(ancestor, root))) {
      if (this.isNew(`module ${folder}`)) this.snapshot.add(join(folder, "go.mod"), "content", this.startedAt);
    }
  }

  private embedded(folder: string, [glob = "*", ...rest]: readonly string[], depth = Number.POSITIVE_INFINITY): void {
    for (const name of namesIn(this.snapshot.add(folder, `entries:${glob}`, this.startedAt))) {
      const path = join(folder, name);
      const status = name.includes("\0") ? undefined : lstatSync(path, { throwIfNoEntry: false });
      if (status === undefined) continue;
      this.snapshot.add(path, "kind", status.isDirectory() ? undefined : this.startedAt);
      if (!status.isDirectory() || depth === 1 || name === ".git") continue;
      this.snapshot.add(join(path, "go.mod"), "kind", this.startedAt);
      this.embedded(path, rest, depth - 1);
    }
  }

  private isNew(key: string): boolean {
    return !this.visited.has(key) && Boolean(this.visited.add(key));
  }
}
