// Compiles a package that the cache lacks, and adds the result to the cache.

import { join } from "node:path";
import { optionally, UserError } from "../../host/user-error.ts";
import type { Blob } from "../../store/store.ts";
import { checkDebugDirectives } from "../../toolchain/sources/debug-directives.ts";
import type { PackageNode } from "../graph/graph.ts";
import { isEditable } from "../graph/graph-inputs.ts";
import type { Session } from "../session/session.ts";
import { PackageSources } from "../sources/package-sources.ts";
import { type CompileEnvironment, CompilePlan } from "./compile-plan.ts";
import { priorityOf } from "./critical-path.ts";
import type { CompileResult, PackageCache } from "./package-cache.ts";
import { type Precompiled, takePrecompiled } from "./precompiler.ts";

export interface Compiled {
  /** What was compiled, which differs from what was looked up if a file was edited in between. */
  readonly plan: CompilePlan;
  readonly result: CompileResult;
  readonly functionsCompiled: number;
  readonly reason: string;
}

type Made = Pick<Precompiled, "compiled"> & Pick<CompileResult, "output" | "archive" | "interface">;

let outputs = 0;

/** A new name for an action's output. */
export function outputFile({ scratch }: Session): string {
  return join(scratch, String(++outputs));
}

export class PackageCompiler {
  private readonly node: PackageNode;
  private readonly title: string;

  constructor(
    private readonly session: Session,
    private readonly environment: CompileEnvironment,
    private readonly cache: PackageCache,
  ) {
    this.node = environment.sources.node;
    this.title = `compile ${this.node.listed.ImportPath}`;
  }

  /** `publish` may get the interface before the compile has ended. */
  async compile(lookup: CompilePlan, publish: (blob: Blob) => void): Promise<Compiled> {
    return (await this.adoptPrecompiled(lookup)) ?? this.runAction(publish);
  }

  private async adoptPrecompiled(plan: CompilePlan): Promise<Compiled | null> {
    const { store, scheduler, observer, settings, caller, timeline } = this.session;
    // Both -a and -x promise that the action runs.
    const pending = settings.rebuildAll || caller.onCommand ? undefined : takePrecompiled(this.cache.exactKey(plan));
    if (pending === undefined) return null;
    // It has a thread already, so it takes the first lane.
    const job = { title: this.title, priority: Number.MAX_SAFE_INTEGER, onStart: () => {} };
    const made = await scheduler.schedule(job, () => pending);
    if (made === null) return null;
    observer.started(this.node);
    return timeline.span(`adopt ${this.node.listed.ImportPath}`, () =>
      this.record(plan, { ...made, archive: store.addBlob(made.archive), interface: store.addBlob(made.interface) }),
    );
  }

  private async runAction(publish: (blob: Blob) => void): Promise<Compiled> {
    const { session, node, environment, cache } = this;
    const { store, scheduler, observer, settings, toolchain, graph } = session;
    const [archiveFile, interfaceFile] = [outputFile(session), outputFile(session)];
    let adopted: Blob | undefined;
    const adoptInterface = (): Blob => {
      adopted ??= store.adopt(interfaceFile);
      return adopted;
    };
    // If it fails, it is tried again when the action ends, where that can be reported.
    const onInterface = (): void => optionally(() => publish(adoptInterface()));
    let plan!: CompilePlan;
    const { exitCode, output, compiled } = await scheduler.run({
      title: this.title,
      priority: priorityOf(graph, node),
      onStart: () => observer.started(node),
      prepare: () => {
        plan = new CompilePlan(node, environment);
        checkDebugDirectives(new PackageSources(session, node).goFiles(), environment);
        const stored = (): Uint8Array | null => (settings.rebuildAll ? null : cache.functionCache(plan));
        const functionCache = isEditable(node.listed, toolchain) ? stored() : undefined;
        return { action: plan.action(archiveFile, interfaceFile), contents: plan.contents, onInterface, functionCache };
      },
    });
    if (exitCode !== 0 || compiled === undefined) throw new UserError(output.trimEnd());
    if (plan.assemblyChanged()) throw new UserError("its assembly changed while it was being compiled: build again");
    return this.record(plan, { output, compiled, archive: store.adopt(archiveFile), interface: adoptInterface() });
  }

  private record(plan: CompilePlan, { compiled, ...made }: Made): Compiled {
    const { store, settings } = this.session;
    const { functionsCompiled, functionsReused, functionCache } = compiled;
    const reason = settings.rebuildAll ? "-a was given" : this.cache.whyMissed(plan);
    const result = this.cache.add(plan, {
      ...made,
      reads: store.addBlob(Buffer.from(JSON.stringify(compiled.reads))),
      functions: functionsCompiled + functionsReused,
    });
    if (functionCache) this.cache.keepFunctionCache(plan, result, functionCache);
    return { plan, result, functionsCompiled, reason };
  }
}
