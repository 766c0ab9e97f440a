// Caches the steps in which other tools prepare a package: cover, cgo and the C compiler.
// A result holds while its key is the same, and so is every further file that the tool read or looked for.

import { mkdirSync, mkdtempSync, writeFileSync } from "node:fs";
import { isAbsolute, join, relative } from "node:path";
import * as z from "zod/mini";
import { digestOf } from "../../host/files.ts";
import { isInside } from "../../host/paths.ts";
import { UserError } from "../../host/user-error.ts";
import { blobSchema } from "../../store/store.ts";
import { Snapshot } from "../inputs/snapshot.ts";
import type { Session } from "../session/session.ts";
import { type PackageSources, withoutFolders } from "./package-sources.ts";

const resultSchema = z.object({
  files: z.array(z.tuple([z.string(), blobSchema])),
  output: z.string(),
  /** Digests by `ToolSteps.portable` names, and empty for a file that was not there. */
  read: z.array(z.tuple([z.string(), z.string()])),
});
export type StepResult = z.infer<typeof resultSchema>;

export interface StepOutput {
  readonly files: Iterable<readonly [string, Buffer]>;
  readonly output: string;
  readonly read?: Iterable<string>;
}

export interface Step {
  readonly title: string;
  readonly key: unknown;
  /** The package's files that it starts from. */
  readonly sources: readonly string[];
  /** `into` is an empty folder. */
  readonly run: (into: string) => Promise<StepOutput>;
  /** Further files that the result depends on. This runs outside the step's lane, so it may start other steps. */
  readonly alsoRead?: (files: StepResult["files"]) => Promise<Iterable<string>>;
}

/** These stand for the module's folder and the work folder, which differ between checkouts and between builds. */
const [rootMark, workMark] = ["\0root", "\0work"];
/** Keys leave out Simmer's own code, so that an upgrade compiles no C. Raise this when a step's command or result changes. */
const stepVersion = 2;
/** Enough for a header that differs between a few branches. */
const mostResults = 4;
/** Other packages may be waiting, and a C file can take longer than any of them. */
const priority = Number.MAX_SAFE_INTEGER;

export class ToolSteps {
  readonly root: string;
  /** Holds the files that are not in the package's folder: generated ones, and copies where there is an overlay. */
  readonly work: string;
  /** Where tools run. */
  readonly folder: string;
  private readonly provided = new Map<string, string>();
  private readonly written = new Map<string, string>();
  private readonly digests = new Map<string, string>();

  constructor(
    private readonly session: Session,
    private readonly sources: PackageSources,
    private readonly title: string,
    /** All of the package's files that the steps may read. */
    names: readonly string[],
  ) {
    const { Dir, Module } = sources.node.listed;
    this.root = Module && isInside(Dir, Module.Dir) ? Module.Dir : Dir;
    this.work = join(session.scratch, `${title}-${digestOf(sources.node.listed.ImportPath)}`);
    // A file's own folder is searched first for its headers, so one replaced file moves them all.
    const isMoved = names.some((name) => sources.isReplaced(name) && !sources.generated.has(name));
    this.folder = isMoved ? this.work : Dir;
    this.provide(names.filter((name) => isMoved || sources.isReplaced(name)));
  }

  /** Has these files of the package in the work folder for all later steps. */
  provide(names: readonly string[]): void {
    for (const name of names) this.provided.set(name, this.sources.digestOf(name));
  }

  fileOf(name: string): string {
    return `${this.provided.has(name) ? this.work : this.sources.node.listed.Dir}/${name}`;
  }

  /** A path, or a flag that names one, as any checkout would store it. */
  portable(word: string): string {
    const [, flag, path] = /^(-I|-iquote|-isystem|)(.*)$/s.exec(word) as string[];
    if (isInside(path, this.work)) return flag + workMark + path.slice(this.work.length);
    return isInside(path, this.root) ? flag + rootMark + path.slice(this.root.length) : word;
  }

  /** The files that a result depends on. */
  filesRead({ read }: StepResult): string[] {
    return read.map(([name]) => this.local(name));
  }

