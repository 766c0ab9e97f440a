// Compiles, links and runs many small programs in a scratch folder, with Simmer and with gc.

import { spawn } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { availableParallelism, tmpdir } from "node:os";
import { join } from "node:path";
import { execute, modeFlags, succeeds } from "./process.ts";
import { launcher } from "./target.ts";
import { WorkerClient } from "./worker-client.ts";

export interface Run {
  exitCode: number | null;
  /** Standard output and standard error together. */
  output: string;
}

export class Workshop {
  readonly root = mkdtempSync(join(tmpdir(), "simmer-workshop-"));
  readonly standardConfig = join(this.root, "importcfg");
  readonly worker = new WorkerClient(this.root);
  goRoot = "";

  static async open(): Promise<Workshop> {
    const workshop = new Workshop();
    workshop.goRoot = (await succeeds(execute("go", ["env", "GOROOT"]))).stdout.trim();
    const format = "{{if .Export}}packagefile {{.ImportPath}}={{.Export}}{{end}}";
    const listed = await succeeds(execute("go", ["list", "-export", "-trimpath", "-f", format, "std"]));
    writeFileSync(workshop.standardConfig, listed.stdout);
    return workshop;
  }

  close() {
    this.worker.close();
    rmSync(this.root, { recursive: true, force: true });
  }

  /** Gives `work` a folder of its own. */
  async inFolder<Result>(work: (folder: string) => Promise<Result>): Promise<Result> {
    const folder = mkdtempSync(join(this.root, "case-"));
    try {
      return await work(folder);
    } finally {
      rmSync(folder, { recursive: true, force: true });
    }
  }

  compile(path: string, archive: string, words: string[]) {
    return this.worker.run(
      "compile",
      "-verify",
      ...modeFlags,
      "-goroot",
      this.goRoot,
      "-importcfg",
      this.standardConfig,
      "-p",
      path,
      "-o",
      archive,
      ...words,
    );
  }

  async link(folder: string, archive: string, words: string[] = []): Promise<string> {
    const program = join(folder, "program");
    await this.worker.run(
      "link",
      "-goroot",
      this.goRoot,
      "-importcfg",
      this.standardConfig,
      ...words,
      "-s",
      "-o",
      program,
      archive,
    );
    return program;
  }

  /** `words` are the files of a main package, after any flags. */
  async build(folder: string, words: string[]): Promise<string> {
    await this.compile("main", join(folder, "main.a"), words);
    return this.link(folder, join(folder, "main.a"));
  }

  private tool(name: string, ...words: string[]) {
    return succeeds(
      execute(join(this.goRoot, "pkg/tool/linux_amd64", name), ["-importcfg", this.standardConfig, ...words]),
    );
  }

  compileWithGc(path: string, archive: string, words: string[]) {
    return this.tool("compile", "-p", path, "-dwarf=false", "-o", archive, ...words);
  }

  async buildWithGc(folder: string, words: string[]): Promise<string> {
    await this.compileWithGc("main", join(folder, "gc.a"), words);
    return this.linkWithGc(folder, join(folder, "gc.a"));
  }

  async linkWithGc(folder: string, archive: string, words: string[] = []): Promise<string> {
    await this.tool("link", ...words, "-s", "-w", "-o", join(folder, "gc-program"), archive);
    return join(folder, "gc-program");
  }
}

export function runProgram(
  program: string,
  words: string[] = [],
  { cwd = undefined as string | undefined, env = {}, seconds = 120, processorSeconds = 0 } = {},
): Promise<Run> {
  return new Promise((fulfil, reject) => {
    // One pipe keeps the order of the two streams.
    const limit = processorSeconds > 0 ? `ulimit -t ${processorSeconds}; ` : "";
    const child = spawn("sh", ["-c", `${limit}exec "$0" "$@" 2>&1`, ...launcher, program, ...words], {
      cwd,
      env: { ...process.env, ...env },
      stdio: ["ignore", "pipe", "ignore"],
      timeout: seconds * 1000,
      killSignal: "SIGKILL",
    });
    const chunks: Buffer[] = [];
    child.stdout.on("data", (chunk) => chunks.push(chunk));
    child
      .on("error", reject)
      .on("close", (exitCode) => fulfil({ exitCode, output: Buffer.concat(chunks).toString("latin1") }));
  });
}

/** Works on a few items at a time. */
export async function inParallel<Item>(items: readonly Item[], work: (item: Item) => Promise<void>): Promise<void> {
  const queue = items.values();
  const lane = async () => {
    for (const item of queue) await work(item);
  };
  await Promise.all(Array.from({ length: availableParallelism() + 1 }, lane));
}
