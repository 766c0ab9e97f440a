// Commands and servers that run while a test goes on.

import { spawn } from "node:child_process";
import { cpSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { setTimeout as delay } from "node:timers/promises";
import { environmentWith, type Options, simmerBin, simmerCommand } from "./process.ts";

export async function until<Value>(what: string, probe: () => Value): Promise<NonNullable<Value>> {
  for (const end = Date.now() + 120_000; Date.now() < end; await delay(10)) {
    const value = probe();
    if (value) return value;
  }
  throw new Error(`waited in vain for ${what}`);
}

export class Running {
  readonly child;
  readonly exitCode: Promise<number | null>;
  /** Both streams together. */
  output = "";
  private seen = 0;

  constructor(words: string[], { cwd, env }: Options, bin = simmerBin) {
    this.child = spawn(...simmerCommand(words, { env }, bin), { cwd, env: environmentWith(env) });
    for (const stream of [this.child.stdout, this.child.stderr]) {
      stream.on("data", (chunk) => {
        this.output += chunk;
      });
    }
    this.exitCode = new Promise((done) => this.child.on("close", done));
  }

  /** Waits for output after that which the last call matched. */
  async sees(pattern: RegExp): Promise<RegExpExecArray> {
    const match = await until(String(pattern), () => pattern.exec(this.output.slice(this.seen))).catch((error) => {
      throw new Error(`${error.message} in:\n${this.output}`);
    });
    this.seen += match.index + match[0].length;
    return match;
  }

  stop(signal: NodeJS.Signals): Promise<number | null> {
    this.child.kill(signal);
    return this.exitCode;
  }
}

/** The process ids of the servers that were started for this very cache folder. */
export function serversOf(cache: string): number[] {
  const serves = (pid: string) => {
    try {
      if (!readFileSync(`/proc/${pid}/cmdline`, "utf8").endsWith("simmer.js\0--server\0")) return false;
      return readFileSync(`/proc/${pid}/environ`, "utf8").split("\0").includes(`SIMMER_CACHE=${cache}`);
    } catch {
      return false;
    }
  };
  return readdirSync("/proc")
    .filter((name) => /^\d+$/.test(name) && serves(name))
    .map(Number);
}

/** Copies Simmer to `folder` with a change to one bundle, by default the compiler's, and gives the copy's command. */
export function alteredSimmer(folder: string, pattern: RegExp, replacement: string, bundle = "thread.js"): string {
  cpSync(dirname(simmerBin), folder, { recursive: true });
  const code = readFileSync(join(folder, bundle), "utf8");
  if (!pattern.test(code)) throw new Error(`${bundle} has nothing like ${pattern} to alter`);
  writeFileSync(join(folder, bundle), code.replace(pattern, replacement));
  writeFileSync(join(folder, "identity"), "altered");
  return join(folder, "simmer.js");
}
