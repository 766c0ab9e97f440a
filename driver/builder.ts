// Brings packages up to date. Each has two results: its interface, which importers wait for, and its archive,
// which only the link waits for. A package whose key is in the cache is not compiled.

import { statSync } from "node:fs";
import { join, resolve } from "node:path";
import * as z from "zod/mini";
import {
  type StandardArchive,
  standardActionFor,
  standardInterfaceKey,
  standardInterfaceRecord,
} from "../worker/standard-library.ts";
import { type Blob, blobSchema } from "../worker/store.ts";
import { describeFailure, UserError } from "../worker/user-error.ts";
import { CompilePlan } from "./compile-plan.ts";
import { closureOf, type PackageNode } from "./graph.ts";
import type { Session } from "./session.ts";

const compileRecord = z.object({ archive: blobSchema, interface: blobSchema, output: z.string(), functions: z.int() });
type CompileRecord = z.infer<typeof compileRecord>;

export interface Archive {
  readonly file: string;
  /** Names the content. */
  readonly identity: string;
}

/** One line of `-report`. */
export interface PackageReport {
  readonly path: string;
  readonly archive: string;
  readonly compiled: boolean;
  readonly reason: string;
  readonly functionsCompiled: number;
  readonly functionsReused: number;
}

/** Either is null when the package, or one that it imports, has failed. */
interface Results {
  readonly interface: Promise<Blob | null>;
  readonly archive: Promise<Archive | null>;
}

/** Bytes of source that take as long as the fixed cost of an action. */
const actionWeight = 2000;

export class Builder {
  readonly reports = new Map<PackageNode, PackageReport>();
  readonly failed = new Set<PackageNode>();
  private readonly results = new Map<PackageNode, Results>();
  private readonly standardInterfaces = new Map<PackageNode, Promise<Blob | null>>();
  private urgencies: Map<PackageNode, number> | null = null;
  private outputs = 0;

  constructor(private readonly session: Session) {}

  archiveOf(node: PackageNode): Promise<Archive | null> {
    return node.listed.Standard ? Promise.resolve(this.standardArchive(node)) : this.resultsOf(node).archive;
  }

  interfaceOf(node: PackageNode): Promise<Blob | null> {
    if (!node.listed.Standard) return this.resultsOf(node).interface;
    let prepared = this.standardInterfaces.get(node);
    if (prepared === undefined) {
      prepared = this.guarded(node, () => this.prepareStandard(node));
      this.standardInterfaces.set(node, prepared);
    }
    return prepared;
  }

  private standardArchive(node: PackageNode): StandardArchive {
    const archive = this.session.standardArchives.get(node.path);
    if (archive === undefined) throw new UserError(`the go command made no archive for ${node.path}`);
    return archive;
  }

  private resultsOf(node: PackageNode): Results {
    let results = this.results.get(node);
    if (results === undefined) {
      let publish: (blob: Blob | null) => void = () => {};
      const early = new Promise<Blob | null>((fulfil) => {
        publish = fulfil;
      });
      const archive = this.guarded(node, () => this.compile(node, publish)).finally(() => publish(null));
      results = { interface: early, archive };
      this.results.set(node, results);
    }
    return results;
  }

  /** A failure is printed, and stops only the packages that import this one. */
  private async guarded<Result>(node: PackageNode, work: () => Promise<Result | null>): Promise<Result | null> {
    try {
      return await work();
    } catch (error) {
      this.failed.add(node);
      this.session.observer.printed(node, `${describeFailure(error)}\n`, true);
      return null;
    }
  }

  private async importedInterfaces(node: PackageNode): Promise<Map<string, Blob> | null> {
    const blobs = await Promise.all(node.imports.map((imported) => this.interfaceOf(imported)));
    if (blobs.includes(null)) return null;
    return new Map(node.imports.map((imported, index) => [imported.path, blobs[index] as Blob]));
  }

  private outputFile(): string {
    return join(this.session.scratch, String(++this.outputs));
  }

