// What a package is compiled from, once the overlay, the cover tool and cgo have had their say.

import { readFileSync, statSync } from "node:fs";
import { isAbsolute } from "node:path";
import { mostEmbeddedBytes, tooMuchEmbedded } from "../../compiler/object/embedded-data.ts";
import { systemPath, toByteString } from "../../host/byte-strings.ts";
import { escapeForRegExp } from "../../host/regexp.ts";
import { UserError } from "../../host/user-error.ts";
import type { Blob } from "../../store/store.ts";
import type { PackageNode } from "../graph/graph.ts";
import { isEditable } from "../graph/graph-inputs.ts";
import { includeCandidates } from "../inputs/included-files.ts";
import type { Observation } from "../inputs/snapshot.ts";
import type { Session } from "../session/session.ts";

/** Stands for the package's folder in stored source, which thus serves any checkout. No source holds a null. */
const folderMark = "\0";
const lineDirective = '(?<=^(?://line |#line \\d+ "))';

export function withoutFolders(source: Buffer, folders: readonly string[]): Buffer {
  const anyFolder = folders.map((folder) => escapeForRegExp(toByteString(folder))).join("|");
  const text = source.toString("latin1").replace(new RegExp(`${lineDirective}(${anyFolder})(?=/)`, "gm"), folderMark);
  return Buffer.from(text, "latin1");
}

/** Files have the names that `go list` gives them, and a generated one is named as if it lay beside those. */
export class PackageSources {
  /** The compile action's operands. */
  operands: string[];
  readonly generated = new Map<string, Blob>();
  coverageConfig: string | null = null;
  /** For the C compiler's linker. Null for a package without C. */
  linkFlags: readonly string[] | null = null;
  warnings = "";
  /** Each digest that has been taken of a file. */
  readonly digested: Observation[] = [];

  constructor(
    private readonly session: Session,
    readonly node: PackageNode,
  ) {
    const { GoFiles, SFiles, HFiles, SysoFiles, CgoFiles } = node.listed;
    // Beside cgo, assembly and headers are the C compiler's.
    this.operands = [...GoFiles, ...(CgoFiles.length > 0 ? [] : [...SFiles, ...HFiles]), ...SysoFiles];
  }

  /** Whether the file in the package's folder is not the one to read. */
  isReplaced(name: string): boolean {
    return this.generated.has(name) || this.session.settings.overlay.has(this.pathOf(name));
  }

  digestOf(name: string): string {
    return this.generated.get(name)?.digest ?? this.digestAt(this.locate(name));
  }

  /** The digest of each file that Go's assembler may include, or an empty one if it is not there. */
  assemblyIncludes(): [name: string, digest: string][] {
    const { Dir } = this.node.listed;
    const sources = this.operands.filter((name) => /\.[sh]$/.test(name));
    if (!sources.some((name) => name.endsWith(".s"))) return [];
    const files = sources.map((name) => this.locate(name));
    return includeCandidates(files, [Dir], this.session.warm.files).map((file) => [
      file.startsWith(`${Dir}/`) ? file.slice(Dir.length + 1) : file,
      this.digestAt(file),
    ]);
  }

  /** Of each file to embed. They are never generated, and are not read here unless they have changed. */
  embeddedDigests(): [name: string, digest: string][] {
    const names = this.node.listed.EmbedFiles;
    const sizeOf = (name: string): number => statSync(this.locate(name), { throwIfNoEntry: false })?.size ?? 0;
    const size = names.reduce((sum, name) => sum + sizeOf(name), 0);
    if (size > mostEmbeddedBytes) {
      // So that `watch` sees them shrink.
      for (const name of names) this.session.inputs?.add(this.locate(name), "stamp");
      const largest = names.reduce((left, right) => (sizeOf(right) > sizeOf(left) ? right : left));
      throw new UserError(`${tooMuchEmbedded(size)}: the largest is ${this.pathOf(largest)}`);
    }
    return names.map((name) => [name, this.digestAt(this.locate(name))]);
  }

  private digestAt(file: string): string {
    const { inputs, warm, toolchain } = this.session;
    const isWatched = inputs !== null && isEditable(this.node.listed, toolchain);
    const digest = isWatched ? inputs.add(file, "content") : warm.files.look(file, "content").value;
    this.digested.push([file, "content", digest]);
    return digest;
  }

  read(name: string): Buffer {
    const generated = this.generated.get(name);
    if (generated === undefined) return readFileSync(systemPath(this.locate(name)));
    const content = readFileSync(this.session.store.pathOf(generated));
    if (name.endsWith(".o")) return content;
    const folder = toByteString(this.node.listed.Dir);
    const text = content.toString("latin1").replace(new RegExp(`${lineDirective}${folderMark}`, "gm"), () => folder);
    return Buffer.from(text, "latin1");
  }

  /** In the go command's order, with those of tests last. */
  *goFiles(): Iterable<[path: string, content: Buffer]> {
    const names = [...this.node.listed.GoFiles, ...this.node.listed.CgoFiles].sort();
    const isTest = (name: string): number => Number(name.endsWith("_test.go"));
    for (const name of names.sort((left, right) => isTest(left) - isTest(right)))
      yield [this.pathOf(name), this.read(name)];
  }

  /** Adds a generated file for the compile action. */
  add(name: string, blob: Blob): void {
    this.generated.set(name, blob);
    this.operands.push(name);
  }

  private pathOf(name: string): string {
    return isAbsolute(name) ? name : `${this.node.listed.Dir}/${name}`;
  }

  locate(name: string): string {
    const path = this.pathOf(name);
    return this.session.settings.overlay.get(path) || path;
  }
}
