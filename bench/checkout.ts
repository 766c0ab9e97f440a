// One of the corpus's modules as its developer has it: a Git checkout, in which commands run without any flags.

import { execFileSync, spawnSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { type CorpusProgram, insertLine, moduleFolder } from "../test/support/corpus.ts";
import { plainEnvironment, simmer, type Tool } from "./workbench.ts";

export type Edit = "statement" | "literal" | "main";

export class Checkout {
  readonly folder = mkdtempSync(join(tmpdir(), "simmer-bench-"));
  readonly module = join(this.folder, "edited");
  private readonly environment = {
    ...plainEnvironment(),
    // This is the default. An empty value would give way to what `go env -w` has set.
    GOFLAGS: "-buildvcs=auto",
    SIMMER_SERVER: "on",
    SIMMER_CACHE: join(this.folder, "simmer-cache"),
  };
  private edits = 0;

  constructor(private readonly program: CorpusProgram) {
    // The module cache is read-only.
    execFileSync("cp", ["-R", "--no-preserve=mode", moduleFolder(program.module), this.module]);
    const author = ["-c", "user.name=bench", "-c", "user.email=bench@example.com"];
    for (const words of [["init"], ["add", "."], [...author, "commit", "-m", "Start"]])
      execFileSync("git", words, { cwd: this.module, stdio: "ignore" });
    process.on("exit", this.close);
  }

  readonly close = (): void => {
    process.off("exit", this.close);
    this.time("simmer", ["shutdown"]);
    rmSync(this.folder, { recursive: true, force: true });
  };

  /** Each edit differs from all before it, so that neither tool finds it in its cache. A literal needs a statement. */
  edit(kind: Edit): void {
    const { program } = this;
    const literal = `"edit ${++this.edits}"`;
    if (kind === "literal") {
      const file = join(this.module, program.file);
      writeFileSync(file, readFileSync(file, "utf8").replace(/"edit \d+"/, literal));
      return;
    }
    const target = kind === "main" ? { ...program, file: program.mainFile, edited: "main" } : program;
    insertLine(target, this.folder, `if len(make(chan int)) == 1 { panic(${literal}) }`);
  }

  /** Gives its standard output, whether or not it fails. */
  run(tool: Tool, words: readonly string[]): { milliseconds: number; output: string } {
    const options = { cwd: this.module, env: this.environment, encoding: "utf8", maxBuffer: 1 << 28 } as const;
    const start = performance.now();
    const { stdout } = spawnSync(tool === "go" ? "go" : simmer[1], words, options);
    return { milliseconds: performance.now() - start, output: stdout };
  }

  /** In milliseconds. Throws if the command fails. */
  time(tool: Tool, words: readonly string[], variables: NodeJS.ProcessEnv = {}): number {
    const env = { ...this.environment, ...variables };
    const start = performance.now();
    execFileSync(tool === "go" ? "go" : simmer[1], words, { cwd: this.module, env, stdio: "pipe" });
    return performance.now() - start;
  }
}
