// Piscina's threads, which stay for as long as the process does.

import { type MessagePort, type ResourceLimits, setEnvironmentData, type Worker } from "node:worker_threads";
import { Piscina } from "piscina";
import { forkCounterName, newForkCounter } from "../../host/process/fork-guard.ts";
import { ExitCode } from "../../host/user-error.ts";
import type { Outcome } from "../actions.ts";

interface TaskOptions {
  /** Stops the task. One that has begun loses its thread, and all that is warm in it. */
  readonly signal: AbortSignal | undefined;
  readonly transferList?: MessagePort[];
}

setEnvironmentData(forkCounterName, newForkCounter());

export class Threads<Task> {
  private readonly piscina: Piscina<Task, Outcome>;

  /** Starts `eager` at once, and the others when there is work for them. */
  constructor(filename: string, most: number, eager: number, resourceLimits: ResourceLimits) {
    this.piscina = new Piscina({
      filename,
      minThreads: Math.min(most, eager),
      maxThreads: most,
      // A thread that ends takes its optimised code with it.
      idleTimeout: Number.POSITIVE_INFINITY,
      resourceLimits,
      recordTiming: false,
    });
    // A thread that dies while idle is replaced. Without a listener it would end the process.
    this.piscina.on("error", () => {});
  }

  get started(): number {
    return this.piscina.threads.length;
  }

  onMessage<Message>(listener: (message: Message) => void): void {
    this.piscina.on("message", listener);
  }

  /** Never rejects: a thread that crashes or runs out of memory fails its own task alone. */
  async run(task: Task, activity: string, options: TaskOptions): Promise<Outcome> {
    // Piscina rejects at once, while the thread may still be writing a file.
    let threadsAtAbort: readonly Worker[] = [];
    const noteThreads = (): void => {
      threadsAtAbort = this.piscina.threads;
    };
    options.signal?.addEventListener("abort", noteThreads);
    try {
      return await this.piscina.run(task, options);
    } catch (error) {
      const stopping = threadsAtAbort.filter((thread) => !this.piscina.threads.includes(thread));
      await Promise.all(stopping.map((thread) => thread.terminate()));
      const output = `the thread ${activity} stopped: ${(error as Error).message}\n`;
      return { exitCode: ExitCode.toolFailure, output };
    } finally {
      options.signal?.removeEventListener("abort", noteThreads);
    }
  }

  close(): Promise<void> {
    return this.piscina.destroy();
  }
}
