// Compiles a package as soon as one of its files is saved, with the flags and imports that the last command gave it.
// The outputs wait in memory under the key of all that went into them, so a command takes them only if it would have
// run the very same action. Until then, they are not in the cache and nothing is printed.

import { readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { LRUCache } from "lru-cache";
import type { Outcome } from "../../actions/actions.ts";
import { checkDebugDirectives } from "../../toolchain/sources/debug-directives.ts";
import type { PackageNode } from "../graph/graph.ts";
import type { SaveListener } from "../session/save-watcher.ts";
import type { Session } from "../session/session.ts";
import { PackageSources } from "../sources/package-sources.ts";
import { type CompileEnvironment, CompilePlan } from "./compile-plan.ts";
import { PackageCache } from "./package-cache.ts";

export interface Precompiled extends Required<Pick<Outcome, "output" | "compiled">> {
  readonly archive: Buffer;
  readonly interface: Buffer;
}

/** Null for one that failed. The command compiles it again, and so is the one to say why. */
const precompiled = new LRUCache<string, Promise<Precompiled | null>>({ max: 4 });
/** In milliseconds. No user is there to interrupt it. */
const timeLimit = 60_000;

/** What is being or has been compiled for this `PackageCache.exactKey`. */
export function takePrecompiled(key: string): Promise<Precompiled | null> | undefined {
  const found = precompiled.get(key);
  precompiled.delete(key);
  return found;
}

/** Other tools would have to run for the rest, and embedded files may be too large to hold. */
function hasOnlyGo({ listed }: PackageNode): boolean {
  return [listed.CgoFiles, listed.SFiles, listed.SysoFiles, listed.EmbedFiles].every((names) => names.length === 0);
}

/** Collects how one command compiles its packages, and serves from that command's end until the next one's. */
export class Precompiler {
  /** Those of the packages that the command had to compile. */
  readonly folders = new Set<string>();
  private readonly environments = new Map<PackageNode, () => CompileEnvironment>();

  constructor(private readonly session: Session) {}

  note(node: PackageNode, environment: () => CompileEnvironment): void {
    if (hasOnlyGo(node)) this.environments.set(node, environment);
  }

  readonly onSave: SaveListener = async (folder, isIdle) => {
    for (const [node, environment] of this.environments) {
      // The files may be half written, or gone.
      if (node.listed.Dir === folder && isIdle()) await this.start(node, environment()).catch(() => {});
    }
  };

  private async start(node: PackageNode, last: CompileEnvironment): Promise<void> {
    const environment = { ...last, sources: new PackageSources({ ...this.session, inputs: null }, node) };
    const cache = new PackageCache(node, environment.store, environment.interfaces);
    const plan = new CompilePlan(node, environment);
    const key = cache.exactKey(plan);
    if (precompiled.has(key) || cache.find(plan)) return;
    checkDebugDirectives(plan.contents, environment);
    const compiling = this.compile(plan, cache.functionCache(plan)).catch(() => null);
    precompiled.set(key, compiling);
    if ((await compiling) === null) precompiled.delete(key);
  }

  private async compile(plan: CompilePlan, functionCache: Uint8Array | null): Promise<Precompiled | null> {
    const { store, warm, caller } = this.session;
    const scratch = store.makeScratchFolder();
    try {
      const [archiveFile, interfaceFile] = [join(scratch, "archive"), join(scratch, "interface")];
      const { output, compiled } = await warm.pool(1).run(plan.action(archiveFile, interfaceFile), {
        folder: caller.folder,
        environment: caller.environment,
        contents: plan.contents,
        functionCache,
        signal: AbortSignal.timeout(timeLimit),
      });
      if (compiled === undefined) return null;
      return { output, compiled, archive: readFileSync(archiveFile), interface: readFileSync(interfaceFile) };
    } finally {
      rmSync(scratch, { recursive: true, force: true });
    }
  }
}
