// One package's entries in the cache: its results, its function cache, and what its last build was made from.
// A result holds while the package's own inputs are the same, and so is each declaration that it read of its imports.

import { basename } from "node:path";
import * as z from "zod/mini";
import { openExportData } from "../../compiler/export/export-file.ts";
import { firstChange, type ImportReads, type ReadChange } from "../../compiler/export/reads.ts";
import { fromByteString } from "../../host/byte-strings.ts";
import { optionally } from "../../host/user-error.ts";
import type { RemoteCache } from "../../store/remote/remote-cache.ts";
import { type Blob, blobSchema, cacheKey, type Store } from "../../store/store.ts";
import { commandLinePackage, type PackageNode, withoutVariant } from "../graph/graph.ts";
import type { PlanSummary } from "./compile-plan.ts";

const pairs = z.array(z.tuple([z.string(), z.string()]));
const resultSchema = z.object({
  /** A digest of the direct imports' interfaces, as they were when the result was last found to hold. */
  imports: z.string(),
  reads: blobSchema,
  archive: blobSchema,
  interface: blobSchema,
  output: z.string(),
  functions: z.int(),
});
/** The results for one set of own inputs, latest first. */
const resultsSchema = z.array(resultSchema);
const historySchema = z.object({ key: z.string(), reads: z.string(), flags: z.array(z.string()), files: pairs });

export type CompileResult = z.infer<typeof resultSchema>;

/** Enough for a few branches, and for a package's variants under test. */
const mostResults = 6;
const mostNamed = 3;

function describeChange(path: string, change: ReadChange): string {
  if ("name" in change) {
    return `${path}.${fromByteString(change.name)} ${change.kind === "changed" ? "changed" : `was ${change.kind}`}`;
  }
  if (change.kind === "package") return `the name or the initialisation of ${path} changed`;
  return `the exported names of ${path} changed, and it is a dot import`;
}

function describeFiles(before: ReadonlyMap<string, string>, after: ReadonlyMap<string, string>): string {
  const changes = [...new Set([...after.keys(), ...before.keys()])]
    .filter((name) => before.get(name) !== after.get(name))
    .map((name) => `${name} ${before.has(name) ? (after.has(name) ? "changed" : "was removed") : "was added"}`);
  const others = changes.length - mostNamed;
  return [...changes.slice(0, mostNamed), ...(others > 0 ? [`and ${others} more`] : [])].join(", ");
}

function historyKeyOf({ listed, path }: PackageNode, importPath: string): string {
  // Files named on the command line all have one import path.
  const file = path.startsWith(commandLinePackage) ? basename(listed.GoFiles[0] ?? "") : "";
  return cacheKey("history", listed.Dir, importPath, file);
}

export class PackageCache {
  private readonly imports: string;
  private readonly historyKey: string;

  constructor(
    private readonly node: PackageNode,
    private readonly store: Store,
    private readonly interfaces: ReadonlyMap<string, Blob>,
  ) {
    this.imports = cacheKey(Array.from(interfaces, ([path, blob]) => [path, blob.digest]));
    this.historyKey = historyKeyOf(node, node.listed.ImportPath);
  }

  /** Covers the imports' whole interfaces too. */
  exactKey(plan: PlanSummary): string {
    return cacheKey(plan.key, this.imports);
  }

  find(plan: PlanSummary): CompileResult | undefined {
    const intact = (result: CompileResult): boolean =>
      this.store.has(result.interface) && this.store.has(result.archive);
    const results = this.resultsFor(plan);
    const exact = results.find((result) => result.imports === this.imports && intact(result));
    if (exact) return exact;
    const holding = results.find((result) => this.outdatedBy(result) === null && intact(result));
    return holding && this.add(plan, holding);
  }

