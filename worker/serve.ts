// The persistent worker: Bazel's protocol, singleplex and multiplex, on standard input and output.

import { resolve } from "node:path";
import { setFlagsFromString } from "node:v8";
import type { Outcome } from "../actions/actions.ts";
import { withoutDoubleEncoding } from "../actions/argument-files.ts";
import { ActionPool } from "../actions/pool/pool.ts";
import { runArguments } from "../actions/pool/run-arguments.ts";
import { ExitCode, UserError } from "../host/user-error.ts";
import type { Malformed, Protocol, Request, Response } from "./protocol/messages.ts";

/** How long a cancelled action may run on. Stopping a compile costs its thread, and the optimised code in it. */
const graceMilliseconds = 1000;

/** A quarter of a build's, since a worker stays for days beside Bazel's own server. */
const youngGenerationMegabytes = 48;

/** Keeps standard output for responses. Whatever else is written to it, by threads too, goes to standard error. */
function claimStandardOutput(): (bytes: Uint8Array) => Promise<void> {
  const write = process.stdout.write.bind(process.stdout);
  process.stdout.write = process.stderr.write.bind(process.stderr);
  return (bytes) => new Promise((done) => write(bytes, () => done()));
}

/** For Bazel's worker log. */
function logWork(request: Request, { exitCode, compiled }: Outcome, milliseconds: number): void {
  const functions =
    compiled && `, ${compiled.functionsCompiled} functions compiled, ${compiled.functionsReused} reused`;
  const imports = compiled && `, ${compiled.importCacheHits} imports known by digest`;
  const summary = `exit code ${exitCode} in ${Math.round(milliseconds)} ms${functions ?? ""}${imports ?? ""}`;
  process.stderr.write(`request ${request.requestId}: ${request.arguments.join(" ")}\n\t${summary}\n`);
}

/** A request that has had no response yet. */
interface Job {
  readonly request: Request | Malformed;
  readonly stop: AbortController;
  isCancelled: boolean;
  timer?: NodeJS.Timeout;
}

/** Requests wait here, not in the pool, so that cancelling one that has not begun costs nothing. */
class Worker {
  private readonly waiting = new Set<Job>();
  private readonly running = new Map<Job, Promise<void>>();
  private readonly latestById = new Map<number, Job>();
  private isSingleplexBusy = false;

  constructor(
    private readonly pool: ActionPool,
    private readonly send: (response: Response) => Promise<void>,
  ) {}

  accept(request: Request | Malformed): void {
    const job = { request, stop: new AbortController(), isCancelled: false };
    this.waiting.add(job);
    this.latestById.set(request.requestId ?? 0, job);
    this.startMore();
  }

  /** A cancellation that comes after the response finds no job. */
  cancel(requestId: number): void {
    const job = this.latestById.get(requestId);
    if (job === undefined || job.isCancelled) return;
    job.isCancelled = true;
    if (this.running.has(job)) job.timer = setTimeout(() => job.stop.abort(), graceMilliseconds);
    else if (requestId !== 0) this.start(job);
  }

  async finish(): Promise<void> {
    while (this.running.size > 0) await Promise.all(this.running.values());
  }

  private startMore(): void {
    for (const job of this.waiting) {
      if (this.running.size >= this.pool.threads) return;
      // Only their order tells singleplex responses apart.
      if (job.request.requestId || !this.isSingleplexBusy) this.start(job);
    }
  }

  private start(job: Job): void {
    const requestId = job.request.requestId ?? 0;
    this.waiting.delete(job);
    if (requestId === 0) this.isSingleplexBusy = true;
    const answered = this.perform(job).then(async (result) => {
      clearTimeout(job.timer);
      if (this.latestById.get(requestId) === job) this.latestById.delete(requestId);
      await this.send({ requestId, ...result });
      this.running.delete(job);
      if (requestId === 0) this.isSingleplexBusy = false;
      this.startMore();
      // Not with the worker, whose first action it would delay.
      this.pool.linkThreads.startEarly();
    });
    this.running.set(job, answered);
  }

  private async perform({ request, stop: { signal }, isCancelled }: Job): Promise<Omit<Response, "requestId">> {
    const cancelled = { exitCode: ExitCode.success, output: "", wasCancelled: true } as const;
    if (isCancelled) return cancelled;
    if ("problem" in request) return { exitCode: ExitCode.usage, output: `${complaintAbout(request)}\n` };
    const started = performance.now();
    const words = request.arguments.map(withoutDoubleEncoding);
    const folder = resolve(request.sandboxDir);
    const outcome = await runArguments(this.pool, words, folder, { digests: request.digests, signal });
    if (request.verbosity > 0) logWork(request, outcome, performance.now() - started);
    return signal.aborted ? cancelled : { exitCode: outcome.exitCode, output: outcome.output };
  }
}

function complaintAbout({ problem }: Malformed): string {
  return `the input is not a WorkRequest: ${problem}`;
}

/** Serves until standard input ends, and answers every request that it has accepted by then. */
export async function serve(protocol: Protocol): Promise<void> {
  const write = claimStandardOutput();
  // V8 would creep up to this size over thousands of requests. From the start, it keeps memory level and saves copying.
  setFlagsFromString(`--min-semi-space-size=${youngGenerationMegabytes / 3}`);
  const pool = new ActionPool(undefined, 1, { maxYoungGenerationSizeMb: youngGenerationMegabytes });
  pool.keepFunctionCaches();
  // Bazel starts an importer only once the whole action has ended, so a processor is often idle.
  pool.optimisesEarly = true;
  const worker = new Worker(pool, (response) => write(protocol.encode(response)));
  let isMultiplex = false;
  try {
    for await (const frame of protocol.frames(process.stdin)) {
      const request = protocol.decode(frame);
      if ("problem" in request && request.requestId === null) {
        // The answer is right if the request was singleplex. If it was not, only an exit keeps Bazel from waiting.
        if (!isMultiplex) worker.accept(request);
        throw new UserError(complaintAbout(request));
      }
      isMultiplex ||= request.requestId !== 0;
      if ("cancel" in request && request.cancel) worker.cancel(request.requestId);
      else worker.accept(request);
    }
  } finally {
    await worker.finish();
    await pool.close();
  }
}
