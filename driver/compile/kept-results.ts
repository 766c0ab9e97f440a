// What each package's last lookup in the cache found, kept for as long as its graph is.
// Confirming a kept result takes one `stat` for each file, where a lookup would also hash keys and read records.

import { type Blob, usePrecision } from "../../store/store.ts";
import type { PackageNode } from "../graph/graph.ts";
import { isEditable } from "../graph/graph-inputs.ts";
import { firstOutdated, type Observation } from "../inputs/snapshot.ts";
import type { Session } from "../session/session.ts";
import type { CompileEnvironment, PlanSummary } from "./compile-plan.ts";
import type { CompileResult } from "./package-cache.ts";

interface KeptRecord {
  readonly key: string;
  /** When the cache last noted that the record is in use. */
  usedAt: number;
}

/** A lookup's answer, and all that it depended on apart from the package's listing. */
interface KeptResult extends KeptRecord, PlanSummary {
  readonly files: readonly Observation[];
  readonly settings: string;
  /** The digests of the imports' interfaces. */
  readonly imports: readonly string[];
  readonly result: CompileResult;
}

interface KeptInterface extends KeptRecord {
  readonly archiveIdentity: string;
  readonly blob: Blob;
}

const results = new WeakMap<PackageNode, KeptResult>();
const standardInterfaces = new WeakMap<PackageNode, KeptInterface>();

/** One command's view. */
export class KeptResults {
  readonly isEnabled: boolean;
  private readonly areFilesSame = new Map<KeptResult["files"], boolean>();

  constructor(private readonly session: Session) {
    const { settings, store } = session;
    // Under coverage or an overlay, the listing alone does not say what a package is compiled from.
    this.isEnabled = !settings.rebuildAll && !settings.coverage && settings.overlay.size === 0 && !store.isReadOnly;
  }

  /** Whether the package has a kept result that an edit to its own files has outdated. */
  wasEdited(node: PackageNode): boolean {
    const kept = this.keptFor(node);
    return kept !== undefined && !this.hasSameFiles(kept);
  }

  find(node: PackageNode, extraFlags: readonly string[], interfaces: readonly Blob[]): KeptResult | undefined {
    const { store, inputs, toolchain } = this.session;
    const kept = this.keptFor(node);
    const holds =
      kept?.settings === this.settingsWith(extraFlags) &&
      kept.imports.every((digest, index) => digest === interfaces[index].digest) &&
      this.hasSameFiles(kept) &&
      store.has(kept.result.interface) &&
      store.has(kept.result.archive);
    if (!holds) return undefined;
    if (inputs && isEditable(node.listed, toolchain)) for (const file of kept.files) inputs.note(file);
    return this.inUse(kept);
  }

  /** The plan's key must be the one that was made from the sources' digests. */
  keep(
    { sources, extraFlags }: CompileEnvironment,
    interfaces: readonly Blob[],
    plan: PlanSummary,
    result: CompileResult,
  ): void {
    const { node, digested: files } = sources;
    // cgo's steps depend on the C compiler and its headers too.
    if (!this.isEnabled || node.listed.CgoFiles.length > 0) return;
    const { key, flags, digests } = plan;
    const imports = interfaces.map(({ digest }) => digest);
    results.set(node, {
      key,
      usedAt: 0,
      flags,
      digests,
      files,
      settings: this.settingsWith(extraFlags),
      imports,
      result,
    });
  }

  findInterface(node: PackageNode, archiveIdentity: string): KeptInterface | undefined {
    const { store } = this.session;
    const kept = standardInterfaces.get(node);
    if (kept?.archiveIdentity !== archiveIdentity || !store.has(kept.blob)) return undefined;
    return this.inUse(kept);
  }

  keepInterface(node: PackageNode, archiveIdentity: string, key: string, blob: Blob): void {
    standardInterfaces.set(node, { key, usedAt: 0, archiveIdentity, blob });
  }

  /** Otherwise the cache would drop first what builds use most. */
  private inUse<Kept extends KeptRecord>(kept: Kept): Kept {
    const { store } = this.session;
    if (kept.usedAt < Date.now() - usePrecision) kept.usedAt = store.touch(store.locate("records", kept.key));
    return kept;
  }

  private settingsWith(extraFlags: readonly string[]): string {
    return extraFlags.length === 0 ? this.session.objectHeader : [this.session.objectHeader, ...extraFlags].join("\0");
  }

  private keptFor(node: PackageNode): KeptResult | undefined {
    return this.isEnabled ? results.get(node) : undefined;
  }

  private hasSameFiles({ files }: KeptResult): boolean {
    const isSame = this.areFilesSame.get(files) ?? !firstOutdated(files, this.session.warm.files);
    this.areFilesSame.set(files, isSame);
    return isSame;
  }
}
