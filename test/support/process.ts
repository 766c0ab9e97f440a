// Runs commands for tests.

import { spawn } from "node:child_process";
import { join, resolve } from "node:path";
import "./target.ts";

export const projectRoot = resolve(import.meta.dirname, "../..");
export const simmerBin = process.env.SIMMER_TEST_BIN ?? join(projectRoot, "dist/simmer.js");

/** Shared by the tests that do not count compiles, so that the standard library is prepared once. */
export const sharedCache = join(projectRoot, "node_modules/.cache/simmer-tests");

/** `SIMMER_TEST_FLAGS=-O` runs a suite in that mode. */
export const modeFlags = process.env.SIMMER_TEST_FLAGS?.split(" ") ?? [];

// A test that wants a server asks for one, and stops it.
process.env.SIMMER_SERVER = "off";
// No test may pass by falling back to the go command.
process.env.SIMMER_FALLBACK = "off";

export interface Result {
  exitCode: number | null;
  stdout: string;
  stderr: string;
}

export interface Options {
  cwd?: string;
  env?: Record<string, string>;
}

export function environmentWith(env: Options["env"]): NodeJS.ProcessEnv {
  // With extra certificates, Node takes more than twice as long to start.
  const { NODE_EXTRA_CA_CERTS: _, ...inherited } = process.env;
  return { ...inherited, SIMMER_CACHE: sharedCache, GOFLAGS: "-buildvcs=false", GOWORK: "off", ...env };
}

export function execute(program: string, words: string[], { cwd, env }: Options = {}): Promise<Result> {
  return new Promise((fulfil, reject) => {
    const child = spawn(program, words, {
      cwd,
      env: environmentWith(env),
      stdio: ["ignore", "pipe", "pipe"],
    });
    const output = { stdout: "", stderr: "" };
    for (const stream of ["stdout", "stderr"] as const) {
      child[stream].setEncoding("utf8").on("data", (text) => {
        output[stream] += text;
      });
    }
    child.on("error", reject).on("close", (exitCode) => fulfil({ exitCode, ...output }));
  });
}

/** With a server, a command goes through the launcher, so that the native client takes over as it does for users. */
export function simmerCommand(words: string[], { env }: Options = {}, bin = simmerBin): [string, string[]] {
  return env?.SIMMER_SERVER === "on" ? [bin, words] : [process.execPath, [bin, ...words]];
}

export function simmer(words: string[], options?: Options): Promise<Result> {
  // -C must come first.
  const at = words[1] === "-C" ? 3 : 1;
  const flags = ["build", "run", "test"].includes(words[0]) ? modeFlags : [];
  return execute(...simmerCommand(words.toSpliced(at, 0, ...flags), options), options);
}

/** Throws, with the command's messages, unless it succeeded. */
export async function succeeds(running: Promise<Result>): Promise<Result> {
  const result = await running;
  if (result.exitCode !== 0) throw new Error(`exit code ${result.exitCode}\n${result.stdout}${result.stderr}`);
  return result;
}
