// Runs actions. A compile always runs on a thread, even a single one from the command line, because only there can
// the compiler's recursion have a large stack. A link only waits for the SDK's linker, and needs none.

import { availableParallelism } from "node:os";
import type { ResourceLimits, Worker } from "node:worker_threads";
import { Piscina } from "piscina";
import { ActionFiles, type FileContents } from "../../host/files.ts";
import { threadBundle } from "../../host/installation.ts";
import type { Environment } from "../../host/process/process.ts";
import { describeFailure, ExitCode } from "../../host/user-error.ts";
import type { Action, LinkAction, Outcome } from "../actions.ts";
import type { Membership } from "../compile/teamwork.ts";
import { runLink } from "../link-action.ts";
import { FunctionCaches } from "./function-caches.ts";

export interface Task {
  readonly id: number;
  readonly action: Exclude<Action, LinkAction>;
  readonly folder: string;
  readonly contents: FileContents | undefined;
  readonly environment: Environment | undefined;
  readonly functionCache: Uint8Array | null | undefined;
  readonly membership: Membership | undefined;
}

/** What a thread posts as soon as a compile action's interface file exists. */
export interface InterfaceWritten {
  readonly interfaceOfTask: number;
}

export interface RunOptions {
  /** What relative names are resolved against. */
  readonly folder?: string;
  readonly contents?: FileContents;
  readonly onInterface?: () => void;
  /** In place of this process's. */
  readonly environment?: Environment;
  /** The package's last function cache, or null to start one. */
  readonly functionCache?: Uint8Array | null;
  /** For a compile that several threads share. A helper writes nothing, and gives a part. */
  readonly membership?: Membership;
  /** Where a link makes its program, in place of the system's temporary folder. */
  readonly scratch?: string;
  /** Stops the action. A compile that has begun loses its thread, and the optimised code in it. */
  readonly signal?: AbortSignal;
}

const resourceLimits = {
  // Address space only: pages are touched as deep nesting needs them.
  stackSizeMb: 900,
  // Syntax trees live as long as their package, so a small young generation copies them again and again.
  maxYoungGenerationSizeMb: 192,
  maxOldGenerationSizeMb: 4096,
};

export class ActionPool {
  readonly threads: number;
  private readonly piscina: Piscina<Task, Outcome>;
  private readonly interfaceListeners = new Map<number, () => void>();
  private lastId = 0;
  private functionCaches: FunctionCaches | null = null;

  /** Starts `eagerThreads` at once, and the others when there is work for them. */
  constructor(threads: number = availableParallelism(), eagerThreads = 1, limits: ResourceLimits = {}) {
    this.threads = threads;
    this.piscina = new Piscina({
      filename: threadBundle,
      minThreads: Math.min(threads, eagerThreads),
      maxThreads: threads,
      // A thread that ends takes its optimised code with it.
      idleTimeout: Number.POSITIVE_INFINITY,
      resourceLimits: { ...resourceLimits, ...limits },
      recordTiming: false,
    });
    this.piscina.on("message", (message: InterfaceWritten) => this.interfaceListeners.get(message.interfaceOfTask)?.());
    // A thread that dies while idle is replaced. Without a listener it would end the process.
    this.piscina.on("error", () => {});
  }

  /** From now on, keeps the function caches of the compile actions that bring none. */
  keepFunctionCaches(): void {
    this.functionCaches ??= new FunctionCaches();
  }

  /** Never rejects: a thread that crashes or runs out of memory fails its own action alone. */
  async run(action: Action, options: RunOptions = {}): Promise<Outcome> {
    const { folder = process.cwd(), contents, onInterface, environment, signal, membership } = options;
    if (action.kind === "link") {
      const origin = { folder, environment: environment ?? process.env, signal };
      return runLink(action, new ActionFiles(folder, contents), origin, options.scratch).catch((error: unknown) => ({
        exitCode: ExitCode.toolFailure,
        output: signal?.aborted ? "the link was cancelled\n" : `${describeFailure(error)}\n`,
      }));
    }
    const id = ++this.lastId;
    if (onInterface) this.interfaceListeners.set(id, onInterface);
    // Piscina rejects at once, while the thread may still be writing a file.
    let threadsAtAbort: readonly Worker[] = [];
    const noteThreads = (): void => {
      threadsAtAbort = this.piscina.threads;
    };
    signal?.addEventListener("abort", noteThreads);
    try {
      const task = {
        id,
        action,
        folder,
        contents,
        environment,
        membership,
        functionCache: this.cacheFor(action, options),
      };
      const outcome = await this.piscina.run(task, { signal, transferList: membership?.port ? [membership.port] : [] });
      const kept = outcome.compiled?.functionCache;
      if (kept && action.kind === "compile") this.functionCaches?.set(action, kept);
      return outcome;
    } catch (error) {
      const stopping = threadsAtAbort.filter((thread) => !this.piscina.threads.includes(thread));
      await Promise.all(stopping.map((thread) => thread.terminate()));
      const output = `the thread compiling ${action.p} stopped: ${(error as Error).message}\n`;
      return { exitCode: ExitCode.toolFailure, output };
    } finally {
      this.interfaceListeners.delete(id);
      signal?.removeEventListener("abort", noteThreads);
    }
  }

  private cacheFor(action: Action, { functionCache }: RunOptions): Uint8Array | null | undefined {
    return functionCache === undefined && action.kind === "compile" ? this.functionCaches?.get(action) : functionCache;
  }

  close(): Promise<void> {
    return this.piscina.destroy();
  }
}