  async perform(step: Step): Promise<StepResult> {
    const { store, remote, settings } = this.session;
    const { Dir } = this.sources.node.listed;
    const sourceDigests = (): string[] => step.sources.map((name) => this.sources.digestOf(name));
    const digests = sourceDigests();
    const place = [relative(this.root, Dir), this.folder === Dir];
    const key = digestOf(JSON.stringify([stepVersion, this.title, step.key, place, step.sources, digests]));
    const holds = ({ files, read }: StepResult): boolean =>
      read.every(([name, digest]) => this.currentDigest(name) === digest) && files.every(([, blob]) => store.has(blob));
    const known = store.readRecord(key, z.array(resultSchema)) ?? [];
    const keep = (result: StepResult): void => store.writeRecord(key, [result, ...known].slice(0, mostResults));

    if (!settings.rebuildAll) {
      const local = known.find(holds);
      if (local && remote?.mayLack(key)) remote.share(key, local);
      const found = local ?? (await remote?.fetch(key, resultSchema));
      if (found && (found === local || holds(found))) {
        if (found !== local) keep(found);
        return { ...found, output: this.local(found.output) };
      }
    }
    const { result, isCertain } = await this.run(step);
    if (isCertain && sourceDigests().join() === digests.join()) {
      keep(result);
      remote?.share(key, result);
    }
    return { ...result, output: this.local(result.output) };
  }

  private async run(step: Step): Promise<{ result: StepResult; isCertain: boolean }> {
    const { store, scheduler, observer, warm } = this.session;
    const { node } = this.sources;
    let startedAt = 0;
    const job = { title: `${step.title} ${node.path}`, priority, onStart: () => observer.preparing(node, step.title) };
    const made = await scheduler.schedule(job, () => {
      this.writeProvided();
      startedAt = Date.now();
      return step.run(mkdtempSync(`${this.work}-`)).catch((error: unknown) => {
        throw error instanceof UserError ? this.explained(error) : error;
      });
    });
    const stored = (name: string, content: Buffer): Buffer =>
      /\.(go|c|h)$/.test(name) ? withoutFolders(content, [this.work, node.listed.Dir]) : content;
    const files = Array.from(made.files, ([name, content]): StepResult["files"][number] => [
      name,
      store.addBlob(stored(name, content)),
    ]);
    const paths = [...(made.read ?? []), ...((await step.alsoRead?.(files)) ?? [])];
    const snapshot = new Snapshot(warm.files);
    const names = new Set(paths.map((path) => this.portable(isAbsolute(path) ? path : `${this.folder}/${path}`)));
    // The key covers these.
    for (const name of step.sources) names.delete(this.portable(this.fileOf(name)));
    const read = Array.from(names, (name): [string, string] => [
      name,
      name.startsWith(workMark)
        ? this.currentDigest(name)
        : this.watched(name, snapshot.add(this.local(name), "content", startedAt)),
    ]);
    const output = this.withRealFolder(made.output).replaceAll(`${this.root}/`, `${rootMark}/`);
    return { result: { files, output, read }, isCertain: snapshot.isCertain };
  }

  private writeProvided(): void {
    mkdirSync(this.work, { recursive: true });
    for (const [name, digest] of this.provided) {
      if (this.written.get(name) === digest) continue;
      const content = this.sources.read(name);
      if (!this.sources.generated.has(name) && digestOf(content) !== digest)
        throw new UserError(`${name} changed while it was being compiled: build again`);
      writeFileSync(join(this.work, name), content);
      this.written.set(name, digest);
    }
  }

  /** A tool names files from where it ran. Under `simmer watch`, an edit to any that it blames may mend the build. */
  private explained({ message }: UserError): UserError {
    const text = this.withRealFolder(message);
    for (const [file] of text.matchAll(/(?<=^|\s)\/[^\s:]+(?=:\d)/g)) this.session.inputs?.add(file, "content");
    return new UserError(text);
  }

  private withRealFolder(text: string): string {
    const { Dir } = this.sources.node.listed;
    return text
      .replaceAll(`${this.work}/`, `${Dir}/`)
      .replace(/(?<=^|from )(?:\.\/)?(?=[^\s:/][^\s:]*\.\w+:(\d| In ))/gm, () => `${Dir}/`);
  }

  private local(text: string): string {
    return text.replaceAll(rootMark, () => this.root).replaceAll(workMark, () => this.work);
  }

  /** The steps of a package share most of their headers, so each is looked at once. */
  private currentDigest(name: string): string {
    if (name.startsWith(workMark)) return this.provided.get(name.slice(workMark.length + 1).replace(/^\.\//, "")) ?? "";
    const digest = this.digests.get(name) ?? this.session.warm.files.look(this.local(name), "content").value;
    this.digests.set(name, digest);
    return this.watched(name, digest);
  }

  private watched(name: string, digest: string): string {
    this.session.inputs?.note([this.local(name), "content", digest]);
    return digest;
  }
}