  /** Asks for the result with these very imports, and then for the latest with any, which may still hold. */
  async fetch(plan: PlanSummary, remote: RemoteCache): Promise<CompileResult | undefined> {
    const exact = await remote.fetch(this.exactKey(plan), resultSchema);
    const result = exact ?? (await remote.fetch(plan.key, resultSchema));
    return result && (exact || this.outdatedBy(result) === null) ? this.add(plan, result) : undefined;
  }

  share(plan: PlanSummary, result: CompileResult, remote: RemoteCache, isNew: boolean): void {
    const exactKey = this.exactKey(plan);
    if (!isNew && !remote.mayLack(exactKey)) return;
    remote.share(exactKey, result);
    remote.share(plan.key, result);
  }

  add(plan: PlanSummary, made: Omit<CompileResult, "imports">): CompileResult {
    const result = { ...made, imports: this.imports };
    const others = this.resultsFor(plan).filter(({ reads }) => reads.digest !== result.reads.digest);
    this.store.writeRecord(plan.key, [result, ...others].slice(0, mostResults));
    return result;
  }

  /** Notes what this build used, for the next one's `whyMissed`. */
  noteUse({ key, flags, digests }: PlanSummary, { reads }: CompileResult): void {
    const last = this.store.readRecord(this.historyKey, historySchema);
    if (last?.key === key && last.reads === reads.digest) return;
    this.store.writeRecord(this.historyKey, { key, reads: reads.digest, flags, files: digests });
  }

  whyMissed(plan: PlanSummary): string {
    const last = this.store.readRecord(this.historyKey, historySchema);
    if (last && last.key !== plan.key) {
      const files = describeFiles(new Map(last.files), new Map(plan.digests));
      if (files !== "") return files;
      const flags = [...plan.flags, ...last.flags].filter(
        (flag) => plan.flags.includes(flag) !== last.flags.includes(flag),
      );
      return flags.length > 0 ? `its flags changed: ${flags[0]}` : "its module, import paths or embed patterns changed";
    }
    const results = this.resultsFor(plan);
    const previous = results.find(({ reads }) => reads.digest === last?.reads) ?? results.at(0);
    if (previous === undefined && last === undefined) return "it is new to the cache";
    return (previous && this.outdatedBy(previous)) ?? "its cached outputs are damaged or gone";
  }

  /** That of the result which this checkout used last, wherever it was compiled. A test's variant starts from the plain one. */
  functionCache(plan: PlanSummary): Uint8Array | null {
    const last =
      this.store.readRecord(this.historyKey, historySchema) ??
      this.store.readRecord(historyKeyOf(this.node, this.node.path), historySchema);
    if (last === undefined || last.flags.join("\n") !== plan.flags.join("\n")) return null;
    return this.store.readEntry("functions", cacheKey(last.key, last.reads)) ?? null;
  }

  keepFunctionCache(plan: PlanSummary, { reads }: CompileResult, cache: Uint8Array): void {
    this.store.writeEntry("functions", cacheKey(plan.key, reads.digest), cache);
  }

  private resultsFor(plan: PlanSummary): CompileResult[] {
    return this.store.readRecord(plan.key, resultsSchema) ?? [];
  }

  /** Describes the first thing that the result read and that is different now. Null if there is none. */
  private outdatedBy(result: CompileResult): string | null {
    const stored = this.store.readBlob(result.reads);
    if (stored === undefined) return "its cached outputs are damaged or gone";
    for (const reads of JSON.parse(stored.toString()) as ImportReads[]) {
      const written = fromByteString(reads.path);
      const { ImportMap } = this.node.listed;
      const path = withoutVariant(Object.hasOwn(ImportMap, written) ? ImportMap[written] : written);
      const blob = this.interfaces.get(path);
      const content = blob && optionally(() => this.store.readBlob(blob));
      if (content === undefined) return `the interface of ${path} is gone`;
      const change = firstChange(reads, openExportData(content));
      if (change !== null) return describeChange(path, change);
    }
    return null;
  }
}
