// The threads that run actions. Every action runs on one, even a single one from the command line,
// because only there can the compiler's recursion have a large stack.

import { availableParallelism } from "node:os";
import { Piscina } from "piscina";
import type { Action, Outcome } from "./actions.ts";
import { tuneEngine } from "./engine-tuning.ts";
import type { FileContents } from "./files.ts";
import { threadBundle } from "./installation.ts";
import { ExitCode } from "./user-error.ts";

export interface Task {
  readonly id: number;
  readonly action: Action;
  readonly folder: string;
  readonly contents: FileContents | undefined;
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

  /** Starts `eagerThreads` at once, and the others when there is work for them. */
  constructor(threads: number = availableParallelism(), eagerThreads = 1) {
    this.threads = threads;
    this.piscina = new Piscina({
      filename: threadBundle,
      minThreads: Math.min(threads, eagerThreads),
      maxThreads: threads,
      // A thread that ends takes its optimised code with it.
      idleTimeout: Number.POSITIVE_INFINITY,
      resourceLimits,
      recordTiming: false,
    });
    this.piscina.on("message", (message: InterfaceWritten) => this.interfaceListeners.get(message.interfaceOfTask)?.());
    // A thread that dies while idle is replaced. Without a listener it would end the process.
    this.piscina.on("error", () => {});
  }

  /** Never rejects: a thread that crashes or runs out of memory fails its own action alone. */
  async run(action: Action, { folder = process.cwd(), contents, onInterface }: RunOptions = {}): Promise<Outcome> {
    tuneEngine();
    const id = ++this.lastId;
    if (onInterface) this.interfaceListeners.set(id, onInterface);
    try {
      return await this.piscina.run({ id, action, folder, contents });
    } catch (error) {
      const subject = action.kind === "link" ? `linking ${action.o}` : `compiling ${action.p}`;
      return { exitCode: ExitCode.toolFailure, output: `the thread ${subject} stopped: ${(error as Error).message}\n` };
    } finally {
      this.interfaceListeners.delete(id);
    }
  }

  close(): Promise<void> {
    return this.piscina.destroy();
  }
}