  private async prepareStandard(node: PackageNode): Promise<Blob | null> {
    const { store, scheduler, observer } = this.session;
    const archive = this.standardArchive(node);
    const key = standardInterfaceKey(node.path, archive.identity);
    const cached = store.readRecord(key, standardInterfaceRecord);
    if (cached && store.has(cached.interface)) return cached.interface;

    const imported = await this.importedInterfaces(node);
    if (imported === null) return null;
    const files = new Map(Array.from(imported, ([path, blob]) => [path, store.pathOf(blob)]));
    const { action, contents } = standardActionFor(node.listed, archive.file, files, this.outputFile());
    const outcome = await scheduler.run(this.urgencyOf(node), action, { contents }, () => observer.started(node));
    if (outcome.exitCode !== 0) throw new UserError(outcome.output.trimEnd());
    const blob = store.adopt(action.o);
    store.writeRecord(key, { interface: blob });
    return blob;
  }

  private async compile(node: PackageNode, publish: (blob: Blob) => void): Promise<Archive | null> {
    const { store, observer, settings, toolchain, objectHeader } = this.session;
    const interfaces = await this.importedInterfaces(node);
    if (interfaces === null) return null;
    const extraFlags = settings.gcflags.for(node);
    const plan = new CompilePlan(node, { goRoot: toolchain.GOROOT, objectHeader, store, extraFlags, interfaces });

    const cached = settings.rebuildAll ? undefined : store.readRecord(plan.key, compileRecord);
    const reused = cached !== undefined && store.has(cached.interface) && store.has(cached.archive);
    const record = reused ? cached : await this.runCompile(node, plan, publish);
    publish(record.interface);
    if (record.output !== "") observer.printed(node, record.output, false);
    observer.finished(node);

    const file = store.pathOf(record.archive);
    const miss = cached
      ? "its cached outputs are damaged or gone"
      : "its sources, flags or imported interfaces are new";
    this.reports.set(node, {
      path: node.listed.ImportPath,
      archive: file,
      compiled: !reused,
      reason: reused ? "cached" : settings.rebuildAll ? "-a was given" : miss,
      functionsCompiled: reused ? 0 : record.functions,
      functionsReused: reused ? record.functions : 0,
    });
    return { file, identity: record.archive.digest };
  }

  private async runCompile(
    node: PackageNode,
    plan: CompilePlan,
    publish: (blob: Blob) => void,
  ): Promise<CompileRecord> {
    const { store, scheduler, observer } = this.session;
    const [archiveFile, interfaceFile] = [this.outputFile(), this.outputFile()];
    let adopted: Blob | undefined;
    const adoptInterface = (): Blob => {
      adopted ??= store.adopt(interfaceFile);
      return adopted;
    };
    const onInterface = (): void => {
      try {
        publish(adoptInterface());
      } catch {
        // It is tried again when the action ends, where a failure can be reported.
      }
    };
    const action = plan.action(archiveFile, interfaceFile);
    const options = { contents: plan.contents, onInterface };
    const outcome = await scheduler.run(this.urgencyOf(node), action, options, () => observer.started(node));
    if (outcome.exitCode !== 0) throw new UserError(outcome.output.trimEnd());
    if (plan.assemblyChanged()) throw new UserError("its assembly changed while it was being compiled: build again");
    const { output, functions = 0 } = outcome;
    const record = { archive: store.adopt(archiveFile), interface: adoptInterface(), output, functions };
    store.writeRecord(plan.key, record);
    return record;
  }

  /** The bytes of source on the longest chain from this package through its importers. */
  private urgencyOf(wanted: PackageNode): number {
    if (this.urgencies === null) {
      this.urgencies = new Map();
      for (const node of closureOf(this.session.graph.nodes).reverse()) {
        const urgency = (this.urgencies.get(node) ?? 0) + weightOf(node);
        this.urgencies.set(node, urgency);
        for (const imported of node.imports) {
          this.urgencies.set(imported, Math.max(this.urgencies.get(imported) ?? 0, urgency));
        }
      }
    }
    return this.urgencies.get(wanted) ?? 0;
  }
}

function weightOf({ listed }: PackageNode): number {
  // Standard packages are nearly always prepared already, and are not worth a system call for each file.
  const files = listed.Standard ? [] : listed.GoFiles;
  const sizeOf = (name: string): number => statSync(resolve(listed.Dir, name), { throwIfNoEntry: false })?.size ?? 0;
  return files.reduce((sum, name) => sum + sizeOf(name), actionWeight);
}
