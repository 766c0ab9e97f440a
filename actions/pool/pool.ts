// Runs actions. A compile always runs on a thread, even a single one from the command line, because only there can
// the compiler's recursion have a large stack. Links have threads of their own.

import type { ResourceLimits } from "node:worker_threads";
import { ActionFiles, type FileContents } from "../../host/files.ts";
import { threadBundle } from "../../host/installation.ts";
import type { Environment } from "../../host/process/process.ts";
import { usableProcessors } from "../../host/processors.ts";
import { describeFailure, ExitCode } from "../../host/user-error.ts";
import type { Action, LinkAction, Outcome } from "../actions.ts";
import type { Membership } from "../compile/teamwork.ts";
import { reasonForSdkLinker } from "../link/flags.ts";
import type { DriverLink } from "../link/own-link.ts";
import { runSdkLink } from "../link/sdk-link.ts";
import { FunctionCaches } from "./function-caches.ts";
import { requestRelease } from "./heap-release.ts";
import { LinkThreads } from "./link-threads.ts";
import { Threads } from "./threads.ts";

export interface Task {
  readonly id: number;
  readonly action: Exclude<Action, LinkAction>;
  readonly folder: string;
  readonly contents: FileContents | undefined;
  readonly environment: Environment | undefined;
  readonly functionCache: Uint8Array | null | undefined;
  readonly membership: Membership | undefined;
  readonly optimisesEarly: boolean;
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
  /** The driver chooses the linker itself: Simmer's, or the SDK's with a folder in which to make the program. */
  readonly link?: DriverLink | { readonly scratch: string };
  readonly signal?: AbortSignal;
}

const resourceLimits = {
  // Address space only: pages are touched as deep nesting needs them.
  stackSizeMb: 900,
  // Syntax trees live as long as their package, so a small young generation copies them again and again.
  maxYoungGenerationSizeMb: 192,
  maxOldGenerationSizeMb: 4096,
};

/** After this many bytes of source, a link needs so much memory that the compilers' garbage must make room. */
const sourceOfLargeBuild = 64 << 20;

export class ActionPool {
  readonly threads: number;
  readonly linkThreads = new LinkThreads();
  /** Has V8 optimise the compiler sooner, which pays where processors are idle. */
  optimisesEarly = false;
  private readonly compileThreads: Threads<Task | null>;
  private readonly interfaceListeners = new Map<number, () => void>();
  private lastId = 0;
  private sourceSinceLink = 0;
  private functionCaches: FunctionCaches | null = null;

  /** Starts `eagerThreads` at once, and the others when there is work for them. */
  constructor(threads: number = usableProcessors(), eagerThreads = 1, limits: ResourceLimits = {}) {
    this.threads = threads;
    this.compileThreads = new Threads(threadBundle, threads, eagerThreads, { ...resourceLimits, ...limits });
    this.compileThreads.onMessage((message: InterfaceWritten) =>
      this.interfaceListeners.get(message.interfaceOfTask)?.(),
    );
  }

  /** From now on, keeps the function caches of the compile actions that bring none. */
  keepFunctionCaches(): void {
    this.functionCaches ??= new FunctionCaches();
  }

  /** Never rejects. */
  async run(action: Action, options: RunOptions = {}): Promise<Outcome> {
    const { folder = process.cwd(), contents, onInterface, environment, signal, membership } = options;
    if (action.kind === "link") {
      if (this.sourceSinceLink > sourceOfLargeBuild) this.releaseHeaps();
      // More compiles may follow the loading of archives.
      if (!(options.link && "onlyLoads" in options.link)) this.sourceSinceLink = 0;
      return this.link(action, folder, options).catch((error: unknown) => ({
        exitCode: ExitCode.toolFailure,
        output: signal?.aborted ? "the link was cancelled\n" : `${describeFailure(error)}\n`,
      }));
    }
    const id = ++this.lastId;
    for (const content of contents?.values() ?? []) this.sourceSinceLink += content.length;
    if (onInterface) this.interfaceListeners.set(id, onInterface);
    const functionCache = this.cacheFor(action, options);
    const task = {
      id,
      action,
      folder,
      contents,
      environment,
      membership,
      functionCache,
      optimisesEarly: this.optimisesEarly,
    };
    const transferList = membership?.port ? [membership.port] : [];
    const outcome = await this.compileThreads.run(task, `compiling ${action.p}`, { signal, transferList });
    this.interfaceListeners.delete(id);
    const kept = outcome.compiled?.functionCache;
    if (kept && action.kind === "compile") this.functionCaches?.set(action, kept);
    return outcome;
  }

  private async link(action: LinkAction, folder: string, options: RunOptions): Promise<Outcome> {
    const { contents, environment = process.env, signal, link } = options;
    if (link && "key" in link) return this.linkThreads.run({ action, folder, contents, driver: link }, signal);
    if (!link && reasonForSdkLinker(action.linkerFlags, environment) === undefined) {
      const outcome = await this.linkThreads.run({ action, folder, contents, driver: undefined }, signal);
      if (outcome.needsSdkLinker === undefined) return outcome;
    }
    return runSdkLink(action, new ActionFiles(folder, contents), { folder, environment, signal }, link?.scratch);
  }

  private releaseHeaps(): void {
    requestRelease();
    for (let count = this.compileThreads.started; count > 0; count--)
      this.compileThreads.run(null, "collecting garbage", { signal: undefined });
  }

  private cacheFor(action: Action, { functionCache }: RunOptions): Uint8Array | null | undefined {
    return functionCache === undefined && action.kind === "compile" ? this.functionCaches?.get(action) : functionCache;
  }

  async close(): Promise<void> {
    await Promise.all([this.compileThreads.close(), this.linkThreads.close()]);
  }
}
