// A Go module in a temporary folder, which a test edits and builds.

import { mkdirSync, mkdtempSync, readFileSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import type { ExecutionContext } from "ava";
import { execute, simmer, succeeds } from "./process.ts";
import { Running } from "./running.ts";
import { launcher } from "./target.ts";

export function temporaryFolder(t: ExecutionContext): string {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), "simmer-test-")));
  t.teardown(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

export class Repository {
  readonly folder: string;
  readonly program: string;
  readonly env: Record<string, string> = {};
  readonly outside: string;

  /** The module is `example.com` unless `files` has a go.mod. */
  constructor(
    private readonly t: ExecutionContext,
    files: Record<string, string>,
  ) {
    this.outside = temporaryFolder(t);
    this.folder = join(this.outside, "repository");
    this.program = join(this.outside, "program");
    for (const [name, text] of Object.entries({ "go.mod": "module example.com\n\ngo 1.26\n", ...files })) {
      this.write(name, text);
    }
  }

  /** Starts from an empty cache, for a test that counts compiles. */
  withOwnCache(): this {
    this.env.SIMMER_CACHE = join(this.outside, "cache");
    return this;
  }

  /** Builds through a server of its own, which is stopped when the test ends. */
  withServer(): this {
    this.withOwnCache().env.SIMMER_SERVER = "on";
    this.t.teardown(() => this.simmer("shutdown"));
    return this;
  }

  /** Starts a command and leaves it running. */
  start(...words: string[]): Running {
    const running = new Running(words, { cwd: this.folder, env: this.env });
    this.t.teardown(() => running.stop("SIGTERM"));
    return running;
  }

  path(name: string): string {
    return join(this.folder, name);
  }

  read(name: string): string {
    return readFileSync(this.path(name), "utf8");
  }

  write(name: string, content: string | Uint8Array): void {
    mkdirSync(dirname(this.path(name)), { recursive: true });
    writeFileSync(this.path(name), content);
  }

  replace(name: string, from: string, to: string): void {
    const text = this.read(name);
    if (!text.includes(from)) throw new Error(`${name} does not contain ${from}`);
    this.write(
      name,
      text.replace(from, () => to),
    );
  }

  simmer(...words: string[]) {
    return simmer(words, { cwd: this.folder, env: this.env });
  }

  go(...words: string[]) {
    return execute("go", words, { cwd: this.folder, env: this.env });
  }

  /** Builds `program`, and gives the report with the packages that were compiled and whether `go list` ran. */
  async build(...words: string[]) {
    const reportFile = join(this.outside, "report.json");
    const traceFile = join(this.outside, "trace.json");
    await succeeds(this.simmer("build", "-o", this.program, "-report", reportFile, "-trace", traceFile, ...words));
    const steps = JSON.parse(readFileSync(traceFile, "utf8")).traceEvents.map((event) => event.name);
    const report = JSON.parse(readFileSync(reportFile, "utf8"));
    return {
      ...report,
      steps,
      listed: steps.includes("go list"),
      compiled: report.packages.filter((entry) => entry.compiled).map((entry) => entry.path),
    };
  }

  /** Runs `program`, and gives all that it printed. */
  async run(...words: string[]): Promise<string> {
    const [first, ...rest] = [...launcher, this.program, ...words];
    const { stdout, stderr } = await succeeds(execute(first, rest, { cwd: this.folder, env: this.env }));
    return stdout + stderr;
  }
}
