// The programs that the debuggers' tests build, and the debuggers themselves.

import { spawnSync } from "node:child_process";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import type { ExecutionContext } from "ava";
import { execute, projectRoot, succeeds } from "../support/process.ts";
import { Repository } from "../support/repository.ts";

/** In CI the tests run regardless, and fail. */
export const canRunGdb = Boolean(process.env.CI) || spawnSync("sh", ["-c", "command -v gdb"]).status === 0;
if (!canRunGdb) console.error("gdb is not installed: `apt-get install gdb` lets its tests run.");

export const unoptimized = "-gcflags=all=-N -l";

/** A module that holds one of the programs in `programs/`. */
export function repositoryOf(t: ExecutionContext, name: string): Repository {
  return new Repository(t, { "main.go": readFileSync(join(import.meta.dirname, "programs", name, "main.go"), "utf8") });
}

/** The place of the line that ends with this comment. */
export function placeOf(repository: Repository, label: string): string {
  const lines = repository.read("main.go").split("\n");
  const index = lines.findIndex((line) => line.endsWith(`// ${label}`));
  if (index < 0) throw new Error(`no line is labelled ${label}`);
  return `main.go:${index + 1}`;
}

/** A goroutine that is preempted at a breakpoint hits it twice, and may go on in a thread that gdb is not stepping. */
export async function gdb(repository: Repository, commands: string[]): Promise<string> {
  const env = { GODEBUG: "clobberfree=1,asyncpreemptoff=1", GOMAXPROCS: "1" };
  const words = ["-nx", "-batch", "-iex", "set auto-load off", "-iex", "set debuginfod enabled off"];
  words.push(...commands.flatMap((command) => ["-ex", command]), repository.program);
  const { exitCode, stdout, stderr } = await execute("gdb", words, { cwd: repository.folder, env });
  if (exitCode !== 0) throw new Error(stdout.slice(-500) + stderr);
  return stdout;
}

let delveProgram: Promise<string> | undefined;

async function buildDelve(): Promise<string> {
  const folder = join(projectRoot, "node_modules/.cache/delve");
  mkdirSync(folder, { recursive: true });
  const words = ["install", "github.com/go-delve/delve/cmd/dlv@v1.27.2"];
  await succeeds(execute("go", words, { cwd: folder, env: { GOBIN: folder } }));
  return join(folder, "dlv");
}

/** Runs the commands, and gives what each printed, without the listings of source. */
export async function delve(repository: Repository, commands: string[]): Promise<string[]> {
  delveProgram ??= buildDelve();
  const separator = "1234567890123";
  const script = join(repository.outside, "script");
  writeFileSync(script, `${commands.map((command) => `${command}\nprint ${separator}\n`).join("")}exit\n`);
  const words = ["exec", repository.program, "--allow-non-terminal-interactive", "--init", script];
  const env = { TERM: "dumb", XDG_CONFIG_HOME: repository.outside };
  const shell = ["-c", 'exec "$0" "$@" 2>&1', await delveProgram, ...words];
  const { stdout } = await succeeds(execute("sh", shell, { cwd: repository.folder, env }));
  return stdout
    .replace(/^(Type 'help'|Warning: |(=>)? *\d+:\t).*\n/gm, "")
    .split(`${separator}\n`)
    .map((answer) => answer.trimEnd());
}
